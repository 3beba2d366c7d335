//! T.4's uncompressed mode (table 5), in which the bits are the pixels.

use super::reader::{Position, window_at};
use super::reading::RowFault;
use crate::codec::changes::{Changes, Pattern};

/// Reads pixels from `x` up to the exit code, beginning with any that the row above left `over`.
/// Returns the position after it and the pixels read, and leaves the row in the colour that the
/// exit code names.
///
/// T.6 lets a pattern run on from the end of one row into the next. That too ends the reading.
#[cold]
pub fn read(
    data: &[u8],
    mut at: Position,
    row: &mut Changes,
    mut x: u32,
    mut over: Option<Pattern>,
) -> Result<(Position, u32), RowFault> {
    row.is_irregular = true;
    loop {
        let Some(mut pattern) = over.take().or_else(|| read_pattern(data, &mut at)) else {
            // The last row may run straight into the end mark.
            let is_last = x == row.width && window_at(data, at) >> 40 == 0x00_1001;
            return if is_last { Ok((at, x)) } else { Err(RowFault { at, x }) };
        };
        for (colour, left) in [(0, &mut pattern.white), (1, &mut pattern.black)] {
            let pixels = u32::from(*left).min(row.width - x);
            if pixels > 0 && row.colour() != colour {
                row.push(x);
            }
            (x, *left) = (x + pixels, *left - pixels as u8);
        }
        if pattern.white + pattern.black > 0 {
            (row.overflow, row.has_overflowed) = (Some(pattern), true);
            return Ok((at, x));
        } else if let Some(colour) = pattern.exit {
            if row.colour() != colour.into() {
                row.push(x);
            }
            return Ok((at, x));
        }
    }
}

fn read_pattern(data: &[u8], at: &mut Position) -> Option<Pattern> {
    let window = window_at(data, *at);
    let zeros = window.leading_zeros() as u8;
    let (white, black, exit) = match zeros {
        0..5 => (zeros, 1, None),
        5 => (5, 0, None),
        6..11 => (zeros - 6, 0, Some((window << (zeros + 1) >> 63) as u8)),
        _ => return None,
    };
    *at += usize::from(zeros) + 1 + usize::from(exit.is_some());
    Some(Pattern { white, black, exit })
}
