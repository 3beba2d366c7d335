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
pub use job::{Event, Report, Settings};
pub(crate) use job::{Outcome, PageFormat, PageSink, PageSource, ReceivedPage, Storage};
pub(crate) use line::{DataHeard, FrameHeard, Line};
pub(crate) use receiver::{poll, receive};
pub(crate) use sender::send;
pub(crate) use signal::Signal;
pub(crate) use speed::{Carrier, Family, Speed, Training};

/// Feeds bytes from a caller to every parser here.
#[cfg(test)]
fn fuzz(bytes: &[u8]) {
    let format = PageFormat { width: 1728, resolution: crate::Resolution::FINE };
    if let Some(Signal::Dis(field) | Signal::Dcs(field)) = Signal::parse(bytes) {
        capabilities::Offer(field).terms(&Settings::default(), format, Speed::SLOWEST);
        let _ = capabilities::Terms::read(&field);
    }
    let mut block = block::Block::default();
    block.take_burst(bytes);
    block.expect(bytes.len() % 256 + 1);
    block.missing();
    block.cut_at_gap();
}
