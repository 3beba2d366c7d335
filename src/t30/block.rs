//! A page cut into numbered frames, up to 256 to a block (T.4 annex A).

use std::collections::BTreeMap;
use std::time::Duration;

use super::Speed;
use super::capabilities::FrameSize;
use super::hdlc::{self, Framer};
use super::signal::{ADDRESS, MORE};

pub(super) const FRAMES_IN_BLOCK: usize = 256;
/// A frame of page data.
const FCD: u8 = 0x06;
/// Return to control: the end of a burst.
const RCP: u8 = 0x86;
const OPENING_FLAGS: Duration = Duration::from_millis(200);

/// A bit for each frame of a block, set if it is wanted again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FrameMap(pub(super) [u8; FRAMES_IN_BLOCK / 8]);

impl FrameMap {
    pub(super) fn wants(&self, number: u8) -> bool {
        self.0[usize::from(number / 8)] & (1 << (number % 8)) != 0
    }
}

/// Frames, with their numbers, as the bits to send on one carrier.
pub(super) fn burst(frames: &[(u8, &[u8])], speed: Speed) -> Vec<u8> {
    let mut framer = Framer::default();
    framer.flags(speed.bytes_in(OPENING_FLAGS));
    for &(number, data) in frames {
        framer.frame(&[&[ADDRESS, MORE, FCD, number], data].concat());
    }
    for _ in 0..3 {
        framer.frame(&[ADDRESS, MORE, RCP]);
    }
    framer.flags(2);
    // A modem idles on ones, and some garble the first byte after them.
    [vec![0xFF], framer.finish()].concat()
}

/// What a carrier brought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Burst {
    /// Frames that the block lacked.
    pub new_frames: usize,
    /// Whether it was heard to its end.
    pub ended: bool,
}

/// The frames of a block that have arrived so far.
#[derive(Default)]
pub(super) struct Block {
    frames: BTreeMap<u8, Vec<u8>>,
    /// How many the sender says there are; 0 until it has.
    count: usize,
}

impl Block {
    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn take_burst(&mut self, stream: &[u8]) -> Burst {
        let (held, mut ended) = (self.frames.len(), false);
        for frame in hdlc::frames(stream) {
            match frame[..] {
                [ADDRESS, _, FCD, number, ref data @ ..]
                    if data.len() <= FrameSize::Large as usize =>
                {
                    self.frames.insert(number, data.into());
                }
                [ADDRESS, _, RCP] => ended = true,
                _ => {}
            }
        }
        Burst { new_frames: self.frames.len() - held, ended }
    }

    /// Takes the count from a PPS. After a resend it covers only that burst, and a burst of no
    /// frames is announced as one of 256.
    pub fn expect(&mut self, frames: usize) {
        let may_mean_none = frames == FRAMES_IN_BLOCK && (self.count > 0 || self.is_empty());
        let highest = self.frames.keys().next_back().map_or(0, |&number| usize::from(number) + 1);
        self.count = self.count.max(highest).max(if may_mean_none { 0 } else { frames });
        // One damaged frame in 65,536 passes its checksum, and its length may give it away.
        let is_full = |length| {
            [FrameSize::Small, FrameSize::Large].iter().any(|&size| size as usize == length)
        };
        self.frames
            .retain(|&number, data| usize::from(number) + 1 == self.count || is_full(data.len()));
    }

    /// The frames to ask for, and how many they are. `None` once the block is whole.
    pub fn missing(&self) -> Option<(FrameMap, usize)> {
        let mut map = [0xFF; FRAMES_IN_BLOCK / 8];
        for number in self.frames.keys() {
            map[usize::from(number / 8)] &= !(1 << (number % 8));
        }
        let missing = self.count.saturating_sub(self.frames.len());
        (missing > 0 || self.is_empty()).then_some((FrameMap(map), missing))
    }

    /// The data of the frames that arrived, in order. The block is then ready for the next.
    pub fn take_data(&mut self) -> Vec<u8> {
        std::mem::take(self).frames.into_values().flatten().collect()
    }

    /// Drops every frame after the first that is missing.
    pub fn cut_at_gap(&mut self) {
        if let Some(gap) = (0..=u8::MAX).find(|number| !self.frames.contains_key(number)) {
            self.frames.split_off(&gap);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block_of(frames: &[(u8, &[u8])], count: usize) -> Block {
        let mut block = Block::default();
        assert!(block.take_burst(&burst(frames, Speed::SLOWEST)).ended);
        block.expect(count);
        block
    }

    #[test]
    fn keeps_the_first_count_through_a_resend() {
        let mut block = block_of(&[(0, &[1; 64])], 3);
        block.take_burst(&burst(&[(1, &[2; 64])], Speed::SLOWEST));
        block.expect(2);
        let (map, missing) = block.missing().unwrap();
        assert_eq!((map.0[0], missing), (0xFC, 1));
    }

    #[test]
    fn an_empty_burst_announced_as_256_frames_does_not_stretch_the_block() {
        let mut block = block_of(&[], 256);
        assert!(block.missing().is_some());
        block.take_burst(&burst(&[(0, &[7; 10])], Speed::SLOWEST));
        block.expect(1);
        block.expect(256);
        assert_eq!(block.missing(), None);
        assert_eq!(block.take_data(), [7; 10]);
    }

    #[test]
    fn asks_again_for_a_short_frame_unless_it_is_the_last() {
        let block = block_of(&[(0, &[1; 256]), (1, &[2; 200]), (2, &[3; 9])], 3);
        assert_eq!(block.missing().unwrap().0.0[0], 0xFA);
    }
}
