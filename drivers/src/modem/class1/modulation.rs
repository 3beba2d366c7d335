//! The carriers of `+FTM` and `+FRM`.

use std::time::Duration;

/// A carrier for page data, by its number in T.31 table 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulation(pub u8);

impl Modulation {
    /// Bits a second: the number is the hundreds of them, plus 1 or 2 for V.17.
    pub fn bit_rate(self) -> u32 {
        u32::from(self.0 / 24).max(1) * 2400
    }

    /// About how long it trains before it carries data.
    pub(super) fn training_time(self) -> Duration {
        Duration::from_millis(match (self.0, self.0 % 24) {
            (_, 1) => 1000,
            (..=48, _) => 700,
            _ => 150,
        })
    }

    /// How long the line takes to carry so many bytes.
    pub(super) fn time_for(self, bytes: usize) -> Duration {
        Duration::from_millis(bytes as u64 * 8000 / u64::from(self.bit_rate()))
    }
}
