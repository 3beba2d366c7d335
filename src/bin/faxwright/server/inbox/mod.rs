//! Received faxes. The folder has each first, and the database then gets a copy for every host.

mod contents;
pub mod folder;
pub mod pages;
pub mod search;
pub mod store;
pub mod view;

pub use contents::{erase, stored};
