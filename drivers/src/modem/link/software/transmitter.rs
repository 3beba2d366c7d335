//! A software modem on the air: bytes from the host take as long as they would on a real line.

use std::collections::VecDeque;
use std::time::Duration;

use super::sound::{Carrier, Sound, TICK, ticks};
use crate::modem::fcs::fcs;

pub(super) const DLE: u8 = 0x10;
pub(super) const ETX: u8 = 0x03;

/// The modem's buffer, in bytes.
const CAPACITY: usize = 4096;
/// The flags before the first frame: just within T.30's one second, less 15%.
const PREAMBLE_FLAGS: u32 = 32;
/// The flags after each frame.
const CLOSING_FLAGS: u32 = 2;
/// How long a page carrier lasts after its data.
const TURN_OFF: Duration = Duration::from_millis(35);

/// Where a transmission stands after a tick.
pub(super) enum Progress {
    Continues,
    WantsNextFrame,
    Finished,
}

/// The bytes that the host has handed over, with their DLE shielding taken off.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: VecDeque<u8>,
    after_dle: bool,
    is_ended: bool,
}

impl Buffer {
    pub(super) fn push(&mut self, byte: u8) {
        match (std::mem::take(&mut self.after_dle), byte) {
            (false, DLE) => self.after_dle = true,
            (true, ETX) => self.is_ended = true,
            (false, _) | (true, DLE) => self.bytes.push_back(byte),
            (true, _) => {}
        }
    }

    pub(super) fn has_room(&self) -> bool {
        !self.is_ended && self.bytes.len() < CAPACITY
    }

    /// Half empty, so that a waiting host is woken for more than a few bytes.
    pub(super) fn wants_more(&self) -> bool {
        !self.is_ended && self.bytes.len() <= CAPACITY / 2
    }
}

/// A burst in progress.
pub(super) struct Transmitter {
    pub(super) buffer: Buffer,
    /// What is certain to go out before anything more is taken from the buffer.
    planned: VecDeque<Sound>,
    after_planned: Progress,
    /// `None` is the 300 bit/s carrier.
    carrier: Option<Carrier>,
}

impl Transmitter {
    pub(super) fn frames() -> Self {
        let mut this = Self::new(None);
        this.plan(Sound::Control(None), control_time(PREAMBLE_FLAGS * 8));
        this
    }

    pub(super) fn data(carrier: Carrier) -> Self {
        let mut this = Self::new(Some(carrier));
        let training = |tick| Sound::Training { carrier, elapsed: TICK * tick };
        this.planned.extend((0..ticks(carrier.training())).map(training));
        this
    }

    /// A pause, or the answer tone between its two pauses: nothing comes from the host.
    pub(super) fn fixed(parts: &[(Sound, Duration)]) -> Self {
        let mut this = Self::new(None);
        parts.iter().for_each(|(sound, time)| this.plan(sound.clone(), *time));
        this.buffer.is_ended = true;
        this.after_planned = Progress::Finished;
        this
    }

    fn new(carrier: Option<Carrier>) -> Self {
        let after_planned = Progress::Continues;
        Self { buffer: Buffer::default(), planned: VecDeque::new(), after_planned, carrier }
    }

    fn plan(&mut self, sound: Sound, time: Duration) {
        self.planned.extend(std::iter::repeat_n(sound, ticks(time).max(1) as usize));
    }

    pub(super) fn tick(&mut self) -> (Sound, Progress) {
        if self.planned.is_empty() {
            match self.carrier {
                Some(carrier) => self.plan_data(carrier),
                None => self.plan_frame(),
            }
        }
        let sound = self.planned.pop_front().unwrap_or(Sound::Silence);
        if !self.planned.is_empty() {
            return (sound, Progress::Continues);
        }
        let progress = std::mem::replace(&mut self.after_planned, Progress::Continues);
        if matches!(progress, Progress::WantsNextFrame) {
            self.buffer = Buffer::default();
        }
        (sound, progress)
    }

    fn plan_frame(&mut self) {
        if !self.buffer.is_ended {
            return self.plan(Sound::Control(None), TICK);
        }
        let mut frame: Vec<u8> = self.buffer.bytes.drain(..).collect();
        let is_last = frame.is_empty() || is_final(&frame);
        if !frame.is_empty() {
            frame.extend(fcs(&frame));
            self.plan(Sound::Control(None), control_time(stuffed_bits(&frame) + 8));
            self.plan(Sound::Control(Some(frame)), TICK);
        }
        self.plan(Sound::Control(None), control_time((CLOSING_FLAGS - 1) * 8));
        self.after_planned = if is_last { Progress::Finished } else { Progress::WantsNextFrame };
    }

    /// Two ticks at a time, in which every speed carries a whole number of bytes.
    fn plan_data(&mut self, carrier: Carrier) {
        let count = (carrier.bits_per_second() / 8 / ticks(Duration::from_secs(1) / 2)) as usize;
        let available = count.min(self.buffer.bytes.len());
        let mut bytes: Vec<u8> = self.buffer.bytes.drain(..available).collect();
        // A starved modem pads with zeros, as real ones do.
        bytes.resize(count, 0);
        self.planned.extend([Sound::Data(Vec::new()), Sound::Data(bytes)]);
        if self.buffer.is_ended && self.buffer.bytes.is_empty() {
            self.plan(Sound::Tone, TURN_OFF);
            self.after_planned = Progress::Finished;
        }
    }
}

/// Whether the frame's control byte says that no other follows.
pub(super) fn is_final(frame: &[u8]) -> bool {
    frame.get(1).is_some_and(|control| control & 0x10 != 0)
}

fn control_time(bits: u32) -> Duration {
    Duration::from_secs(bits.into()) / 300
}

/// HDLC puts a zero after every five ones.
fn stuffed_bits(frame: &[u8]) -> u32 {
    let (mut bits, mut ones) = (0, 0);
    for bit in frame.iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1)) {
        ones = if bit == 1 { ones + 1 } else { 0 };
        bits += 1 + ones / 5;
        ones %= 5;
    }
    bits
}
