//! A page cut into numbered frames, up to 256 to a block (T.4 annex A).

use std::collections::BTreeMap;

use super::capabilities::FrameSize;
use super::fcf::{Fcf, Role};
use super::signal::{ADDRESS, FRAMES_IN_BLOCK, FrameMap, MORE};

/// The frames of one burst: an FCD for each piece of data with its number, and three RCP.
pub(super) fn burst(pieces: &[(u8, &[u8])]) -> Vec<Vec<u8>> {
    let head = |fcf: Fcf| [ADDRESS, MORE, fcf.code(Role::Answerer)];
    let fcd = |&(number, data): &(u8, &[u8])| [&head(Fcf::Fcd)[..], &[number], data].concat();
    pieces.iter().map(fcd).chain(std::iter::repeat_n(head(Fcf::Rcp).into(), 3)).collect()
}

/// Whether these frames include an RCP, which shows that their burst was heard to its end.
pub(super) fn has_rcp(frames: &[Vec<u8>]) -> bool {
    // Some senders mirror its bytes.
    let is_rcp = |code: u8| Fcf::parse(code) == Some(Fcf::Rcp);
    frames.iter().any(
        |frame| matches!(frame[..], [ADDRESS, _, code] if is_rcp(code) || is_rcp(code.reverse_bits())),
    )
}

/// The frames of a block that have arrived so far.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Block {
    frames: BTreeMap<u8, Vec<u8>>,
    /// How many the sender says there are; 0 until it has.
    count: usize,
}

impl Block {
    /// The FCD frames among these.
    pub fn of(frames: &[Vec<u8>]) -> Self {
        let piece = |frame: &Vec<u8>| match frame[..] {
            [ADDRESS, _, code, number, ref data @ ..]
                if Fcf::parse(code) == Some(Fcf::Fcd)
                    && data.len() <= FrameSize::Large as usize =>
            {
                Some((number, data.into()))
            }
            _ => None,
        };
        Self { frames: frames.iter().filter_map(piece).collect(), count: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    /// How many frames there are up to the last that arrived.
    pub fn extent(&self) -> usize {
        self.frames.keys().next_back().map_or(0, |&number| usize::from(number) + 1)
    }

    /// Whether a frame is missing before the last that arrived.
    pub fn has_gap(&self) -> bool {
        self.frames.len() < self.extent()
    }

    /// Whether the two can be parts of one block: no frame is in both with different data.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let agrees = |(number, data)| other.frames.get(number).is_none_or(|own| own == data);
        self.frames.iter().all(agrees)
    }

    /// Adds the other's frames, and returns whether any was new.
    pub fn merge(&mut self, other: Self) -> bool {
        let held = self.frames.len();
        self.frames.extend(other.frames);
        self.frames.len() > held
    }

    /// Takes the count from a PPS. After a resend it covers only that burst, and a burst of no
    /// frames is announced as one of 256.
    pub fn expect(&mut self, frames: usize) {
        let may_mean_none = frames == FRAMES_IN_BLOCK && (self.count > 0 || self.is_empty());
        self.count = self.count.max(self.extent()).max(if may_mean_none { 0 } else { frames });
        // One damaged frame in 65,536 passes its checksum, and its length may give it away.
        let is_full = |length| {
            [FrameSize::Small, FrameSize::Large].iter().any(|&size| size as usize == length)
        };
        let last = self.extent();
        self.frames.retain(|&number, data| {
            is_full(data.len()) || (usize::from(number) + 1 == last && last + 1 >= self.count)
        });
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

    /// The data of the frames that arrived, in order.
    pub fn data(&self) -> Vec<u8> {
        self.frames.values().flatten().copied().collect()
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

    fn block_of(pieces: &[(u8, &[u8])], count: usize) -> Block {
        let mut block = Block::of(&burst(pieces));
        block.expect(count);
        block
    }

    #[test]
    fn keeps_the_first_count_through_a_resend() {
        let mut block = block_of(&[(0, &[1; 64])], 3);
        block.merge(Block::of(&burst(&[(1, &[2; 64])])));
        block.expect(2);
        let (map, missing) = block.missing().unwrap();
        assert_eq!((map.0[0], missing), (0xFC, 1));
    }

    #[test]
    fn an_empty_burst_announced_as_256_frames_does_not_stretch_the_block() {
        let mut block = block_of(&[], 256);
        assert!(block.missing().is_some());
        block.merge(Block::of(&burst(&[(0, &[7; 10])])));
        block.expect(1);
        block.expect(256);
        assert_eq!(block.missing(), None);
        assert_eq!(block.data(), [7; 10]);
    }

    #[test]
    fn asks_again_for_a_short_frame_unless_it_is_the_last() {
        let block = block_of(&[(0, &[1; 256]), (1, &[2; 200]), (2, &[3; 9])], 3);
        assert_eq!(block.missing().unwrap().0.0[0], 0xFA);
    }

    #[test]
    fn one_rcp_ends_a_burst_even_if_it_is_mirrored() {
        assert!(has_rcp(&[vec![0xFF, 0x03, 0x86]]) && has_rcp(&[vec![0xFF, 0xC0, 0x61]]));
        assert!(!has_rcp(&burst(&[(0, &[1; 64])])[..1]));
    }
}
