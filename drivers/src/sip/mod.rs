//! Calls over SIP, from the account up to a stream of T.38 datagrams.
//!
//! The signalling is a state machine with no socket and no clock, so its tests run on virtual time.
//! An [`Agent`] drives it from one thread for all its calls. Each [`Call`] carries its own media, on
//! the thread of whoever holds it.

mod address;
mod agent;
mod attempt;
mod audio;
mod call;
mod dialog;
mod digest;
mod error;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod header;
mod keepalive;
mod locate;
mod media;
mod message;
mod options;
mod parties;
mod provider;
mod random;
mod reactor;
mod registration;
mod sdp;
mod session;
mod stack;
mod stream;
#[cfg(test)]
mod tests;
mod transaction;

pub use address::{Account, BadAddress, Network, PortRange, Server};
pub use agent::{Agent, Incoming, probe};
pub use call::Call;
pub use error::{SipError, Status};
pub use options::{Event, Options, Role};
pub use parties::Parties;
pub use sdp::T38Parameters;
