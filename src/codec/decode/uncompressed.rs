//! T.4's uncompressed mode (table 5), in which the bits are the pixels.

use super::reader::{Position, window_at};
use super::rows::Stop;
use crate::codec::changes::Changes;

/// Reads pixels from `x` up to the exit code. Returns the position after it and the pixels read,
/// and leaves the row in the colour that the exit code names.
#[cold]
pub fn read(
    data: &[u8],
    mut at: Position,
    row: &mut Changes,
    mut x: u32,
) -> Result<(Position, u32), Stop> {
    loop {
        let window = window_at(data, at);
        let zeros = window.leading_zeros();
        let (white, black) = match zeros {
            0..5 => (zeros, 1),
            5 => (5, 0),
            6..11 => (zeros - 6, 0),
            _ => return Err(Stop { at, x }),
        };
        if x + white + black > row.width {
            return Err(Stop { at, x });
        }
        for (colour, pixels) in [(0, white), (1, black)] {
            if pixels > 0 && row.colour() != colour {
                row.push(x);
            }
            x += pixels;
        }
        at += zeros as usize + 1;
        if zeros >= 6 {
            if row.colour() as u64 != window << (zeros + 1) >> 63 {
                row.push(x);
            }
            return Ok((at + 1, x));
        }
    }
}
