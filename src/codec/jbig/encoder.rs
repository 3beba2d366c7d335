//! A page becomes a stream.

use super::arithmetic_encoder::ArithmeticEncoder;
use super::header::Header;
use super::row_encoder::encode_row;
use super::rows::{Rows, Template};
use super::segments::{self, Move};
use super::states::{CONTEXTS, Estimate};
use crate::Page;

/// The only height that a machine with T.85's basic capability must accept.
const STRIPE_HEIGHT: u32 = 128;
const TEMPLATE: Template = Template::ThreeRows;

/// Codes a page so that every T.85 machine can read it.
pub fn encode(page: &Page) -> Vec<u8> {
    let plain = encode_with_offset(page, 0);
    // Looking back by one period can halve a halftone, but only a trial tells whether it does.
    let moved = halftone_period(page).map(|period| encode_with_offset(page, period));
    moved.filter(|moved| moved.len() < plain.len()).unwrap_or(plain)
}

fn encode_with_offset(page: &Page, offset: u8) -> Vec<u8> {
    let mut stream = Vec::new();
    let header = Header {
        width: page.width(),
        height: page.height(),
        variable_height: false,
        stripe_height: STRIPE_HEIGHT,
        max_offset: offset,
        template: TEMPLATE,
        typical_prediction: true,
    };
    header.write(&mut stream);
    if offset != 0 {
        Move { row: 0, offset }.write(&mut stream);
    }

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
            let as_before = u32::from(typical == was_typical);
            coder.encode(&mut estimates[TEMPLATE.typical_context()], as_before);
            was_typical = typical;
            if !typical {
                coder = encode_row(coder, &mut estimates, &rows, offset);
            }
        }
        coder.finish();
        segments::write_stripe(&code, &mut stream);
    }
    stream
}

/// The distance at which a sample of the rows best repeats itself, if a pixel that far away says
/// more than the next one does. In text and drawings it never does.
fn halftone_period(page: &Page) -> Option<u8> {
    const LONGEST: u8 = 16;
    /// A prime, so that the sample does not fall in step with a halftone.
    const ROW_STEP: usize = 37;
    let words = page.rows().step_by(ROW_STEP).flat_map(|row| row.as_chunks().0);
    let inked: Vec<_> = words.map(|&word| u64::from_be_bytes(word)).filter(|&w| w != 0).collect();
    let mismatches = |distance: u8| -> u32 {
        inked.iter().map(|word| ((word ^ word >> distance) << LONGEST).count_ones()).sum()
    };
    // The two nearest pixels are in the template already.
    let (fewest, period) = (3..=LONGEST).map(|distance| (mismatches(distance), distance)).min()?;
    (fewest < mismatches(1)).then_some(period)
}
