//! Faxwright through its public API and its binary, with no other software.

#![allow(clippy::unwrap_used)]

#[path = "../support/mod.rs"]
pub mod support;

mod analysis;
mod calls;
mod codec;
mod compose;
mod files;
mod jbig;
mod print;
mod scan;
