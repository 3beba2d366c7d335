//! Decisions become a binary fraction (T.82 clause 6.8.2).

use std::hint::select_unpredictable;

use super::states::{Estimate, HALF, doublings};

/// The registers of the coder for one stripe.
pub struct ArithmeticEncoder<'a> {
    /// The size of the interval: the standard's A.
    size: u32,
    /// The base of the interval, the standard's C: 16 bits, `pending` more above them, and a carry.
    base: u64,
    pending: u32,
    code: &'a mut Vec<u8>,
}

impl<'a> ArithmeticEncoder<'a> {
    /// Starts a stripe, whose code replaces what is in `code`.
    pub fn new(code: &'a mut Vec<u8>) -> Self {
        code.clear();
        Self { size: 2 * HALF, base: 0, pending: 0, code }
    }

    #[inline(always)]
    pub fn encode(&mut self, estimate: &mut Estimate, pixel: u32) {
        let surprise = pixel != estimate.expected();
        let lower = self.size - estimate.size();
        // One test, and so one branch, for a surprise and for an interval that is too small.
        if lower >= HALF + ((pixel ^ estimate.expected()) << 16) {
            self.size = lower;
            return;
        }
        // The expected pixel takes the lower part, unless that has become the smaller one.
        let takes_upper = surprise != (lower < estimate.size());
        self.base += u64::from(select_unpredictable(takes_upper, lower, 0));
        self.size = select_unpredictable(takes_upper, estimate.size(), lower);
        estimate.learn(surprise);
        self.renormalise();
    }

    /// Encodes `count` equal pixels that share a context.
    #[inline(always)]
    pub fn encode_run(&mut self, estimate: &mut Estimate, pixel: u32, mut count: u32) {
        loop {
            if pixel == estimate.expected() {
                let room = self.size - HALF;
                if count * estimate.size() <= room {
                    self.size -= count * estimate.size();
                    return;
                }
                count -= room / estimate.size();
                self.size = HALF + room % estimate.size();
            } else if count == 0 {
                return;
            }
            self.encode(estimate, pixel);
            count -= 1;
        }
    }

    /// Ends the code with the number in the interval that has the most zeros at its end.
    pub fn finish(self) {
        let top = self.base + u64::from(self.size) - 1;
        let free_bits = (self.base.wrapping_sub(1) ^ top).ilog2();
        let number = top >> free_bits << free_bits;
        let bits = 16 + self.pending;
        carry(self.code, number >> bits);
        self.code.extend((number << (64 - bits)).to_be_bytes());
    }

    #[inline(always)]
    fn renormalise(&mut self) {
        let shift = doublings(self.size);
        self.size <<= shift;
        self.base <<= shift;
        self.pending += shift;
        if self.pending >= 32 {
            self.pending -= 32;
            let kept = 16 + self.pending;
            write_word(self.code, self.base >> kept);
            self.base &= (1 << kept) - 1;
        }
    }
}

/// Writes 32 bits, and passes the bit above them to the bytes before.
#[cold]
fn write_word(code: &mut Vec<u8>, word: u64) {
    carry(code, word >> 32);
    code.extend((word as u32).to_be_bytes());
}

fn carry(code: &mut [u8], bit: u64) {
    let mut carries = bit != 0;
    for byte in code.iter_mut().rev() {
        if !carries {
            break;
        }
        (*byte, carries) = byte.overflowing_add(1);
    }
}
