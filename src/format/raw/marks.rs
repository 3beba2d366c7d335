//! Where pages may start, found without decoding the ones before.

use crate::codec::{BitOrder, Coding, DecodeOptions, later_jbig_headers};

/// More than a page of dithered photograph takes.
const LONGEST_PAGE_BYTES: usize = 2 << 20;

/// Where the next MMR page starts, when a fault keeps the decoder from reaching this one's end.
pub(super) fn after_eofb(data: &[u8], options: &DecodeOptions) -> Option<usize> {
    const EOFB: u32 = 0x00_1001;
    let mut recent = u32::MAX;
    let ends_it = |&byte: &u8| {
        recent = recent << 8 | u32::from(first_bit_highest(byte, options.bit_order));
        (0..8).any(|padding| recent >> padding & 0xFF_FFFF == EOFB)
    };
    data.iter().position(ends_it).filter(|_| options.coding == Coding::Mmr).map(|last| last + 1)
}

/// Where a page may start after one of which nothing can be read, the nearest first.
/// `before` is how the last readable page was coded.
pub(super) fn possible_starts(data: &[u8], before: Option<DecodeOptions>) -> Vec<usize> {
    let data = &data[..data.len().min(LONGEST_PAGE_BYTES)];
    match before {
        Some(options) if options.coding == Coding::Jbig => later_jbig_headers(data).collect(),
        Some(options) => after_end_marks(data, options.bit_order),
        None => {
            let orders = [BitOrder::MsbFirst, BitOrder::LsbFirst];
            let mut starts = orders.map(|order| after_end_marks(data, order)).concat();
            starts.sort_unstable();
            starts.dedup();
            // A header is the surer sign.
            later_jbig_headers(data).chain(starts).collect()
        }
    }
}

/// Every end mark opens with two EOLs, with at most a tag bit between them. That is the whole of
/// EOFB, and the decoder passes over the rest of an RTC.
fn after_end_marks(data: &[u8], bit_order: BitOrder) -> Vec<usize> {
    const EOL_ZEROS: usize = 11;
    let mut starts = Vec::new();
    let (mut eols, mut after_eol, mut after_one) = (0, 0, 0);
    for (index, &byte) in data.iter().enumerate() {
        let mut ones = first_bit_highest(byte, bit_order);
        while ones != 0 {
            let bit = ones.leading_zeros() as usize;
            ones ^= 0x80 >> bit;
            let at = index * 8 + bit;
            if at - after_one >= EOL_ZEROS {
                (eols, after_eol) = (eols + 1, at + 1);
                starts.extend((eols == 2).then_some(index + 1));
            } else if at != after_eol {
                eols = 0;
            }
            after_one = at + 1;
        }
    }
    starts
}

fn first_bit_highest(byte: u8, bit_order: BitOrder) -> u8 {
    if bit_order == BitOrder::MsbFirst { byte } else { byte.reverse_bits() }
}
