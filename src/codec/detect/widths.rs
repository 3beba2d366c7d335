//! The widths that are worth trying for a stream.

use std::collections::BTreeMap;

use crate::codec::changes::Changes;
use crate::codec::decode::{reader, rows};
use crate::codec::kernel::Portable;
use crate::codec::{Coding, DecodeOptions, Eols};
use crate::limits::MAX_WIDTH;
use crate::page::FAX_WIDTHS;

/// T.4's other widths, then A4 and Letter as scanners give them at 200, 300 and 600 dpi.
const RARER: [u32; 15] =
    [2592, 3072, 3456, 3648, 4096, 4864, 1216, 864, 1654, 1700, 2480, 2550, 4960, 4961, 5100];

fn usual() -> impl Iterator<Item = u32> {
    FAX_WIDTHS.into_iter().chain(RARER)
}

fn is_usual(width: u32) -> bool {
    usual().any(|usual| usual == width)
}

/// The likeliest first.
pub fn candidates(sample: &[u8], layout: &DecodeOptions) -> Vec<u32> {
    if layout.eols == Eols::Present {
        return commonest_between_eols(sample, layout.coding).into_iter().collect();
    }
    let mut widths = Vec::from_iter(usual());
    if layout.coding == Coding::Mmr {
        widths.extend(
            rightmost_changes(sample, layout).into_iter().filter(|&width| !is_usual(width)),
        );
    }
    widths
}

/// One-dimensional rows state their width: it is the sum of the runs up to the EOL.
fn commonest_between_eols(sample: &[u8], coding: Coding) -> Option<u32> {
    const ROWS_TO_ASK: usize = 100;
    let mut row = Changes::new(MAX_WIDTH);
    let mut votes = BTreeMap::new();
    let eols =
        std::iter::successors(reader::next_eol(sample, 0), |eol| reader::next_eol(sample, eol.end));
    for eol in eols.take(ROWS_TO_ASK) {
        let tag = usize::from(coding == Coding::Mr);
        if tag == 1 && reader::window_at(sample, eol.end) >> 63 == 0 {
            continue;
        }
        let width = match rows::one_dimensional(sample, eol.end + tag, &mut row) {
            Ok(_) => MAX_WIDTH,
            Err(stop)
                if reader::window_at(sample, stop.at).leading_zeros() as usize
                    >= reader::EOL_ZEROS =>
            {
                stop.x
            }
            Err(_) => 0,
        };
        *votes.entry(width).or_insert(0) += 1;
    }
    votes.remove(&0);
    votes.into_iter().max_by_key(|&(width, count)| (count, is_usual(width))).map(|(width, _)| width)
}

/// MMR reads alike at any greater width until a horizontal-mode run first ends at the true edge.
/// That change lies right of all before it, and the reading goes wrong soon after.
fn rightmost_changes(sample: &[u8], layout: &DecodeOptions) -> Vec<u32> {
    const MOST_CANDIDATES: usize = 48;
    let (mut row, mut above) = (Changes::new(MAX_WIDTH), Changes::new(MAX_WIDTH));
    let (mut records, mut at) = (Vec::new(), 0);
    loop {
        let reading = rows::two_dimensional(Portable, sample, at, &mut row, &above);
        // A change near the assumed edge says only that the row ended in black.
        for x in row.slots[1..row.end].iter().map(|&x| u32::from(x)).filter(|&x| x < MAX_WIDTH / 2)
        {
            if records.last().map_or(0, |&record| record) < x {
                records.push(x);
            }
        }
        let Ok(end) = reading else { break };
        at = end.next_multiple_of(layout.alignment.bits());
        std::mem::swap(&mut row, &mut above);
    }
    // Where ink reaches the edge, changes are coded against it, and the edge lies a little further.
    let beyond = records.last().into_iter().flat_map(|&last| last + 1..=last + 8);
    records.iter().copied().rev().take(MOST_CANDIDATES).chain(beyond).collect()
}
