//! The fax call procedure (ITU-T T.30), from the first frame to the last.
//!
//! It sees no port and no wall clock, only a [`Line`]. Every byte here is as a modem's serial port
//! carries it: the first bit on the line is the lowest.

mod block;
mod capabilities;
mod error;
mod fcf;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod ident;
mod job;
mod line;
mod receiver;
mod sender;
mod session;
mod signal;
mod speed;
#[cfg(test)]
pub(crate) mod tests;
mod timers;

pub use error::CallError;
pub use ident::{Ident, IdentError};
pub use job::{CallEvent, CallOptions, CallReport};
pub(crate) use job::{Outcome, PageFormat, PageSink, PageSource, PageStore, ReceivedPage};
pub(crate) use line::{Burst, DataHeard, FrameHeard, Line, PageData, Tcf};
pub(crate) use receiver::{poll, receive};
pub(crate) use sender::send;
use signal::Signal;
pub(crate) use signal::{frame_name, is_final_frame};
pub(crate) use speed::{Carrier, Family, Speed, Training};
pub(crate) use timers::LONGEST_CALL;
