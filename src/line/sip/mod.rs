//! Lines at a SIP provider or a PBX. Each call is switched to T.38.

mod endpoint;
mod failure;
mod provider;
mod tracer;

pub use provider::SipOptions;
pub(crate) use provider::{Notice, Provider};
