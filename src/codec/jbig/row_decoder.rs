//! The decoder's inner loop: the pixels of one row.

use super::arithmetic_decoder::ArithmeticDecoder;
use super::rows::{ALL_WHITE, Rows, STEP, Template, is_uniform};
use super::states::Estimates;

/// Decodes the current row, and says how many of its pixels had to be taken one at a time.
///
/// The adaptive pixel lies `offset` to the left, or at home if that is 0.
pub fn decode_row(
    coder: &mut ArithmeticDecoder,
    estimates: &mut Estimates,
    rows: &mut Rows,
    template: Template,
    offset: u8,
) -> u32 {
    let decode = match (template, offset) {
        (Template::ThreeRows, 0) => decode_with::<true, false>,
        (Template::ThreeRows, _) => decode_with::<true, true>,
        (Template::TwoRows, 0) => decode_with::<false, false>,
        (Template::TwoRows, _) => decode_with::<false, true>,
    };
    decode(coder, estimates, rows, offset)
}

fn decode_with<const THREE_ROWS: bool, const MOVED: bool>(
    shared_coder: &mut ArithmeticDecoder,
    estimates: &mut Estimates,
    rows: &mut Rows,
    offset: u8,
) -> u32 {
    // A copy can live in registers.
    let mut coder = *shared_coder;
    let mut near = Neighbours::<THREE_ROWS, MOVED> { offset, ..Neighbours::default() };
    let mut effort = rows.width;
    for (at, count) in rows.steps() {
        near.look_up(rows, at);
        let mut left = count;
        if near.is_all_white() && coder.decode_whole_run(&estimates[ALL_WHITE], 0, count) {
            near.pass_run(0, count);
            (effort, left) = (effort - count, 0);
        }
        while left > 0 {
            let context = near.context();
            let (estimate, colour) = (&mut estimates[context], context as u32 & 1);
            if is_uniform(context) && estimate.expected() == colour {
                let run = coder.decode_run(estimate, near.reach(colour).min(left));
                if run > 0 {
                    near.pass_run(colour, run);
                    (effort, left) = (effort - run, left - run);
                    continue;
                }
            }
            near.pass(coder.decode(estimate));
            left -= 1;
        }
        rows.current.set_window(at, near.recent << (64 - count));
    }
    *shared_coder = coder;
    effort
}

/// The pixels around the next one to be decoded, good for one [`STEP`].
#[derive(Default)]
struct Neighbours<const THREE_ROWS: bool, const MOVED: bool> {
    /// The rows above, from the template's left edge on. Without a third row, the first is unused.
    two_above: u64,
    above: u64,
    /// The last 64 pixels of this row, the newest in the low bit, and the 64 before them.
    recent: u64,
    older: u64,
    offset: u8,
}

impl<const THREE_ROWS: bool, const MOVED: bool> Neighbours<THREE_ROWS, MOVED> {
    /// How many pixels the template has in the row above, and in this one.
    const ABOVE: u32 = if THREE_ROWS { 5 } else { 6 };
    const BEHIND: u32 = if THREE_ROWS { 2 } else { 4 };

    #[inline(always)]
    fn look_up(&mut self, rows: &Rows, at: usize) {
        self.above = rows.above.window(at, 3 - Self::ABOVE as isize);
        if THREE_ROWS {
            self.two_above = rows.two_above.window(at, -1);
        }
    }

    #[inline(always)]
    fn context(&self) -> usize {
        let mut above = self.above >> (64 - Self::ABOVE);
        if MOVED {
            above = above & !1 | (self.history() >> (self.offset - 1)) as u64 & 1;
        }
        (self.two_above >> 61 << 7 | above << Self::BEHIND | self.behind()) as usize
    }

    #[inline(always)]
    fn is_all_white(&self) -> bool {
        self.two_above | self.above | self.behind() == 0 && self.adaptive_pixel_stays(0)
    }

    /// For how many pixels a context of one colour lasts, if they all have that colour too.
    #[inline(always)]
    fn reach(&self, colour: u32) -> u32 {
        let fill = u64::from(colour).wrapping_neg();
        // With the adaptive pixel gone from it, the row above ends a pixel sooner.
        let mut others = (self.above ^ fill) << (Self::ABOVE - 1 - u32::from(MOVED));
        if THREE_ROWS {
            others |= (self.two_above ^ fill) << 2;
        }
        if self.adaptive_pixel_stays(colour) { (others | 1).leading_zeros() } else { 0 }
    }

    #[inline(always)]
    fn adaptive_pixel_stays(&self, colour: u32) -> bool {
        !MOVED || (self.history() ^ u128::from(colour).wrapping_neg()) << (128 - self.offset) == 0
    }

    #[inline(always)]
    fn pass(&mut self, pixel: u32) {
        self.shift(1);
        self.recent += u64::from(pixel);
    }

    #[inline(always)]
    fn pass_run(&mut self, colour: u32, count: u32) {
        self.shift(count);
        self.recent |= (u64::from(colour) << count) - u64::from(colour);
    }

    #[inline(always)]
    fn shift(&mut self, count: u32) {
        debug_assert!((1..=STEP).contains(&count));
        self.older = self.older << count | self.recent >> (64 - count);
        self.recent <<= count;
        self.above <<= count;
        self.two_above <<= count;
    }

    #[inline(always)]
    fn behind(&self) -> u64 {
        self.recent & ((1 << Self::BEHIND) - 1)
    }

    #[inline(always)]
    fn history(&self) -> u128 {
        u128::from(self.older) << 64 | u128::from(self.recent)
    }
}
