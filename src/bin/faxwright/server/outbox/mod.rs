//! Faxes to send: how they get into the database, take their turn, and are dialled.

pub mod contacts;
pub mod dispatcher;
pub mod drafts;
mod envelope;
mod holder;
pub mod job;
pub mod options;
pub mod preparation;
pub mod proof;
pub mod queue;
mod schedule;
pub mod store;
pub mod submission;
