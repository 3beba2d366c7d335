//! The API, of which `openapi.json` describes every route, and the web page's files.

mod browser;
mod deliveries;
mod drafts;
mod error;
mod form;
mod inbox;
mod listener;
mod login;
mod outbox;
mod routes;
mod session;
mod status;
mod users;
mod visit;
mod web;

pub use form::MOST_BYTES;
pub use listener::Listener;
pub use login::Logins;
