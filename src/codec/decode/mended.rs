//! Reading a stream again after repair.

use super::reader::Position;
use super::row_decoder::{Input, RowDecoder};
use crate::codec::{DecodeError, DecodeOptions, Decoded, kernel};

/// Reads a stream, first bit highest, in which repair has turned these bits over. The rows that hold
/// one are guesses, and so are those that are coded against a guess.
pub fn decode_mended(
    data: &[u8],
    options: &DecodeOptions,
    mut turned: &[Position],
) -> Result<Decoded, DecodeError> {
    let (mut row_decoder, input) = (RowDecoder::new(options)?, Input { data, is_whole: true });
    let mut is_guess = false;
    while row_decoder.ending.is_none() {
        let (rows, stands_alone) =
            (row_decoder.canvas.rows(), row_decoder.rows.is_one_dimensional(data, row_decoder.at));
        if !row_decoder.step(kernel::Portable, input)? {
            break;
        } else if row_decoder.canvas.rows() == rows + 1 {
            let count = turned.partition_point(|&bit| bit < row_decoder.gap_start);
            (is_guess, turned) = (count > 0 || is_guess && !stands_alone, &turned[count..]);
            if is_guess && !row_decoder.canvas.is_last_row_bad() {
                row_decoder.canvas.report_guess();
            }
        }
    }
    row_decoder.finish(input, 0)
}
