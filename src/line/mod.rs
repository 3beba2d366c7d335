//! Telephone lines, and whole calls on them.
//!
//! An [`Endpoint`] is our end of a line, of whatever kind. [`call`] puts T.30 between its dialling
//! or answering and its hanging up, and [`work`] keeps one at work in both directions.

pub(crate) mod call;
pub(crate) mod class1;
mod endpoint;
mod error;
pub(crate) mod sip;
mod store;
pub(crate) mod t38;
pub(crate) mod trace;
mod worker;

pub(crate) use endpoint::{Caller, Endpoint};
pub(crate) use error::LineError;
pub(crate) use worker::{Owner, work};
