//! One row's changes as code words.

use faxwright_tables::{HORIZONTAL, PASS, RUN_CODES, VERTICAL, four_verticals};

use super::writer::{BitWriter, CAPACITY, Cursor};
use crate::codec::changes::{Changes, window};
use crate::codec::cold_path;
use crate::codec::kernel::{BATCH, Batch, Job, Kernel, Portable};

const WHITE: usize = 0;
const LONGEST_MAKE_UP: usize = 2560;

/// The most bytes that a row with this many changes takes in any coding, under one with that many.
pub fn most_bytes(row: &Changes, above: &Changes) -> usize {
    (row.end + 1) * 4 + above.end + row.width as usize / 1024
}

/// The bits that a row's code takes: against the row above, or else on its own.
pub fn row_bits(row: &Changes, above: Option<&Changes>, scratch: &mut Vec<u8>) -> usize {
    scratch.resize(scratch.len().max(most_bytes(row, above.unwrap_or(row)) + 16), 0);
    let mut writer = BitWriter::resume(scratch, Cursor::default());
    match above {
        Some(above) => two_dimensional(Portable, &mut writer, row, above),
        None => one_dimensional(Portable, &mut writer, row),
    }
    writer.bits_written()
}

/// Takes up to 25 bits, and leaves the flush to the caller.
#[inline(always)]
fn take_run(writer: &mut BitWriter, colour: usize, mut run: usize) {
    let codes = &RUN_CODES[colour];
    while run >= codes.len() {
        cold_path();
        let (mut make_up, empty) = (codes[LONGEST_MAKE_UP], codes[0]);
        (make_up.bits, make_up.len) = (make_up.bits >> empty.len, make_up.len - empty.len);
        writer.put(make_up);
        run -= LONGEST_MAKE_UP;
    }
    writer.take(codes[run]);
}

/// Runs of white and black in turn (T.4 clause 4.1).
#[inline(always)]
pub fn one_dimensional<K: Kernel>(kernel: K, writer: &mut BitWriter, row: &Changes) {
    if K::HAS_LANES && row.end > 4 {
        *writer = kernel.run(InBatches(std::mem::take(writer), row));
    } else {
        runs_in_turn(writer, &row.slots[..=row.end]);
    }
}

/// Apart from the loop over the page, so that it has the registers to itself.
struct InBatches<'a, 'b>(BitWriter<'a>, &'b Changes);

impl<'a> Job for InBatches<'a, '_> {
    type Output = BitWriter<'a>;

    #[inline(always)]
    fn run(self, kernel: impl Kernel) -> BitWriter<'a> {
        let Self(mut writer, row) = self;
        batches(kernel, &mut writer, row);
        writer
    }
}

#[inline(always)]
fn batches(kernel: impl Kernel, writer: &mut BitWriter, row: &Changes) {
    const { assert!(Batch::MOST_BITS <= CAPACITY) };
    for first in (0..row.end).step_by(BATCH) {
        let (edges, count) = (window(&row.slots, first), BATCH.min(row.end - first));
        match kernel.codes(edges, count) {
            Some(Batch { bits, lengths }) => {
                for (&bits, &length) in bits.iter().zip(&lengths) {
                    writer.take_bits(bits, length as u32);
                    writer.flush();
                }
            }
            None => runs_in_turn(writer, &edges[..=count]),
        }
    }
}

#[inline(always)]
fn runs_in_turn(writer: &mut BitWriter, edges: &[u16]) {
    let (mut x, (pairs, last)) = (usize::from(edges[0]), edges[1..].as_chunks());
    for pair in pairs {
        let [start, end] = pair.map(usize::from);
        take_run(writer, WHITE, start - x);
        take_run(writer, WHITE ^ 1, end - start);
        writer.flush();
        x = end;
    }
    if let &[end] = last {
        take_run(writer, WHITE, usize::from(end) - x);
        writer.flush();
    }
}

/// Each change against the row above (T.4 clause 4.2.1.3, whose names these are).
#[inline(always)]
pub fn two_dimensional<K: Kernel>(
    kernel: K,
    writer: &mut BitWriter,
    row: &Changes,
    above: &Changes,
) {
    if K::HAS_LANES && above.has_long_runs() {
        *writer = kernel.run(InLanes(std::mem::take(writer), row, above));
    } else {
        modes::<false>(kernel, writer, row, above);
    }
}

/// Likewise apart.
struct InLanes<'a, 'b>(BitWriter<'a>, &'b Changes, &'b Changes);

impl<'a> Job for InLanes<'a, '_> {
    type Output = BitWriter<'a>;

    #[inline(always)]
    fn run(self, kernel: impl Kernel) -> BitWriter<'a> {
        let Self(mut writer, row, above) = self;
        modes::<true>(kernel, &mut writer, row, above);
        writer
    }
}

#[inline(always)]
fn modes<const IN_LANES: bool>(
    kernel: impl Kernel,
    writer: &mut BitWriter,
    row: &Changes,
    above: &Changes,
) {
    let (width, row, above) = (row.width as usize, &*row.slots, &*above.slots);
    let (mut a0, mut a, mut b) = (0, 1, 1);
    loop {
        if IN_LANES {
            loop {
                let places = kernel.match_lanes(window(row, a), window(above, b - 1));
                let count = put_verticals(writer, places);
                if count < 8 {
                    (a, b) = (a + count, b + count);
                    break;
                }
                (a, b) = (a + 8, b + 8);
            }
            a0 = a0.max(row[a - 1].into());
        }
        let (a1, b1, b2) = (usize::from(row[a]), usize::from(above[b]), usize::from(above[b + 1]));
        if b2 < a1 {
            writer.put(PASS);
            (a0, b) = (b2, b + 2);
            continue;
        }
        if let Some(&code) = VERTICAL.get((a1 + 3).wrapping_sub(b1)) {
            writer.put(code);
            (a0, a) = (a1, a + 1);
            b = if usize::from(above[b - 1]) > a0 { b - 1 } else { b + 1 };
        } else {
            let (a2, colour) = (usize::from(row[a + 1]), !a & 1);
            writer.take(HORIZONTAL);
            take_run(writer, colour, a1 - a0);
            take_run(writer, colour ^ 1, a2 - a1);
            writer.flush();
            (a0, a) = (a2, a + 2);
        }
        if a0 >= width {
            return;
        }
        while usize::from(above[b]) <= a0 {
            b += 2;
        }
    }
}

/// Puts the codes that [`Kernel::match_lanes`] has found up to the first that it has not, and returns
/// how many they are.
#[inline(always)]
fn put_verticals(writer: &mut BitWriter, places: u64) -> usize {
    let unfit = places & 0x8080_8080_8080_8080;
    // All ones from the first unfit byte on.
    let places = (places | (unfit >> 7).wrapping_neg() | unfit >> 7) & 0x0707_0707_0707_0707;
    let pairs = (places | places >> 5) & 0x003F_003F_003F_003F;
    let fours = pairs | pairs >> 10;
    writer.take(four_verticals(fours as usize));
    writer.put(four_verticals((fours >> 32) as usize));
    unfit.trailing_zeros() as usize / 8
}
