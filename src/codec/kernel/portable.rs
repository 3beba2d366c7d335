//! The kernel for any processor, 64 pixels at a time. The others must agree with it.

use super::{Kernel, Toggles};

#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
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
}

#[inline(always)]
pub fn paint(black_runs: &[[u16; 2]], toggles: &mut Toggles, row: &mut [u8]) {
    let (Some(&[left, _]), Some(&[_, right])) = (black_runs.first(), black_runs.last()) else {
        return;
    };
    toggles.mark(black_runs);
    let (first, last) = (usize::from(left / 64), usize::from(right / 64));
    let (whole, rest) = row[first * 8..].split_at_mut((last - first) * 8);
    let mut black = 0;
    for (bytes, toggled) in whole.as_chunks_mut().0.iter_mut().zip(&mut toggles.0[first..]) {
        let word = std::mem::take(toggled) ^ black;
        black = (word & 1).wrapping_neg();
        *bytes = word.to_be_bytes();
    }
    let word = (std::mem::take(&mut toggles.0[last]) ^ black).to_be_bytes();
    match rest.first_chunk_mut() {
        Some(bytes) => *bytes = word,
        None => rest.copy_from_slice(&word[..rest.len()]),
    }
}
