//! HDLC framing for the fast carriers, on which a Class 1 modem leaves it to its host.

use crc::{CRC_16_IBM_SDLC, Crc};

const FLAG: u8 = 0x7E;
const CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);

/// Builds a stream of flags and frames.
#[derive(Default)]
pub(super) struct Framer {
    bytes: Vec<u8>,
    bits: usize,
}

impl Framer {
    pub fn flags(&mut self, count: usize) {
        for place in (0..count).flat_map(|_| 0..8) {
            self.push(FLAG >> place & 1);
        }
    }

    /// Adds a frame with its checksum, and the flag that closes it.
    pub fn frame(&mut self, frame: &[u8]) {
        let mut ones = 0;
        for byte in frame.iter().chain(&CHECKSUM.checksum(frame).to_le_bytes()) {
            for bit in (0..8).map(|place| byte >> place & 1) {
                self.push(bit);
                ones = if bit == 1 { ones + 1 } else { 0 };
                if ones == 5 {
                    self.push(0);
                    ones = 0;
                }
            }
        }
        self.flags(1);
    }

    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }

    fn push(&mut self, bit: u8) {
        if self.bits.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.bits / 8] |= bit << (self.bits % 8);
        self.bits += 1;
    }
}

/// The frames of a stream whose checksums are good, without them.
pub(super) fn frames(stream: &[u8]) -> Vec<Vec<u8>> {
    let mut frames = Vec::new();
    let mut frame = Framer::default();
    let mut ones = 0_usize;
    for bit in stream.iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1)) {
        match (bit, ones) {
            (0, 5) => {}
            (0, 6..) => {
                // By now the first seven bits of the flag have been taken for data.
                let Framer { mut bytes, bits } = std::mem::take(&mut frame);
                bytes.truncate(bits / 8);
                if let Some((body, checksum)) = bytes.split_last_chunk()
                    && (ones, bits % 8) == (6, 7)
                    && !body.is_empty()
                    && CHECKSUM.checksum(body) == u16::from_le_bytes(*checksum)
                {
                    frames.push(body.to_vec());
                }
            }
            _ => frame.push(bit),
        }
        ones = if bit == 1 { ones + 1 } else { 0 };
    }
    frames
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stream(frames: &[Vec<u8>]) -> Vec<u8> {
        let mut framer = Framer::default();
        framer.flags(2);
        frames.iter().for_each(|frame| framer.frame(frame));
        framer.finish()
    }

    #[test]
    fn the_checksum_matches_the_known_vectors() {
        assert_eq!(CHECKSUM.checksum(&[0xFF, 0x03, 0x86]).to_le_bytes(), [0x69, 0xCB]);
        assert_eq!(CHECKSUM.checksum(&[0xFF, 0x13, 0x84]).to_le_bytes(), [0xEA, 0x7D]);
    }

    #[test]
    fn a_zero_follows_every_five_ones() {
        // FF 03 is ten ones and six zeros: 11111 0 11111 0 000000.
        assert_eq!(stream(&[vec![0xFF, 0x03, 0x86]])[..4], [0x7E, 0x7E, 0xDF, 0x07]);
    }

    #[test]
    fn one_wrong_bit_costs_at_most_the_two_frames_beside_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let sent: Vec<Vec<u8>> = (0..6)
            .map(|_| (0..20).map(|_| [0xFF, 0x7E, random.u8(..)][random.usize(..3)]).collect())
            .collect();
        let clean = stream(&sent);
        assert_eq!(frames(&clean), sent);
        for bit in 0..clean.len() * 8 {
            let mut hit = clean.clone();
            hit[bit / 8] ^= 1 << (bit % 8);
            let found = frames(&hit);
            assert!(
                found.len() >= 4 && found.iter().all(|frame| sent.contains(frame)),
                "bit {bit}"
            );
        }
    }
}
