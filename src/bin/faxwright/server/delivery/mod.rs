//! Mail, webhooks and printouts.
//!
//! Each is queued in the transaction that records its fax or ends its job, so no crash can lose one.
//! A crash between making one and recording that can repeat it, under the same id.

pub mod flags;
mod message;
pub mod options;
mod pattern;
mod printing;
pub mod queue;
pub mod routing;
pub mod rules;
mod smtp;
pub mod trial;
mod webhook;
pub mod worker;

pub use printing::print;
