//! A page as T.4's one-dimensional code sees it: runs of white and black.

use std::collections::BTreeMap;
use std::fmt;

use faxwright_tables::{self as tables, Code};

use super::huffman;
use crate::{Colour, Page, codec};

/// The runs of one colour. Each is a whole run as T.4 codes it, so a row that starts with black
/// has an empty white run first. With no runs, every figure is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunStatistics {
    /// How many there are.
    pub runs: u64,
    /// Bits per run that no code for single runs can go below.
    pub entropy: f64,
    /// Bits per run under the standard's code.
    pub mh_bits: f64,
    /// Bits per run under a Huffman code built for these very runs, its table not counted.
    pub huffman_bits: f64,
    /// `entropy / mh_bits`.
    pub efficiency: f64,
}

/// For white and for black, how often each length of run comes.
#[derive(Clone, Debug, Default)]
pub struct Histograms([BTreeMap<u32, u64>; 2]);

impl Histograms {
    pub fn count(&mut self, page: &Page) {
        let mut counts = vec![[0; 2]; page.width() as usize + 1];
        for row in page.rows() {
            for (index, run) in codec::runs(row, page.width()).enumerate() {
                counts[run as usize][index % 2] += 1;
            }
        }
        for (colour, histogram) in self.0.iter_mut().enumerate() {
            for (run, counts) in (0..).zip(&counts).filter(|(_, counts)| counts[colour] > 0) {
                *histogram.entry(run).or_default() += counts[colour];
            }
        }
    }

    pub fn add(&mut self, other: &Self) {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            theirs.iter().for_each(|(&run, count)| *ours.entry(run).or_default() += count);
        }
    }

    pub fn of(&self, colour: Colour) -> &BTreeMap<u32, u64> {
        &self.0[usize::from(colour == Colour::Black)]
    }

    pub fn statistics(&self, colour: Colour) -> RunStatistics {
        let counts: Vec<_> = self.of(colour).values().copied().collect();
        let lengths = self.of(colour).keys().map(|&run| f64::from(mh_bits(colour, run)));
        let (entropy, mh_bits) = (huffman::entropy(&counts), huffman::mean(&counts, lengths));
        RunStatistics {
            runs: counts.iter().sum(),
            entropy,
            mh_bits,
            huffman_bits: huffman::mean_length(&counts),
            efficiency: if counts.is_empty() { 0.0 } else { entropy / mh_bits },
        }
    }
}

/// One run of a row, with the words that MH gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodedRun {
    /// The pixels to its left.
    pub start: u32,
    /// Its colour.
    pub colour: Colour,
    /// Its length in pixels.
    pub length: u32,
    /// Any make-up words, then the terminating one.
    pub words: Vec<CodeWord>,
}

impl CodedRun {
    /// The length of all its words.
    pub fn bits(&self) -> u32 {
        mh_bits(self.colour, self.length)
    }
}

/// A word of the standard's code. As text it is its bits, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeWord {
    pixels: u32,
    code: Code,
}

impl CodeWord {
    /// The pixels that it stands for.
    pub fn pixels(&self) -> u32 {
        self.pixels
    }
}

impl fmt::Display for CodeWord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:01$b}", self.code.bits, self.code.len as usize)
    }
}

/// The runs of the row `y`, counted from 0, or `None` if the page has no such row.
pub fn coded_runs(page: &Page, y: u32) -> Option<Vec<CodedRun>> {
    let runs = coloured_runs(page.rows().nth(y as usize)?, page.width());
    let coded = runs.scan(0, |end, (colour, length)| {
        *end += length;
        let words = words(colour, length).collect();
        Some(CodedRun { start: *end - length, colour, length, words })
    });
    Some(coded.collect())
}

pub fn coloured_runs(row: &[u8], width: u32) -> impl Iterator<Item = (Colour, u32)> {
    [Colour::White, Colour::Black].into_iter().cycle().zip(codec::runs(row, width))
}

/// The bits that the standard's code gives a run.
pub fn mh_bits(colour: Colour, run: u32) -> u32 {
    words(colour, run).map(|word| word.code.len).sum()
}

fn words(colour: Colour, run: u32) -> impl Iterator<Item = CodeWord> {
    let colour = match colour {
        Colour::White => tables::Colour::White,
        Colour::Black => tables::Colour::Black,
    };
    tables::run_codes(colour, run).map(|(pixels, code)| CodeWord { pixels, code })
}
