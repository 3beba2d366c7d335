//! The decoder's inner loop: the pixels of one row.

use super::arithmetic_decoder::ArithmeticDecoder;
use super::rows::{ALL_BLACK, ALL_WHITE, Rows, Template};
use super::states::{CONTEXTS, Estimates};

/// Pixels decoded from one set of windows.
const STEP: u32 = 56;

/// Decodes the current row, and says how many of its pixels had to be taken one at a time.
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
    let (home, kept) = if THREE_ROWS { (2, 0b110_11110_10) } else { (4, 0b111110_1110) };
    let reach_back = (1u128 << offset) - 1;
    let mut effort = 0;
    // The bits of the next context that are known from the last one, with the adaptive pixel at home.
    let mut carried = (rows.above.window(0, 0) >> 62 << (home + 1)) as usize;
    if THREE_ROWS {
        carried |= (rows.two_above.window(0, 0) >> 63 << 8) as usize;
    }
    let mut recent = 0u128;
    for x in (0..rows.width).step_by(STEP as usize) {
        let at = x as usize / 8;
        let count = STEP.min(rows.width - x);
        // The pixels that enter the context on its right.
        let mut above = rows.above.window(at, 2);
        let mut two_above = if THREE_ROWS { rows.two_above.window(at, 1) } else { above };
        let mut left = count;
        while left > 0 {
            let mut context = carried | ((above >> 63) as usize) << home;
            if THREE_ROWS {
                context |= ((two_above >> 63) as usize) << 7;
            }
            if context == ALL_WHITE || context == ALL_BLACK {
                let colour = context as u32 & 1;
                let fill = u64::from(colour).wrapping_neg();
                let estimate = estimates[context];
                let settled =
                    !MOVED || (recent ^ u128::from(colour).wrapping_neg()) & reach_back == 0;
                if estimate.expected() == colour && settled {
                    let reach = ((above ^ fill) | (two_above ^ fill) | 1).leading_zeros().min(left);
                    let run = coder.decode_run(estimate, reach);
                    if run > 0 {
                        recent = recent << run | u128::from(fill >> (64 - run));
                        (above, two_above, left) = (above << run, two_above << run, left - run);
                        continue;
                    }
                }
            }
            carried = context << 1 & kept;
            if MOVED {
                context = context & !(1 << home) | ((recent >> (offset - 1)) as usize & 1) << home;
            }
            let pixel = coder.decode(&mut estimates[context % CONTEXTS]);
            carried |= pixel as usize;
            recent = recent << 1 | u128::from(pixel);
            (above, two_above, left) = (above << 1, two_above << 1, left - 1);
            effort += 1;
        }
        rows.current.set_window(at, (recent as u64) << (64 - count));
    }
    *shared_coder = coder;
    effort
}
