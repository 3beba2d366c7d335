//! Why a fax was not sent or received.

use std::io;
use std::path::{Path, PathBuf};

use faxwright_drivers::modem::class1::ModemError;
use faxwright_drivers::modem::link::OpenError;

use crate::compose::ComposeError;
use crate::format::describe;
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
    },
    /// No modem was named.
    #[error("no modem is named")]
    NoModem,
    /// The call failed.
    #[error("{call}: {cause}")]
    #[non_exhaustive]
    Call {
        /// Which call: `call to 5550100`.
        call: String,
        /// What went wrong.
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

    pub(super) fn modem(port: &Path, cause: ModemError) -> Self {
        if matches!(cause, ModemError::Stopped) {
            return Self::Stopped;
        }
        let message = format!("{}: {cause}", port.display());
        Self::Modem { message, hint: cause.hint(), in_use: false }
    }

    pub(super) fn port(cause: OpenError) -> Self {
        let in_use = matches!(cause, OpenError::InUse { .. });
        Self::Modem { message: cause.to_string(), hint: cause.hint(), in_use }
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
                Some("name its port with --modem; `faxwright devices` lists the ports".into())
            }
            Self::Call { cause, .. } => cause.hint(),
            Self::Compose(error) => error.hint(),
            Self::Read(error) => error.hint(),
            Self::Write(error) => error.hint(),
            _ => None,
        }
    }
}
