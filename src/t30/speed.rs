//! The speeds at which pages travel.

use std::time::Duration;

/// A kind of modulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Family {
    V27ter,
    V29,
    V17,
}

/// A modulation at one of its bit rates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Speed {
    pub family: Family,
    pub bit_rate: u32,
    /// Bits 11 to 14 of DCS, in their place in its second byte.
    code: u8,
}

/// V.17 trains at length for a training check and after a change of speed, and briefly otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Training {
    Long,
    Short,
}

/// What both modems must be set to for data to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Carrier {
    pub speed: Speed,
    pub training: Training,
}

impl Speed {
    pub(super) const MASK: u8 = 0x3C;

    /// The speeds that a sender tries, in order. It passes over the two slow rates of V.17, since
    /// some receivers give up after three failures, and some pairs of modems never manage V.17.
    pub(super) const FALLBACK: [Self; 6] = [
        Self::new(Family::V17, 14_400, 0x20),
        Self::new(Family::V17, 12_000, 0x28),
        Self::new(Family::V29, 9600, 0x04),
        Self::new(Family::V29, 7200, 0x0C),
        Self::new(Family::V27ter, 4800, 0x08),
        Self::SLOWEST,
    ];
    pub(crate) const SLOWEST: Self = Self::new(Family::V27ter, 2400, 0x00);
    const SLOW_V17: [Self; 2] =
        [Self::new(Family::V17, 9600, 0x24), Self::new(Family::V17, 7200, 0x2C)];

    const fn new(family: Family, bit_rate: u32, code: u8) -> Self {
        Self { family, bit_rate, code }
    }

    /// The speed that the second byte of a DCS or CTC names.
    pub(super) fn from_code(byte: u8) -> Option<Self> {
        Self::FALLBACK
            .into_iter()
            .chain(Self::SLOW_V17)
            .find(|speed| speed.code == byte & Self::MASK)
    }

    pub(super) fn code(self) -> u8 {
        self.code
    }

    pub(crate) fn with(self, training: Training) -> Carrier {
        Carrier { speed: self, training }
    }

    pub(crate) fn time_for(self, bytes: usize) -> Duration {
        Duration::from_micros(bytes as u64 * 8_000_000 / u64::from(self.bit_rate))
    }

    pub(crate) fn bytes_in(self, time: Duration) -> usize {
        (time.as_millis() * u128::from(self.bit_rate) / 8000) as usize
    }
}
