//! The API. `openapi.json` describes every route.

mod deliveries;
mod error;
mod form;
mod inbox;
mod listener;
mod login;
mod outbox;
mod routes;
mod status;
mod visit;

pub use form::MOST_BYTES;
pub use listener::Listener;
pub use login::Logins;
