//! How long a stream keeps the line busy.
//!
//! The time for the data follows from T.30. The times for the signals around it were measured in
//! calls to spandsp over the test line; other machines differ by a second or two.

use std::num::NonZeroU32;

use crate::Page;
use crate::codec::{self, Coding, EncodeOptions};

/// The answer tone, the exchange of capabilities, the training check and the farewell.
pub const OPENING_AND_CLOSING: f64 = 11.6;
/// Starting the carrier, and having a page confirmed without error correction.
const PER_PAGE: f64 = 2.7;
/// The same for a block of frames under error correction.
const PER_BLOCK: f64 = 2.85;

const FRAME_BYTES: usize = 256;
const BLOCK_FRAMES: usize = 256;
/// Address, control, type, number, two bytes of checksum and a flag.
const FRAME_OVERHEAD_BYTES: usize = 7;

/// The call that times are estimated for: one with no errors, to a machine that needs no fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// Bits per second.
    pub speed: NonZeroU32,
    /// Whether error correction is on. MMR and JBIG need it.
    pub ecm: bool,
}

impl Default for Line {
    /// 14,400 bit/s with error correction.
    fn default() -> Self {
        Self { speed: const { NonZeroU32::new(14_400).unwrap() }, ecm: true }
    }
}

impl Line {
    pub(super) fn carries(self, coding: Coding) -> bool {
        self.ecm || coding <= Coding::Mr
    }

    /// The coding that nearly every far end can be counted on for.
    pub(super) fn usual_coding(self) -> Coding {
        if self.ecm { Coding::Mmr } else { Coding::Mh }
    }

    /// The time for a page in the usual coding.
    pub(super) fn page_seconds(self, page: &Page) -> f64 {
        let coding = self.usual_coding();
        self.stream_seconds(&codec::encode(page, &EncodeOptions::new(coding)), coding)
    }

    /// The time for a page's stream, as it is in a file, and for its confirmation.
    pub(super) fn stream_seconds(self, stream: &[u8], coding: Coding) -> f64 {
        let sending = |bits: usize| bits as f64 / f64::from(self.speed.get());
        if !self.ecm {
            return PER_PAGE + sending(8 * stream.len());
        }
        let frames = stream.len().div_ceil(FRAME_BYTES);
        let bits =
            8 * frames * (FRAME_BYTES + FRAME_OVERHEAD_BYTES) + inserted_zeros(stream, coding);
        PER_BLOCK * frames.div_ceil(BLOCK_FRAMES) as f64 + sending(bits)
    }
}

/// HDLC puts a zero after every five ones, which makes MMR's blank rows a fifth longer.
fn inserted_zeros(stream: &[u8], coding: Coding) -> usize {
    let (mut ones, mut zeros) = (0, 0);
    for &byte in stream {
        let low_bit_first = if coding == Coding::Jbig { byte } else { byte.reverse_bits() };
        for bit in 0..8 {
            ones = (ones % 5 + 1) * (low_bit_first >> bit & 1);
            zeros += usize::from(ones == 5);
        }
    }
    zeros
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_inserted_zeros_in_the_order_of_the_line() {
        assert_eq!(inserted_zeros(&[0xFF; 5], Coding::Mmr), 8);
        assert_eq!(inserted_zeros(&[0x07, 0xC0], Coding::Mmr), 1);
        assert_eq!(inserted_zeros(&[0x07, 0xC0], Coding::Jbig), 0);
    }

    #[test]
    fn a_page_of_two_blocks_is_confirmed_twice() {
        let seconds = |bytes| Line::default().stream_seconds(&vec![0; bytes], Coding::Mmr);
        assert!(seconds(65_537) - seconds(65_536) > PER_BLOCK);
    }
}
