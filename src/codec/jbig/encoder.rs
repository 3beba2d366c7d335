//! A page becomes a stream.

use super::arithmetic_encoder::ArithmeticEncoder;
use super::header::Header;
use super::rows::{ALL_BLACK, ALL_WHITE, Rows, Template};
use super::segments;
use super::states::{CONTEXTS, Estimate, Estimates};
use crate::Page;

/// The only height that a machine with T.85's basic capability must accept.
const STRIPE_HEIGHT: u32 = 128;
const TEMPLATE: Template = Template::ThreeRows;
/// Pixels coded from one set of windows, which have a byte of neighbours on either side.
const STEP: u32 = 48;

/// Codes a page so that every T.85 machine can read it.
pub fn encode(page: &Page) -> Vec<u8> {
    let mut stream = Vec::new();
    let header = Header {
        width: page.width(),
        height: page.height(),
        variable_height: false,
        stripe_height: STRIPE_HEIGHT,
        max_offset: 0,
        template: TEMPLATE,
        typical_prediction: true,
    };
    header.write(&mut stream);

    let mut estimates = [Estimate::FIRST; CONTEXTS];
    let mut rows = Rows::white(page.width());
    let mut was_typical = false;
    let mut code = Vec::new();
    for stripe in page.data().chunks(page.stride() * STRIPE_HEIGHT as usize) {
        let mut coder = ArithmeticEncoder::new(&mut code);
        for row in stripe.chunks_exact(page.stride()) {
            rows.advance();
            rows.current.set(row);
            let typical = row == rows.above.bytes();
            coder.encode(
                &mut estimates[TEMPLATE.typical_context()],
                (typical == was_typical).into(),
            );
            was_typical = typical;
            if !typical {
                encode_row(&mut coder, &mut estimates, &rows);
            }
        }
        coder.finish();
        segments::write_stripe(&code, &mut stream);
    }
    stream
}

#[inline(always)]
fn encode_row(coder: &mut ArithmeticEncoder, estimates: &mut Estimates, rows: &Rows) {
    let mut white = 0;
    for x in (0..rows.width).step_by(STEP as usize) {
        let count = STEP.min(rows.width - x);
        let at = x as usize / 8;
        let (two_above, above, current) =
            (rows.two_above.window(at, -8), rows.above.window(at, -8), rows.current.window(at, -8));
        if two_above | above | current == 0 {
            white += count;
            continue;
        }
        if two_above & above & current == !0 {
            coder.encode_run(&mut estimates[ALL_WHITE], 0, std::mem::take(&mut white));
            coder.encode_run(&mut estimates[ALL_BLACK], 1, count);
            continue;
        }
        let any = two_above | above | current;
        let near_ink =
            any | any >> 1 | (above | current) >> 2 | (two_above | above) << 1 | above << 2;
        let end = 56 - count;
        let mut busy = near_ink & ((1 << count) - 1) << end;
        let mut last = 56;
        while busy != 0 {
            let bit = busy.ilog2();
            busy ^= 1 << bit;
            white += last - 1 - bit;
            last = bit;
            if white != 0 {
                coder.encode_run(&mut estimates[ALL_WHITE], 0, std::mem::take(&mut white));
            }
            let context = (two_above >> (bit - 1) & 7) << 7
                | (above >> (bit - 2) & 31) << 2
                | current >> (bit + 1) & 3;
            coder.encode(&mut estimates[context as usize], (current >> bit) as u32 & 1);
        }
        white += last - end;
    }
    coder.encode_run(&mut estimates[ALL_WHITE], 0, white);
}
