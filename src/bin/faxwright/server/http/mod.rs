//! The API. `openapi.json` describes every route.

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
pub use listener::{Listener, Stream};
pub use login::Logins;
