//! Why a scan failed.

use std::fmt::Display;
use std::time::Duration;

use super::Source;
use crate::transport::{Fault, TransportError};

/// A scanner that could not do what was asked.
#[derive(Debug, thiserror::Error)]
pub enum ScannerError {
    /// It could not be reached, or the scan was stopped.
    #[error(transparent)]
    Transport(#[from] TransportError),
    /// It was reached.
    #[error("{device}: {trouble}")]
    Device {
        /// Its name, as the flags take it.
        device: String,
        /// What is wrong.
        trouble: Trouble,
    },
}

/// What is wrong with a scanner, whichever it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Trouble {
    /// Paper is stuck.
    #[error("the paper is jammed")]
    Jam,
    /// A cover or door is open.
    #[error("the cover is open")]
    CoverOpen,
    /// There was nothing to scan.
    #[error("the feeder is empty")]
    FeederEmpty,
    /// It is starting up, or working for someone else.
    #[error("the scanner is busy")]
    Busy,
    /// It gave up the job.
    #[error("the scan was cancelled at the scanner")]
    Cancelled,
    /// It ended its job with sheets left, and would start no other.
    #[error("the scanner stopped with sheets left in the feeder")]
    SheetsLeft,
    /// It has only the second list of sources.
    #[error("the scanner has no {0} source")]
    NoSource(Source, Vec<Source>),
    /// There is no eSCL service at the address.
    #[error("no eSCL scanner answers there (HTTP status {0})")]
    NotEscl(u16),
    /// It answered with this HTTP status, and gave no reason.
    #[error("the scanner refused the scan (HTTP status {0})")]
    Refused(u16),
    /// Its reply makes no sense.
    #[error("the scanner's reply cannot be used: {0}")]
    BadReply(String),
    /// `scanimage` is not installed.
    #[error("cannot run scanimage: {0}")]
    NoScanimage(String),
    /// SANE knows no such device.
    #[error("SANE finds no such scanner")]
    Unknown,
    /// SANE may not open the device.
    #[error("permission denied")]
    Denied,
    /// SANE's back end lost touch with the device.
    #[error("the scanner stopped responding (I/O error)")]
    Io,
    /// `scanimage` made no progress for this long.
    #[error("the scanner did not respond for {} s", .0.as_secs())]
    Stalled(Duration),
    /// Anything else, in the words of SANE or of the system.
    #[error("{0}")]
    Other(String),
}

impl Trouble {
    pub(super) fn on(self, device: impl Display) -> ScannerError {
        ScannerError::Device { device: device.to_string(), trouble: self }
    }

    fn hint(&self) -> Option<String> {
        let advice = match self {
            Self::Jam => "clear the paper path; some scanners also say this of an empty feeder",
            Self::CoverOpen => "close the scanner's lid and the feeder's door",
            Self::FeederEmpty => "load the pages, or put one on the glass and use --source flatbed",
            Self::SheetsLeft => "scan the remaining sheets to a second file",
            Self::Busy => "try again when it has started up or finished its other job",
            Self::NoSource(_, sources) => {
                let names: Vec<_> = sources.iter().map(Source::to_string).collect();
                return Some(format!("use --source {}", names.join(" or ")));
            }
            Self::NotEscl(_) => {
                "an eSCL address usually ends in /eSCL, and some scanners answer only at https://; \
                 for other scanners use a sane: name"
            }
            Self::Refused(401 | 403) => "allow scanning from a computer in the scanner's settings",
            Self::NoScanimage(_) => "install SANE's tools (on Debian, the package sane-utils)",
            Self::Unknown => "`faxwright devices` lists what is attached",
            Self::Denied => "add yourself to the scanner group, then log in again",
            Self::Io => "check that it is plugged in and switched on",
            Self::Stalled(_) => "if it is only slow to warm up, raise --scan-timeout",
            _ => return None,
        };
        Some(advice.into())
    }
}

impl ScannerError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        match self {
            Self::Transport(error) => error.hint(),
            Self::Device { trouble, .. } => trouble.hint(),
        }
    }

    /// What the scanner said is wrong, if it was reached.
    pub fn trouble(&self) -> Option<&Trouble> {
        match self {
            Self::Transport(_) => None,
            Self::Device { trouble, .. } => Some(trouble),
        }
    }

    /// Why the scanner was not reached, if it was not.
    pub fn fault(&self) -> Option<&Fault> {
        match self {
            Self::Transport(error) => Some(&error.fault),
            Self::Device { .. } => None,
        }
    }
}
