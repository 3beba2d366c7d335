//! Received faxes. The folder has each first, and the database then gets a copy for every host.

pub mod folder;
pub mod store;
