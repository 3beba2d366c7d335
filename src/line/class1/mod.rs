//! A line through a Class 1 modem.

mod borrow;
mod endpoint;
mod hdlc;
mod line;
mod options;

pub(crate) use borrow::borrow;
pub(crate) use endpoint::{Class1Endpoint, Pickup};
pub use options::{ModemOptions, ModemReport};
