//! Judging one way of reading a stream.

use super::Hints;
use crate::codec::decode::reader;
use crate::codec::{Coding, DecodeError, DecodeOptions, Decoded, Decoder, Ending, Eols};

/// A reading that chance would hardly give.
pub struct Trial {
    pub options: DecodeOptions,
    /// How much of the page it explains, from 0 to 1.
    pub share: f64,
    /// Whether it rests on little.
    pub is_weak: bool,
    /// Whether it is so good that no other need be tried.
    pub is_certain: bool,
}

pub fn try_one(sample: &[u8], options: DecodeOptions, hints: &Hints) -> Option<Trial> {
    let (decoded, sample) = decode_start(sample, &options).ok()?;
    let (rows, bytes) = (decoded.page.height(), decoded.consumed);
    let good_rows = rows - decoded.damage.bad_rows();
    let is_told = hints.coding.is_some() && hints.width.is_some();
    let is_closed = decoded.ending == Ending::EndMark;
    let is_flawless = decoded.damage.is_empty() && (is_closed || bytes == sample.len());
    let (share, is_likely, is_weak) = if options.eols == Eols::Present {
        // Random bytes hold an EOL every 500 or so, and hardly two rows of one width between them.
        let share = f64::from(good_rows) / f64::from(rows);
        // Other files do hold many narrow ones.
        let least_share = if options.width < 256 { 0.8 } else { 0.2 };
        let has_eol = reader::next_eol(sample, 0).is_some();
        let is_likely = is_flawless && (is_closed || rows > 1 || bytes < 16)
            || good_rows >= 8 && share > least_share;
        (share, has_eol && (is_likely || is_told), share < 0.5)
    } else {
        // Any bits read as MMR for a while, but seldom for more than a few dozen bytes.
        let has_ink = !decoded.page.is_blank();
        let rest = &sample[bytes..];
        let is_followed_by_its_like = rest.iter().all(|&byte| byte == 0)
            || decode_start(rest, &options).is_ok_and(|(next, _)| {
                next.consumed >= 32 || next.ending == Ending::EndMark && next.damage.is_empty()
            });
        let is_long = if options.coding == Coding::Mmr { bytes >= 256 } else { good_rows >= 16 };
        let is_likely = is_flawless && is_closed && (bytes >= 32 || is_followed_by_its_like)
            || has_ink && (is_long || is_flawless && bytes >= 32 && rows > 2);
        let share =
            if is_flawless && is_closed { 1.0 } else { 0.97 * bytes as f64 / sample.len() as f64 };
        (share, is_likely || is_told, !is_closed && bytes < 1024)
    };
    let is_certain = options.eols == Eols::Present && good_rows >= 100 && share > 0.98;
    is_likely.then_some(Trial { options, share, is_weak, is_certain })
}

/// Decodes only as many rows as it takes to judge, since a few bytes of MMR can hold thousands.
/// Returns also the part of the sample that was offered.
fn decode_start<'a>(
    sample: &'a [u8],
    options: &DecodeOptions,
) -> Result<(Decoded, &'a [u8]), DecodeError> {
    let enough_rows = if options.eols == Eols::Present { 200 } else { 8000 };
    let (mut decoder, mut offered) = (Decoder::new(options)?, 0);
    for piece in sample.chunks(256) {
        if decoder.rows() >= enough_rows {
            break;
        }
        decoder.push(piece)?;
        offered += piece.len();
    }
    // Uncompressed mode makes rows of nearly any bits, so there it takes an end mark to convince.
    let needs_end_mark = decoder.has_overflowed() && offered < 256;
    match decoder.finish()? {
        decoded if needs_end_mark && decoded.ending != Ending::EndMark => Err(DecodeError::NoRows),
        decoded => Ok((decoded, &sample[..offered])),
    }
}
