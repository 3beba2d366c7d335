//! Whole jobs: convert documents, send and receive faxes, scan and print.

pub mod call;
pub mod documents;
pub mod print;
pub mod scan;

pub use faxwright_drivers::Stop;
