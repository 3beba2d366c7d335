//! All that the procedure needs of a modem.

use std::time::Duration;

use super::{CallError, Carrier, Speed};

/// What came of waiting for a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FrameHeard {
    /// A good frame, without its checksum.
    Frame(Vec<u8>),
    Garbled,
    Nothing,
}

/// What came of waiting for a fast carrier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DataHeard {
    Data(Vec<u8>),
    /// Frames seem to be coming instead.
    Frames,
    Nothing,
}

/// A call that has been answered. It carries one thing at a time, in one direction.
pub(crate) trait Line {
    /// The time by the line's own clock.
    fn now(&self) -> Duration;

    fn can_send(&self, speed: Speed) -> bool;

    fn can_receive(&self, speed: Speed) -> bool;

    /// Sends frames at 300 bit/s on one carrier, adding flags and checksums.
    fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), CallError>;

    /// Receives one frame, which must begin within the time.
    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError>;

    /// Sends bare bits, and returns once the last has left.
    fn send_data(&mut self, carrier: Carrier, data: &[u8]) -> Result<(), CallError>;

    /// Receives a carrier that begins within the time, until it falls or has brought `limit` bytes.
    fn await_data(
        &mut self,
        carrier: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard, CallError>;

    /// Sends nothing for a time.
    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError>;

    /// Waits until the far end has been silent for `time`, but for no longer than `within`.
    fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), CallError>;
}
