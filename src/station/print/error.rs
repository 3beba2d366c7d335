//! Why pages were not printed.

use std::io;
use std::path::PathBuf;

use faxwright_drivers::printer::PrinterError;

use super::PrinterName;
use crate::format::describe;
use crate::station::Paper;
use crate::station::documents::WriteError;

/// About 28 metres. More can only come of a wrong resolution, or of a caller's ill will.
pub(super) const MAX_SHEETS_PER_PAGE: usize = 100;

/// Why pages were not printed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PrintError {
    /// No printer was named, and none was found.
    #[error("no printer is attached")]
    NoPrinter,
    /// No printer was named, and these were found.
    #[error("there are several printers: {}", list(.0))]
    SeveralPrinters(Vec<PrinterName>),
    /// The job has no pages, or no copies.
    #[error("there is nothing to print")]
    Empty,
    /// A page would take an unreasonable amount of paper.
    #[error("page {page} would take {sheets} sheets, and the limit is {MAX_SHEETS_PER_PAGE}")]
    #[non_exhaustive]
    TooLong {
        /// Its place in the job, from 1.
        page: usize,
        /// How many it would take.
        sheets: usize,
    },
    /// The printer has no such paper.
    #[error("{printer}: the printer does not take {paper} paper")]
    #[non_exhaustive]
    WrongPaper {
        /// The printer's name.
        printer: String,
        /// The paper asked for.
        paper: Paper,
    },
    /// The temporary file that holds the job failed.
    #[error("cannot keep the print job in {}: {}", std::env::temp_dir().display(), describe(.0))]
    Spool(io::Error),
    /// The file that should hold the printer's password gives none.
    #[error("cannot read the printer's password from {}: {}", path.display(), describe(cause))]
    #[non_exhaustive]
    PasswordFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        #[source]
        cause: io::Error,
    },
    /// The job could not be saved.
    #[error(transparent)]
    Save(#[from] WriteError),
    /// The printer could not be reached, or did not finish.
    #[error(transparent)]
    Printer(PrinterFault),
    /// A [`Stop`](crate::station::Stop) was requested, and the job was cancelled or broken off.
    #[error("printing was stopped")]
    Stopped,
}

/// What is wrong with a printer. Its text begins with the printer's name.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct PrinterFault(Box<PrinterError>);

impl PrintError {
    pub(super) fn from_driver(error: PrinterError) -> Self {
        if error.trouble.is_stop() {
            Self::Stopped
        } else {
            Self::Printer(PrinterFault(error.into()))
        }
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let advice = match self {
            Self::Printer(fault) => return fault.0.hint(),
            Self::Save(error) => return error.hint(),
            Self::NoPrinter => {
                "plug one in, or give --printer a name from `faxwright devices --network`"
            }
            Self::SeveralPrinters(_) => "choose one with --printer",
            Self::TooLong { .. } => "check the page's resolution with `faxwright info`",
            Self::WrongPaper { .. } => "choose another size with --paper",
            Self::Spool(_) => "make room there, or set TMPDIR to another folder",
            _ => return None,
        };
        Some(advice.into())
    }

    /// Whether the cause may pass. If so, none of the job was printed or left in a queue, so
    /// trying again cannot print it twice.
    pub fn is_worth_retrying(&self) -> bool {
        matches!(self, Self::Printer(fault) if fault.0.trouble.is_passing())
    }
}

fn list(names: &[PrinterName]) -> String {
    names.iter().map(PrinterName::to_string).collect::<Vec<_>>().join(", ")
}
