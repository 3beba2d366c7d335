//! The record of one call to the inbox.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use jiff::Timestamp;

use super::{CallReport, Fact, Facts, FaxError, facts};

/// What one call brought.
#[derive(Debug)]
#[non_exhaustive]
pub struct ReceivedFax {
    /// When the call began.
    pub time: SystemTime,
    /// The port of the modem that took it.
    pub modem: PathBuf,
    /// The caller's number, if the exchange gave it.
    pub caller_number: Option<String>,
    /// The caller's name, if the exchange gave it.
    pub caller_name: Option<String>,
    /// Which of our numbers the caller dialled. Only SIP tells that.
    pub dialled: Option<String>,
    /// The absolute path of the TIFF file, if any page was stored.
    pub file: Option<PathBuf>,
    /// The PDF beside it, if one was asked for and could be written.
    pub pdf: Option<PathBuf>,
    /// The pages in the file. There can be more than were confirmed.
    pub pages: u32,
    /// The rows in them that came in damaged.
    pub damaged_rows: u64,
    /// Those among them that were mended by a guess.
    pub guessed_rows: u64,
    /// What happened in the call.
    pub report: CallReport,
    /// `Ok` if and only if the fax is complete.
    pub result: Result<(), FaxError>,
}

/// How much of a fax there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaxStatus {
    /// The sender said that it had no more pages, and each was confirmed.
    Complete,
    /// Some pages are stored, and more may have been meant to come.
    Incomplete,
    /// No page is stored.
    Failed,
}

impl fmt::Display for FaxStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Complete => "complete",
            Self::Incomplete => "incomplete",
            Self::Failed => "failed",
        })
    }
}

impl ReceivedFax {
    pub(super) fn starting_now(modem: &Path) -> Self {
        Self {
            time: SystemTime::now(),
            modem: modem.into(),
            caller_number: None,
            caller_name: None,
            dialled: None,
            file: None,
            pdf: None,
            pages: 0,
            damaged_rows: 0,
            guessed_rows: 0,
            report: CallReport::default(),
            result: Err(FaxError::NoPages),
        }
    }

    /// All that is known of it, by the names of `faxwright receive --json`.
    pub fn facts(&self) -> Facts {
        let time = Timestamp::try_from(self.time).unwrap_or_default();
        let mut facts = facts::of_call(&self.report, self.result.as_ref().err());
        facts.extend([
            ("status", Fact::Text(self.status().to_string())),
            ("file", Fact::path(self.file.as_ref())),
            ("pdf", Fact::path(self.pdf.as_ref())),
            ("time", Fact::Text(format!("{time:.0}"))),
            ("modem", Fact::Path(self.modem.clone())),
            ("caller_number", Fact::text(self.caller_number.as_ref())),
            ("caller_name", Fact::text(self.caller_name.as_ref())),
            ("dialled", Fact::text(self.dialled.as_ref())),
            ("subaddress", Fact::text(self.report.subaddress.as_ref())),
            ("pages", Fact::Count(self.pages.into())),
            ("damaged_rows", Fact::Count(self.damaged_rows)),
            ("guessed_rows", Fact::Count(self.guessed_rows)),
        ]);
        facts
    }

    /// How much of the fax there is.
    pub fn status(&self) -> FaxStatus {
        match (&self.file, &self.result) {
            (None, _) => FaxStatus::Failed,
            (Some(_), Err(_)) => FaxStatus::Incomplete,
            (Some(_), Ok(())) => FaxStatus::Complete,
        }
    }
}
