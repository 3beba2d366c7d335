//! The devices of Faxwright: modems, SIP, scanners and printers.
//!
//! This crate moves bytes, and knows nothing of fax coding or T.30. It exists to serve `faxwright`:
//! programs should use that crate's `station` module instead. Only what it re-exports is stable.

pub mod modem;
pub mod printer;
mod quirks;
pub mod scanner;
pub mod sip;
mod stop;
pub mod transport;

pub use stop::Stop;
