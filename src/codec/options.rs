//! How a page is laid out as bits.

use std::fmt;
use std::num::NonZeroU8;

use crate::Resolution;

/// The way pixels become bits. These four are ordered from the largest result to the smallest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Coding {
    /// Modified Huffman: each row on its own (T.4 one-dimensional, "Group 3").
    Mh,
    /// Modified READ: most rows against the one above (T.4 two-dimensional).
    Mr,
    /// Modified modified READ: every row against the one above (T.6, "Group 4").
    Mmr,
    /// Arithmetic coding (T.85). Its header gives the page's size, and of the options only the
    /// resolution applies to it: it is a stream of bytes, the same in a file and on the line.
    Jbig,
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mh => "MH",
            Self::Mr => "MR",
            Self::Mmr => "MMR",
            Self::Jbig => "JBIG",
        })
    }
}

/// Which end of a byte holds the first bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BitOrder {
    /// As in PDF and most files: TIFF's FillOrder 1.
    #[default]
    MsbFirst,
    /// As on a modem's serial port: TIFF's FillOrder 2.
    LsbFirst,
}

impl BitOrder {
    /// A copy of data in this order, with the first bit of each byte highest.
    pub(super) fn first_bit_highest(self, data: &[u8]) -> Vec<u8> {
        let mut copy = data.to_vec();
        if self == Self::LsbFirst {
            super::reverse_bits(&mut copy);
        }
        copy
    }
}

/// Where a row may start. With EOLs, it is the EOL that ends on the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alignment {
    /// Straight after the row before.
    #[default]
    None,
    /// On a byte boundary.
    Byte,
    /// On an even byte, as in TIFF's Compression 32771.
    Word,
}

impl Alignment {
    /// Rows start at multiples of this power of two.
    pub(super) fn bits(self) -> usize {
        match self {
            Self::None => 1,
            Self::Byte => 8,
            Self::Word => 16,
        }
    }
}

/// Whether MH and MR rows are set apart by EOL codes. MMR rows never are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Eols {
    /// As T.4 demands. They let a decoder find its feet after damage.
    #[default]
    Present,
    /// As in TIFF's Compression 2 and in many PDF files.
    Absent,
}

/// Whether the page closes with RTC (MH and MR) or EOFB (MMR).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum EndMark {
    /// As on the line and in a raw file.
    #[default]
    Present,
    /// As in a TIFF strip of MH or MR, whose height is known.
    Absent,
}

/// What [`encode`](super::encode) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The coding.
    pub coding: Coding,
    /// The order of bits in a byte.
    pub bit_order: BitOrder,
    /// Where rows start.
    pub alignment: Alignment,
    /// Whether an EOL comes before each MH or MR row.
    pub eols: Eols,
    /// Whether the page closes with its end mark.
    pub end_mark: EndMark,
    /// In MR, one row in K is one-dimensional. `None` is 2 at standard resolution, else 4.
    pub k: Option<NonZeroU8>,
    /// Fill makes each row with its EOL at least this long, for a receiver's minimum scan time.
    pub min_row_bits: u16,
}

impl EncodeOptions {
    /// The stream as the standard has it: MSB first, unaligned, with its end mark and no fill.
    pub fn new(coding: Coding) -> Self {
        Self {
            coding,
            bit_order: BitOrder::default(),
            alignment: Alignment::default(),
            eols: Eols::default(),
            end_mark: EndMark::default(),
            k: None,
            min_row_bits: 0,
        }
    }
}

/// What [`decode`](super::decode) must know of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// The coding.
    pub coding: Coding,
    /// Pixels in a row.
    pub width: u32,
    /// The number of rows, if a container gives it. The page then has exactly this height.
    pub height: Option<u32>,
    /// The order of bits in a byte.
    pub bit_order: BitOrder,
    /// Where rows start. It matters only where there are no EOLs: fill before one is always skipped.
    pub alignment: Alignment,
    /// Whether MH and MR rows have EOLs.
    pub eols: Eols,
    /// The resolution to give the page, since no stream carries one.
    pub resolution: Resolution,
    /// Whether to mend damaged MH, MR and MMR rows by guessing at the bits that were sent. They
    /// are still reported, as [guessed](super::Damage::guessed). Sound data takes no longer, and a
    /// damaged page a bounded time.
    pub repair: bool,
}

impl DecodeOptions {
    /// A stream as the standard has it, MSB first, of unknown height and fine resolution.
    pub fn new(coding: Coding, width: u32) -> Self {
        Self {
            coding,
            width,
            height: None,
            bit_order: BitOrder::default(),
            alignment: Alignment::default(),
            eols: Eols::default(),
            resolution: Resolution::FINE,
            repair: false,
        }
    }

    /// Whether an EOL closes each row.
    pub(super) fn has_eols(&self) -> bool {
        self.eols == Eols::Present && self.coding != Coding::Mmr
    }
}
