//! Faxwright against other people's software. Start it with `tests/interop/run`.

#![allow(clippy::unwrap_used)]

#[path = "../support/mod.rs"]
pub mod support;

mod codec;
mod compose;
mod files;
mod jbig;
mod line;
mod office;
mod print;
mod scan;
#[cfg(feature = "serve")]
mod server;
mod sip;
