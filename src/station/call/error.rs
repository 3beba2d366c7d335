//! Why a fax was not sent or received.

use std::io;
use std::path::{Path, PathBuf};

use crate::compose::ComposeError;
use crate::format::describe;
use crate::line::LineError;
use crate::station::documents::{ReadError, WriteError};
use crate::t30::CallError;

/// Why a fax was not sent or received.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FaxError {
    /// The port cannot be opened, or no Class 1 modem answers on it.
    #[error("{message}")]
    #[non_exhaustive]
    Modem {
        /// The port and the cause.
        message: String,
        /// What the user can do about it.
        hint: Option<String>,
        /// Whether another program has the port.
        in_use: bool,
        /// What the port or the modem said.
        #[source]
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// No modem was named.
    #[error("no modem is named")]
    NoModem,
    /// The call failed.
    #[error("{call}: {cause}")]
    #[non_exhaustive]
    Call {
        /// Which call, as in `call to 5550100`, or the SIP account on which none can be made.
        call: String,
        /// What went wrong.
        #[source]
        cause: CallError,
    },
    /// There is nothing to send.
    #[error("the fax has no pages")]
    NoPages,
    /// A page cannot be made into a fax page.
    #[error(transparent)]
    Compose(#[from] ComposeError),
    /// A document cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A document cannot be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The inbox, the trace or a temporary file cannot be written.
    #[error("cannot write to {}: {}", path.display(), describe(cause))]
    #[non_exhaustive]
    Storage {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        #[source]
        cause: io::Error,
    },
    /// A stop was requested outside a call.
    #[error("stopped")]
    Stopped,
}

impl FaxError {
    pub(super) fn storage(path: &Path, cause: io::Error) -> Self {
        Self::Storage { path: path.into(), cause }
    }

    /// A name for the cause, such as `busy`, that no later version changes.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Modem { in_use: true, .. } => "modem_in_use",
            Self::Modem { .. } => "modem_unavailable",
            Self::NoModem => "no_modem",
            Self::Call { cause, .. } => cause.code(),
            Self::NoPages => "no_pages",
            Self::Compose(_) => "bad_document",
            Self::Read(error) => error.code(),
            Self::Write(_) | Self::Storage { .. } => "cannot_write",
            Self::Stopped => "stopped",
        }
    }

    /// Whether the same job may well succeed later: the line was busy, say, or the call dropped.
    pub fn is_worth_retrying(&self) -> bool {
        match self {
            Self::Modem { in_use, .. } => *in_use,
            Self::Call { cause, .. } => cause.is_worth_retrying(),
            _ => false,
        }
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        match self {
            Self::Modem { hint, .. } => hint.clone(),
            Self::NoModem => {
                let hint = "name its port with --modem, or an account with --sip; `faxwright devices` lists the ports";
                Some(hint.into())
            }
            Self::Call { cause, .. } => cause.hint(),
            Self::Compose(error) => error.hint(),
            Self::Read(error) => error.hint(),
            Self::Write(error) => error.hint(),
            _ => None,
        }
    }
}

impl From<LineError> for FaxError {
    fn from(error: LineError) -> Self {
        let (message, hint, in_use) = (error.to_string(), error.hint(), error.is_in_use());
        match error {
            LineError::NoModem => Self::NoModem,
            LineError::Stopped => Self::Stopped,
            LineError::Trace { path, cause } => Self::Storage { path, cause },
            LineError::Sip { account, cause } => Self::Call { call: account, cause },
            cause => Self::Modem { message, hint, in_use, cause: cause.into() },
        }
    }
}
