//! What the inbox is asked to do.

use std::ffi::OsString;
use std::path::PathBuf;

use super::{CallOptions, DialString, ModemOptions, SipOptions};
use crate::station::print::{PrintOptions, PrinterName};

/// Which calls to take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Calls {
    /// Every one, until a stop is requested.
    All,
    /// The first.
    One,
    /// None: dial this number instead, and collect the document that waits there.
    Poll(DialString),
}

/// How to receive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReceiveOptions {
    /// The modems, which answer independently of each other.
    pub modems: Vec<ModemOptions>,
    #[doc(hidden)]
    pub sip: Option<SipOptions>,
    /// Where faxes are stored. It is made if need be.
    pub folder: PathBuf,
    /// Which calls to take.
    pub calls: Calls,
    /// The ring on which to answer.
    pub rings: u32,
    /// Whether, where that is the first, to wait for the caller ID that most exchanges send after
    /// it. The call is then answered on the second ring at the latest.
    pub awaits_caller_id: bool,
    /// What we offer the far end.
    pub call: CallOptions,
    /// Whether to put a PDF beside each TIFF file.
    pub pdf: bool,
    /// A command for `sh` to run after each fax, with the facts in variables named `FAX_*`.
    pub exec: Option<OsString>,
    /// Where and how to print each fax.
    pub printer: Option<(PrinterName, PrintOptions)>,
}

impl ReceiveOptions {
    /// Answers every call once its caller ID has come, and only stores it.
    pub fn new(modems: Vec<ModemOptions>, folder: impl Into<PathBuf>) -> Self {
        Self {
            modems,
            sip: None,
            folder: folder.into(),
            calls: Calls::All,
            rings: 1,
            awaits_caller_id: true,
            call: CallOptions::default(),
            pdf: false,
            exec: None,
            printer: None,
        }
    }

    /// The modems' ports, and then the names of the SIP lines.
    #[doc(hidden)]
    pub fn lines(&self) -> Vec<PathBuf> {
        let ports = self.modems.iter().map(|modem| modem.port.clone());
        ports.chain(self.sip.iter().flat_map(SipOptions::line_names)).collect()
    }
}
