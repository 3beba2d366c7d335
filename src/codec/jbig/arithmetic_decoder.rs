//! A binary fraction becomes decisions (T.82 clause 6.8.3).

use std::hint::select_unpredictable;

use super::states::{Estimate, HALF, doublings};

/// The registers of the coder for one stripe.
#[derive(Clone, Copy)]
pub struct ArithmeticDecoder<'a> {
    /// The size of the interval: the standard's A.
    size: u32,
    /// How far into the interval the code points, in the high half: the standard's C. The low
    /// half holds `spare` bits that were read ahead.
    value: u64,
    spare: i32,
    /// While the interval stays larger than this, each pixel is as expected and nothing is learnt.
    floor: u32,
    code: &'a [u8],
    position: usize,
}

impl<'a> ArithmeticDecoder<'a> {
    /// Starts a stripe. Its code is taken to go on with zeros for ever.
    pub fn new(code: &'a [u8]) -> Self {
        let mut decoder =
            Self { size: 2 * HALF, value: 0, spare: -16, floor: 0, code, position: 0 };
        decoder.refill();
        decoder
    }

    #[inline(always)]
    pub fn decode(&mut self, estimate: &mut Estimate) -> u32 {
        let expected = estimate.expected();
        let lower = self.size - estimate.size();
        if lower > self.floor {
            self.size = lower;
            return expected;
        }
        // The expected pixel has the lower part, unless that has become the smaller one.
        let in_upper = (self.value >> 32) as u32 >= lower;
        let surprise = in_upper != (lower < estimate.size());
        self.value -= u64::from(select_unpredictable(in_upper, lower, 0)) << 32;
        self.size = select_unpredictable(in_upper, estimate.size(), lower);
        estimate.learn(surprise);
        let shift = doublings(self.size);
        self.size <<= shift;
        self.value <<= shift;
        self.spare -= shift as i32;
        self.refill();
        expected ^ u32::from(surprise)
    }

    /// Decodes up to `most` pixels of one context for as long as they are as expected and change
    /// no estimate, and says how many that was.
    #[inline(always)]
    pub fn decode_run(&mut self, estimate: &Estimate, most: u32) -> u32 {
        let room = self.size - self.floor - 1;
        let count = if most * estimate.size() <= room { most } else { room / estimate.size() };
        self.size -= count * estimate.size();
        count
    }

    /// Decodes `count` pixels of one context if they are all `pixel` and change no estimate, and
    /// otherwise none.
    #[inline(always)]
    pub fn decode_whole_run(&mut self, estimate: &Estimate, pixel: u32, count: u32) -> bool {
        let fits = estimate.expected() == pixel && count * estimate.size() < self.size - self.floor;
        if fits {
            self.size -= count * estimate.size();
        }
        fits
    }

    /// Whether a decision so far may have rested on bits beyond the end of the code.
    pub fn is_past_the_end(&self) -> bool {
        self.bits_left() < 0
    }

    /// Whether much of the code is unread, which no whole stripe leaves it.
    pub fn has_code_left(&self) -> bool {
        self.bits_left() > Self::SLACK
    }

    /// Whether it seems to have made up all its decisions since `earlier`, and they were many.
    ///
    /// An encoder may drop any number of final zeros, so this is no proof. But a long row of zeros
    /// comes about only if the code points at the very base of the interval, or by chance while a
    /// pattern repeats exactly, which the end of a row breaks off.
    pub fn has_run_dry(&self, earlier: &Self) -> bool {
        let (before, now) = (earlier.bits_left(), self.bits_left());
        before < -Self::SLACK && now < before - Self::SLACK && self.value != 0
    }

    /// Bits by which encoders may differ in how they end a stripe.
    const SLACK: i64 = 32;

    fn bits_left(&self) -> i64 {
        8 * (self.code.len() as i64 - self.position as i64) + i64::from(self.spare)
    }

    #[inline(always)]
    fn refill(&mut self) {
        if self.spare < 0 {
            self.value |= u64::from(word_at(self.code, self.position)) << -self.spare;
            self.position += 4;
            self.spare += 32;
        }
        self.floor = ((self.value >> 32) as u32).max(HALF - 1);
    }
}

#[cold]
#[inline(never)]
fn word_at(code: &[u8], position: usize) -> u32 {
    let rest = code.get(position..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&bytes) => u32::from_be_bytes(bytes),
        None => rest.iter().rev().fold(0, |word, &byte| word >> 8 | u32::from(byte) << 24),
    }
}
