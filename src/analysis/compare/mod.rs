//! What the textbook's methods make of a page, to set beside the standard's fixed code.
//!
//! Each is a real coder, and its figure is the length of what it wrote. Only the tests need the
//! decoders, which prove that nothing was left out.

mod adaptive;
mod arithmetic;
mod bits;
mod huffman;
mod lz77;
mod lz78;
mod lz78_rl;
mod ppm;
mod runs;
mod shannon_fano;
#[cfg(test)]
mod tests;

use super::{TooLarge, check_size};
use crate::Page;
use runs::Runs;

/// A page's size in bytes under the textbook's methods.
///
/// The first five code its run lengths, with a model for each colour and no table counted. The
/// other three code its packed pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Each word is the first ceil(log2(1/p)) + 1 bits of the middle of its symbol's interval.
    pub shannon_fano: u64,
    /// The best prefix code.
    pub huffman: u64,
    /// Arithmetic coding with the page's own counts.
    pub arithmetic: u64,
    /// Arithmetic coding with counts that are learnt on the way.
    pub adaptive_arithmetic: u64,
    /// Arithmetic coding that predicts each run from the two before it.
    pub ppm: u64,
    /// Triples of distance, length and next byte, in a window of 4,096 bytes.
    pub lz77: u64,
    /// Pairs of phrase and next byte.
    pub lz78: u64,
    /// The same after a run-length pass.
    pub lz78_rl: u64,
}

impl Comparison {
    /// Codes the page in every way.
    ///
    /// ```
    /// use faxwright::analysis::Comparison;
    /// use faxwright::{Page, Resolution};
    ///
    /// let sizes = Comparison::of(&Page::blank(1728, 800, Resolution::FINE)?)?;
    /// assert_eq!(sizes.huffman, 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the page has more than 80 million pixels.
    pub fn of(page: &Page) -> Result<Self, TooLarge> {
        check_size(page)?;
        let (runs, bytes) = (Runs::of(page), page.data());
        let size = |code: Vec<u8>| code.len() as u64;
        Ok(Self {
            shannon_fano: size(shannon_fano::encode(&runs)),
            huffman: size(huffman::encode(&runs)),
            arithmetic: size(arithmetic::encode(&runs)),
            adaptive_arithmetic: size(adaptive::encode(&runs)),
            ppm: size(ppm::encode(&runs)),
            lz77: size(lz77::encode(bytes)),
            lz78: size(lz78::encode(bytes)),
            lz78_rl: size(lz78_rl::encode(bytes)),
        })
    }

    /// Takes in a further page.
    pub fn add(&mut self, other: &Self) {
        self.shannon_fano += other.shannon_fano;
        self.huffman += other.huffman;
        self.arithmetic += other.arithmetic;
        self.adaptive_arithmetic += other.adaptive_arithmetic;
        self.ppm += other.ppm;
        self.lz77 += other.lz77;
        self.lz78 += other.lz78;
        self.lz78_rl += other.lz78_rl;
    }
}
