//! Printing pages at true size, on a printer or into a file in its language.
//!
//! ```no_run
//! use faxwright::station::Stop;
//! use faxwright::station::print::{Job, PrintOptions};
//! use faxwright::{Page, Resolution};
//!
//! let mut job = Job::new("A blank page")?;
//! job.add(&Page::blank(1728, 2292, Resolution::FINE)?)?;
//! let printer = "ipp://printer.example/ipp/print".parse()?;
//! let report = job.print(&printer, &PrintOptions::default(), &Stop::default(), &mut |_| {})?;
//! assert_eq!(report.sheets, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod document;
mod error;
mod job;
mod layout;
mod name;
mod options;
mod password;
mod plan;
mod printers;

pub use error::{PrintError, PrinterFault};
pub use faxwright_drivers::printer::{Language, Sides};
pub use job::{Job, PrintEvent, PrintReport};
pub use name::{PrinterName, PrinterNameError};
pub use options::PrintOptions;
pub use password::Password;
pub use printers::{
    FoundPrinter, NetworkPrinters, PrinterReport, network_printers, only_printer, printers, probe,
    probe_with,
};
