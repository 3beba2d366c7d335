//! The kernel for any processor, 64 pixels at a time. The others must agree with it.

use faxwright_tables::Lanes;

use super::{Job, Kernel};
use crate::codec::cold_path;

#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
    const HAS_LANES: bool = false;

    #[inline(never)]
    fn run<J: Job>(self, job: J) -> J::Output {
        job.run(self)
    }

    #[inline(always)]
    fn find(self, row: &[u8], changes: &mut [u16]) -> usize {
        let (words, rest) = row.as_chunks();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        let (mut count, mut before) = (0, 0);
        for (index, &bytes) in words.iter().chain((!rest.is_empty()).then_some(&last)).enumerate() {
            let word = u64::from_be_bytes(bytes);
            let mut edges = word ^ (before << 63 | word >> 1);
            before = word;
            // From the right, since the lowest bit is the cheapest to clear.
            let mut slot = count + if edges == 0 { continue } else { edges.count_ones() as usize };
            count = slot;
            while edges != 0 {
                slot -= 1;
                changes[slot] = (index * 64 + 63) as u16 - edges.trailing_zeros() as u16;
                edges &= edges - 1;
            }
        }
        count
    }

    /// Each run overwrites the eight bytes from the one that it starts in. What the runs before it
    /// have there stays in a register: reading it back would wait on the last store.
    #[inline(always)]
    fn paint(self, black_runs: &[[u16; 2]], count: usize, row: &mut [u8]) {
        let (mut word_left, mut word) = (0, 0_u64);
        for &run in &black_runs[..count] {
            let [start, end] = run.map(u32::from);
            let left = start & !7;
            if end - left < 64 {
                let own = u64::MAX >> (start - left) ^ u64::MAX >> (end - left);
                (word_left, word) = (left, word.unbounded_shl(left - word_left) | own);
                row[left as usize / 8..][..8].copy_from_slice(&word.to_be_bytes());
            } else {
                cold_path();
                fill(run, row);
                (word_left, word) = (end & !7, !(u64::MAX >> (end % 8)));
            }
        }
    }

    fn match_lanes(self, row: &[u16; 8], above: &[u16; 10]) -> u64 {
        u64::from_le_bytes(std::array::from_fn(|lane| {
            let (a1, b1) = (row[lane], above[lane + 1]);
            let is_fit = a1.abs_diff(b1) <= 3 && (above[lane]..above[lane + 2]).contains(&a1);
            if is_fit { a1.wrapping_sub(b1).wrapping_add(3) as u8 } else { u8::MAX }
        }))
    }

    fn follow_lanes(self, lanes: &Lanes, above: &[u16; 9], row: &mut [u16; 8]) -> Option<usize> {
        *row = std::array::from_fn(|lane| {
            above[lane + 1].wrapping_add_signed(lanes.offsets[lane].into())
        });
        (0..8)
            .find(|&lane| above[lane + 1].wrapping_sub(above[lane]) < lanes.least_runs[lane].into())
    }
}

/// Adds a run that reaches beyond the byte that it starts in.
#[inline(always)]
pub fn fill(run: [u16; 2], row: &mut [u8]) {
    let [start, end] = run.map(usize::from);
    if let [first, whole @ .., last] = &mut row[start / 8..=end / 8] {
        *first |= 0xFF >> (start % 8);
        whole.fill(0xFF);
        *last |= !(0xFF >> (end % 8));
    }
}
