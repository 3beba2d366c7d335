//! Huffman coding, with the words of each length numbered in order, as in Deflate.

use super::bits::Writer;
use super::runs::{Runs, Table};
use crate::analysis::huffman::code_lengths;

/// The bits and the length of the word for each run up to the longest.
fn words(table: &Table) -> Vec<(u64, u32)> {
    let (runs, counts): (Vec<_>, Vec<_>) = table.counts().unzip();
    let mut words = vec![(0, 0); runs.last().map_or(0, |longest| longest + 1)];
    let mut by_length: Vec<_> = code_lengths(&counts).into_iter().zip(runs).collect();
    by_length.sort_unstable();
    let (mut next, mut last_length) = (0, 0);
    for (length, run) in by_length {
        next <<= length - last_length;
        words[run] = (next, length);
        (next, last_length) = (next + 1, length);
    }
    words
}

pub fn encode(runs: &Runs) -> Vec<u8> {
    let (words, mut code) = (runs.tables.each_ref().map(words), Writer::default());
    for (colour, run) in runs.iter() {
        let (bits, length) = words[colour][run];
        code.put(bits, length);
    }
    code.finish()
}

/// Gives the next run of a colour at each call.
#[cfg(test)]
pub fn decoder(code: &[u8], tables: &[Table; 2]) -> impl FnMut(usize) -> usize {
    let runs: [std::collections::HashMap<_, _>; 2] =
        tables.each_ref().map(|table| words(table).into_iter().zip(0..).collect());
    let mut code = super::bits::Reader::new(code);
    move |colour| {
        let mut bits = 0;
        let mut word = |length| {
            bits = bits << 1 | code.take(1);
            runs[colour].get(&(bits, length)).copied()
        };
        (1..64).find_map(&mut word).expect("every code is complete")
    }
}
