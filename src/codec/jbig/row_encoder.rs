//! The encoder's inner loop: the pixels of one row, under the template of three rows.

use std::mem::take;

use super::arithmetic_encoder::ArithmeticEncoder;
use super::rows::{ALL_BLACK, ALL_WHITE, Rows, STEP};
use super::states::Estimates;

/// Encodes the current row. The adaptive pixel lies `offset` to the left, or at home if that is 0.
///
/// The coder goes in and out by value so that it can live in registers.
pub fn encode_row<'a>(
    coder: ArithmeticEncoder<'a>,
    estimates: &mut Estimates,
    rows: &Rows,
    offset: u8,
) -> ArithmeticEncoder<'a> {
    let encode = if offset == 0 { encode_with::<false> } else { encode_with::<true> };
    encode(coder, estimates, rows, offset)
}

fn encode_with<'a, const MOVED: bool>(
    mut coder: ArithmeticEncoder<'a>,
    estimates: &mut Estimates,
    rows: &Rows,
    offset: u8,
) -> ArithmeticEncoder<'a> {
    // White pixels amid white, which are coded together when something else comes.
    let mut white = 0;
    for (at, count) in rows.steps() {
        let near = Neighbours::<MOVED>::look_up(rows, at, offset);
        if near.is_all(0) {
            white += count;
            continue;
        }
        if near.is_all(!0) {
            coder.encode_run(&mut estimates[ALL_WHITE], 0, take(&mut white));
            coder.encode_run(&mut estimates[ALL_BLACK], 1, count);
            continue;
        }
        let mut done = 0;
        for (start, end) in stretches(near.near_ink() & !(!0 >> count)) {
            coder.encode_run(&mut estimates[ALL_WHITE], 0, take(&mut white) + start - done);
            let mut near = near.passing(start);
            for _ in start..end {
                coder.encode(&mut estimates[near.context()], near.pixel());
                near = near.passing(1);
            }
            done = end;
        }
        white += count - done;
    }
    coder.encode_run(&mut estimates[ALL_WHITE], 0, white);
    coder
}

/// Where each stretch of ones starts and ends, counted from the high bit. The low bit must be 0.
#[inline(always)]
fn stretches(bits: u64) -> impl Iterator<Item = (u32, u32)> {
    let mut edges = (bits ^ bits >> 1).reverse_bits();
    std::iter::from_fn(move || {
        let start = (edges != 0).then(|| edges.trailing_zeros())?;
        edges &= edges - 1;
        let end = edges.trailing_zeros();
        edges &= edges - 1;
        Some((start, end))
    })
}

/// The pixels around the next one to be coded, good for one [`STEP`]. Each row starts in the high
/// bit with the template's left edge.
#[derive(Clone, Copy)]
struct Neighbours<const MOVED: bool> {
    two_above: u64,
    above: u64,
    current: u64,
    adaptive: u64,
}

impl<const MOVED: bool> Neighbours<MOVED> {
    #[inline(always)]
    fn look_up(rows: &Rows, at: usize, offset: u8) -> Self {
        let above = rows.above.window(at, -2);
        Self {
            two_above: rows.two_above.window(at, -1),
            above,
            current: rows.current.window(at, -2),
            adaptive: if MOVED { rows.current.window(at, -isize::from(offset)) } else { above },
        }
    }

    /// Whether all that the step can see is the same as `fill`.
    #[inline(always)]
    fn is_all(self, fill: u64) -> bool {
        let rows = [self.two_above, self.above, self.current, self.adaptive];
        rows.iter().fold(0, |others, row| others | row ^ fill) >> (64 - STEP - 4) == 0
    }

    /// A bit for each pixel that is black or has black in its context.
    #[inline(always)]
    fn near_ink(self) -> u64 {
        let any = self.two_above | self.above | self.current;
        any | any << 1 | any << 2 | self.above << 3 | self.above << 4 | self.adaptive
    }

    #[inline(always)]
    fn context(self) -> usize {
        let above =
            if MOVED { self.above >> 60 << 1 | self.adaptive >> 63 } else { self.above >> 59 };
        (self.two_above >> 61 << 7 | above << 2 | self.current >> 62) as usize
    }

    #[inline(always)]
    fn pixel(self) -> u32 {
        (self.current >> 61) as u32 & 1
    }

    #[inline(always)]
    fn passing(self, count: u32) -> Self {
        Self {
            two_above: self.two_above << count,
            above: self.above << count,
            current: self.current << count,
            adaptive: self.adaptive << count,
        }
    }
}
