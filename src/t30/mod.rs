//! The fax call procedure (ITU-T T.30), from the first frame to the last.
//!
//! It sees no port and no wall clock, only a [`Line`]. Every byte here is as a modem's serial port
//! carries it: the first bit on the line is the lowest.

mod block;
mod capabilities;
mod error;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod hdlc;
mod ident;
mod job;
mod line;
mod receiver;
mod sender;
mod session;
mod signal;
mod speed;
#[cfg(test)]
mod tests;
mod timers;

pub use error::CallError;
pub use ident::{Ident, IdentError};
pub use job::{CallEvent, CallOptions, CallReport};
pub(crate) use job::{Outcome, PageFormat, PageSink, PageSource, ReceivedPage, Storage};
pub(crate) use line::{DataHeard, FrameHeard, Line};
pub(crate) use receiver::{poll, receive};
pub(crate) use sender::send;
pub(crate) use signal::Signal;
pub(crate) use speed::{Carrier, Family, Speed, Training};
