//! A page's size under the fax codings, and under TIFF's general ones for comparison.

use tiff::encoder::compression::{CompressionAlgorithm, Deflate, Lzw, Packbits};

use crate::Page;

/// Bytes, without any container. The fax codings are raw streams with their EOLs and end marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Packed pixels, each row padded to a byte.
    pub raw: u64,
    /// Modified Huffman.
    pub mh: u64,
    /// Modified READ, with the standard's K for the page's resolution.
    pub mr: u64,
    /// Modified modified READ.
    pub mmr: u64,
    /// JBIG.
    pub jbig: u64,
    /// PackBits, a row at a time as TIFF demands.
    pub packbits: u64,
    /// LZW, with the page as one strip.
    pub lzw: u64,
    /// Deflate at level 6, with the page as one strip.
    pub deflate: u64,
}

impl Sizes {
    pub(super) fn of(page: &Page, streams: &[Vec<u8>; 4]) -> Self {
        let [mh, mr, mmr, jbig] = streams.each_ref().map(|stream| stream.len() as u64);
        Self {
            raw: page.data().len() as u64,
            mh,
            mr,
            mmr,
            jbig,
            packbits: page.rows().map(|row| compressed(Packbits, row)).sum(),
            lzw: compressed(Lzw, page.data()),
            deflate: compressed(Deflate::default(), page.data()),
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.raw += other.raw;
        self.mh += other.mh;
        self.mr += other.mr;
        self.mmr += other.mmr;
        self.jbig += other.jbig;
        self.packbits += other.packbits;
        self.lzw += other.lzw;
        self.deflate += other.deflate;
    }
}

fn compressed(mut compressor: impl CompressionAlgorithm, bytes: &[u8]) -> u64 {
    let size = compressor.write_to(&mut std::io::sink(), bytes);
    size.expect("a sink takes everything, and no row is empty")
}
