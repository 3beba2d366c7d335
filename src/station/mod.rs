//! Whole jobs: convert documents, send and receive faxes, scan and print.

pub mod call;
pub mod documents;
pub mod number;
mod paper;
pub mod print;
pub mod scan;
mod spool;

pub use faxwright_drivers::Stop;
pub use paper::{Paper, UnknownPaper};
