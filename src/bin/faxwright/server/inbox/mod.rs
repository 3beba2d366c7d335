//! Received faxes. The folder has each first, and the database then gets a copy for every host.

mod contents;
pub mod folder;
pub mod store;

pub use contents::{erase, pages};
