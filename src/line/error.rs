//! Why a line cannot be used.

use std::io;
use std::path::PathBuf;

use faxwright_drivers::modem::class1::ModemError;
use faxwright_drivers::modem::link::OpenError;

use crate::t30::CallError;

/// Why a line cannot be used, as against why one call on it failed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LineError {
    #[error("no modem is named")]
    NoModem,
    #[error(transparent)]
    Port(#[from] OpenError),
    #[error("{}: {cause}", port.display())]
    Modem {
        port: PathBuf,
        #[source]
        cause: ModemError,
    },
    #[error("{} is in use: a call is coming in", .0.display())]
    Ringing(PathBuf),
    #[error("{account}: {cause}")]
    Sip {
        account: String,
        #[source]
        cause: CallError,
    },
    #[error("cannot write to {}: {cause}", path.display())]
    Trace {
        path: PathBuf,
        #[source]
        cause: io::Error,
    },
    #[error("stopped")]
    Stopped,
}

impl LineError {
    pub fn modem(port: impl Into<PathBuf>, cause: ModemError) -> Self {
        match cause {
            ModemError::Stopped => Self::Stopped,
            cause => Self::Modem { port: port.into(), cause },
        }
    }

    /// Whether the line works, and is only someone else's for now.
    pub fn is_in_use(&self) -> bool {
        matches!(self, Self::Port(OpenError::InUse { .. }) | Self::Ringing(_))
    }

    pub fn hint(&self) -> Option<String> {
        match self {
            Self::Port(cause) => cause.hint(),
            Self::Modem { cause, .. } => cause.hint(),
            _ => None,
        }
    }
}
