//! What the inbox reports.

use std::path::PathBuf;

use super::{CallEvent, FaxError, ModemReport, ReceivedFax};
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

/// What the threads of an inbox tell the one that reports.
pub(super) enum News {
    Event(ReceiveEvent),
    /// The modem at this port cannot be used.
    Failed(PathBuf, FaxError),
}
