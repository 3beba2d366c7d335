//! Why a serial port cannot be had.

use std::io;
use std::path::PathBuf;

/// Why a serial port cannot be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// Nothing is there, or the device behind the name has gone.
    #[error("cannot open {}: no such device", .0.display())]
    Missing(PathBuf),
    /// The user may not use the port.
    #[error("cannot open {}: permission denied", .0.display())]
    Denied(PathBuf),
    /// A file, a folder, or a device of another kind.
    #[error("cannot open {}: it is not a serial port", .0.display())]
    NotSerial(PathBuf),
    /// Another program has the port.
    #[error("{} is in use by {}", path.display(), holder(*process))]
    InUse {
        /// The port.
        path: PathBuf,
        /// The process that its lock file names.
        process: Option<i32>,
    },
    /// Any other refusal.
    #[error("cannot open {}: {cause}", path.display())]
    Other {
        /// The port.
        path: PathBuf,
        /// What the system said.
        #[source]
        cause: io::Error,
    },
}

fn holder(process: Option<i32>) -> String {
    process.map_or("another program".into(), |id| format!("process {id}"))
}

impl OpenError {
    pub(super) fn from_io(path: PathBuf, cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::Missing(path),
            io::ErrorKind::PermissionDenied => Self::Denied(path),
            _ => Self::Other { path, cause },
        }
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Missing(_) | Self::NotSerial(_) => "`faxwright devices` lists the serial ports",
            Self::Denied(_) => "add yourself to the dialout group, then log in again",
            Self::InUse { .. } => "another program keeps this modem: wait for it, or stop it",
            Self::Other { .. } => return None,
        };
        Some(hint.into())
    }
}
