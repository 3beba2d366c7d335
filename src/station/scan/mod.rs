//! Paper becomes fax pages.
//!
//! ```no_run
//! use faxwright::station::Stop;
//! use faxwright::station::scan::{ScanOptions, Scanner};
//!
//! let name = "http://192.168.1.20:80/eSCL".parse()?;
//! let mut scanner = Scanner::open(&name, &ScanOptions::default(), &Stop::default())?;
//! for scanned in scanner.pages() {
//!     println!("{} rows", scanned?.page.height());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod finding;
mod image;
mod length;
mod marks;
mod options;
mod output;
mod scanner;

pub use error::{ScanError, ScanErrorKind};
pub use faxwright_drivers::scanner::{Reach, Source};
pub use finding::{
    FoundScanner, FoundScanners, ScannerName, ScannerNameError, ScannerReport, only_scanner, probe,
    scanners,
};
pub use options::{SaneOption, SaneOptionError, ScanOptions};
pub use output::ScanOutput;
pub use scanner::{ScannedPage, Scanner};
