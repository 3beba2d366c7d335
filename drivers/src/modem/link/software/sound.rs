//! What is on the line during one tick of the clock.

use std::time::Duration;

/// The step of the virtual clock.
pub(super) const TICK: Duration = Duration::from_millis(5);

/// How many ticks it takes for `time` to pass.
pub(super) fn ticks(time: Duration) -> u32 {
    time.as_micros().div_ceil(TICK.as_micros()) as u32
}

/// One end's sound.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Sound {
    OnHook,
    /// It has dialled, and waits for an answer.
    Calling,
    Silence,
    /// A sound that carries nothing: the answer tone, or the last of a page carrier.
    Tone,
    /// The 300 bit/s carrier, with the frame that has just ended on it, if one has.
    Control(Option<Vec<u8>>),
    /// The start of a page carrier. A receiver must hear nearly all of it.
    Training {
        carrier: Carrier,
        elapsed: Duration,
    },
    Data(Vec<u8>),
}

impl Sound {
    pub(super) fn is_off_hook(&self) -> bool {
        !matches!(self, Self::OnHook | Self::Calling)
    }
}

/// A page carrier, by the number that `+FTM` and `+FRM` take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Carrier(u8);

impl Carrier {
    pub(super) const ALL: [u8; 12] = [24, 48, 72, 73, 74, 96, 97, 98, 121, 122, 145, 146];

    pub(super) fn new(number: u8) -> Option<Self> {
        Self::ALL.contains(&number).then_some(Self(number))
    }

    pub(super) fn bits_per_second(self) -> u32 {
        u32::from(self.0 / 24) * 2400
    }

    /// The lengths that V.27ter, V.29 and V.17 lay down.
    pub(super) fn training(self) -> Duration {
        Duration::from_millis(match self.0 {
            24 => 943,
            48 => 708,
            72 | 96 => 253,
            number if number % 2 == 1 => 1393,
            _ => 142,
        })
    }
}
