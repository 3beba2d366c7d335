//! What the inbox reports.

use std::net::IpAddr;
use std::path::PathBuf;

use super::{CallEvent, FaxError, ModemReport, ReceivedFax};
use crate::line::sip::Notice;
use crate::station::print::PrintReport;

/// Something that has happened at the inbox.
#[derive(Debug)]
#[non_exhaustive]
pub enum ReceiveEvent {
    /// A modem is ready, for the first time or again.
    #[non_exhaustive]
    Ready {
        /// Its port.
        port: PathBuf,
        /// What it says of itself.
        modem: ModemReport,
    },
    /// A modem has failed. It will be tried every few seconds, and this is not repeated meanwhile.
    #[non_exhaustive]
    ModemFailed {
        /// Its port.
        port: PathBuf,
        /// What is wrong.
        error: FaxError,
    },
    /// The SIP provider has taken our registration, or has stopped doing so. It is tried again.
    #[doc(hidden)]
    Registration(Result<(), FaxError>),
    /// A SIP call was ignored, since it did not come from the provider.
    #[doc(hidden)]
    Stranger(IpAddr),
    /// A step in a call.
    #[non_exhaustive]
    Call {
        /// The port of the modem that has the call.
        port: PathBuf,
        /// The step.
        event: CallEvent,
    },
    /// A call has ended, well or not.
    Received(Box<ReceivedFax>),
    /// The printer has taken a fax.
    #[non_exhaustive]
    Printed {
        /// The fax's file.
        file: PathBuf,
        /// How it was printed.
        report: PrintReport,
    },
    /// A PDF, a command or a printout has failed or is held up. The fax itself is safe.
    #[non_exhaustive]
    Warning {
        /// The fax's file.
        file: PathBuf,
        /// A whole line for the user, which names the file.
        message: String,
    },
}

impl ReceiveEvent {
    pub(super) fn of(notice: Notice) -> Self {
        match notice {
            Notice::Registered => Self::Registration(Ok(())),
            Notice::Unregistered(error) => Self::Registration(Err(error.into())),
            Notice::Stranger(address) => Self::Stranger(address),
        }
    }
}

/// What the threads of an inbox tell the one that reports.
pub(super) enum News {
    Event(ReceiveEvent),
    /// The modem at this port cannot be used.
    Failed(PathBuf, FaxError),
}
