//! Why a scan failed.

use std::fmt::Display;

use faxwright_drivers::scanner::{ScannerError, Trouble};
use faxwright_drivers::transport::Fault;

/// A scan that failed. The message names the scanner and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct ScanError {
    kind: ScanErrorKind,
    message: String,
    hint: Option<String>,
}

/// The failures that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScanErrorKind {
    /// Paper is stuck.
    Jam,
    /// A cover or door is open.
    CoverOpen,
    /// There was nothing to scan.
    FeederEmpty,
    /// The scanner is starting up or in use, so that another try may succeed.
    Busy,
    /// None was named, and more than one is attached.
    SeveralScanners,
    /// A [`Stop`](crate::station::Stop) was requested.
    Stopped,
    /// Anything else.
    Other,
}

impl ScanError {
    pub(super) fn new(message: impl Display) -> Self {
        Self { kind: ScanErrorKind::Other, message: message.to_string(), hint: None }
    }

    pub(super) fn several_scanners() -> Self {
        Self { kind: ScanErrorKind::SeveralScanners, ..Self::new("several scanners are attached") }
    }

    pub(super) fn with_hint(self, hint: impl Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> ScanErrorKind {
        self.kind
    }

    /// Whether the cause may pass.
    pub fn is_worth_retrying(&self) -> bool {
        self.kind == ScanErrorKind::Busy
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        self.hint.clone()
    }

    pub(super) fn of_driver(error: ScannerError) -> Self {
        let kind = match (error.trouble(), error.fault()) {
            (Some(Trouble::Jam), _) => ScanErrorKind::Jam,
            (Some(Trouble::CoverOpen), _) => ScanErrorKind::CoverOpen,
            (Some(Trouble::FeederEmpty), _) => ScanErrorKind::FeederEmpty,
            (Some(Trouble::Busy), _) | (_, Some(Fault::InUse)) => ScanErrorKind::Busy,
            (_, Some(Fault::Stopped)) => ScanErrorKind::Stopped,
            _ => ScanErrorKind::Other,
        };
        Self { kind, message: error.to_string(), hint: error.hint() }
    }
}
