//! All that the procedure needs of a line: frames, a training check, page data and ECM frames.
//!
//! How they travel, with what flags, checksums and padding, is the line's affair.

use std::time::Duration;

use super::timers::TCF_TIME;
use super::{CallError, Carrier, Speed};

/// What came of waiting for a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FrameHeard {
    /// A good frame, from its address to the end of its FIF.
    Frame(Vec<u8>),
    Garbled,
    Nothing,
}

/// What came of waiting for a fast carrier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DataHeard<T> {
    Data(T),
    /// Frames at 300 bit/s seem to be coming instead.
    Frames,
    Nothing,
}

/// How a training check came through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tcf {
    /// The longest unbroken run of zeros.
    pub longest_zeros: Duration,
    /// All its zeros together.
    pub zeros: Duration,
}

/// What one carrier brought without ECM.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PageData {
    pub bytes: Vec<u8>,
    /// The first place in them at which some are known to be missing. Whole rows can go that way,
    /// and leave no trace in the rest.
    pub first_gap: Option<usize>,
}

/// What one carrier brought under ECM.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Burst {
    /// Those with good checksums, without them.
    pub frames: Vec<Vec<u8>>,
    /// How long its data lasted.
    pub duration: Duration,
}

/// A call that has been answered. It carries one thing at a time, in one direction.
///
/// Sending returns once the last bit has left. Waiting is for something that begins `within` the
/// time, and lasts until its carrier falls or has brought `limit` bytes.
pub(crate) trait Line {
    /// The time by the line's own clock.
    fn now(&self) -> Duration;

    fn can_send(&self, speed: Speed) -> bool;

    fn can_receive(&self, speed: Speed) -> bool;

    /// Whether [`await_silence`](Self::await_silence) listens, or only lets its time pass.
    fn can_hear_silence(&self) -> bool;

    /// Sends frames at 300 bit/s, on one carrier.
    fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), CallError>;

    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError>;

    fn send_tcf(&mut self, speed: Speed) -> Result<(), CallError>;

    fn await_tcf(&mut self, speed: Speed, within: Duration) -> Result<DataHeard<Tcf>, CallError>;

    /// Sends a coded page without ECM. It fails if the page did not leave whole.
    fn send_page(&mut self, speed: Speed, data: &[u8]) -> Result<(), CallError>;

    fn await_page(
        &mut self,
        speed: Speed,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<PageData>, CallError>;

    /// Sends FCD and RCP frames, on one carrier.
    fn send_burst(&mut self, carrier: Carrier, frames: &[Vec<u8>]) -> Result<(), CallError>;

    fn await_burst(
        &mut self,
        carrier: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<Burst>, CallError>;

    /// Sends nothing for a time.
    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError>;

    /// Waits until the far end has been silent for `time`, but for no longer than `within`.
    fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), CallError>;
}

impl<T> DataHeard<T> {
    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> DataHeard<U> {
        match self {
            Self::Data(data) => DataHeard::Data(change(data)),
            Self::Frames => DataHeard::Frames,
            Self::Nothing => DataHeard::Nothing,
        }
    }
}

impl PageData {
    /// Notes that something is missing after the bytes so far.
    pub(crate) fn note_gap(&mut self) {
        self.first_gap.get_or_insert(self.bytes.len());
    }
}

impl From<Vec<u8>> for PageData {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, first_gap: None }
    }
}

impl Tcf {
    /// A training check as it is sent.
    pub(crate) fn bytes(speed: Speed) -> Vec<u8> {
        vec![0; speed.bytes_in(TCF_TIME)]
    }

    pub(crate) fn measure(bytes: &[u8], speed: Speed) -> Self {
        let runs = || bytes.split(|&byte| byte != 0).map(<[u8]>::len);
        let longest_zeros = speed.time_for(runs().max().unwrap_or(0));
        Self { longest_zeros, zeros: speed.time_for(runs().sum()) }
    }
}
