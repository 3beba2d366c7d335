//! Streams in containers whose tags may not tell the truth.

use super::{decode, decode_part, reader};
use crate::codec::repair::{self, Effort};
use crate::codec::{Alignment, Coding, DecodeError, DecodeOptions, Decoded, Eols, Reserve};

/// As [`decode_part`], with repair if there is an `effort` for it. Also says if it was needed.
pub fn decode_strip(
    data: &[u8],
    options: &DecodeOptions,
    reserve: &Reserve,
    effort: Option<&mut Effort>,
) -> Result<(Decoded, bool), DecodeError> {
    let (options, plain) = best_reading(data, options, reserve);
    let trimmed = plain.as_ref().ok().and_then(|plain| without_spare_row(data, &options, plain));
    let (data, plain) = match &trimmed {
        Some(data) => (&data[..], decode(data, &options)),
        None => (data, plain),
    };
    let is_in_need = repair::is_in_need(data, &options, &plain);
    let decoded = match effort {
        Some(effort) => repair::repair(data, &options, plain, effort),
        None => plain,
    };
    Ok((decoded?, is_in_need))
}

/// ISDN cards put a row before the first EOL, and then all the rows of the page. A strip that only
/// lacks its first EOL has no row to spare.
fn without_spare_row(data: &[u8], options: &DecodeOptions, plain: &Decoded) -> Option<Vec<u8>> {
    let height = options.height.filter(|_| options.has_eols() && options.coding != Coding::Jbig)?;
    let start = options.bit_order.first_bit_highest(&data[..data.len().min(1024)]);
    let eol = reader::next_eol(&start, 0).filter(|eol| eol.start > 0)?;
    let taller = decode(data, &DecodeOptions { height: Some(height + 1), ..*options }).ok()?;
    (taller.damage == plain.damage).then(|| {
        // Zeros before an EOL are fill.
        let (mut copy, bytes) = (data.to_vec(), eol.start.div_ceil(8));
        copy[..bytes].fill(0);
        copy
    })
}

/// MH or MR data that is mostly unreadable as described is tried with and without
/// EOLs, aligned or not, and in the other coding. A guess must do far better to be believed, so a
/// sound or lightly damaged strip is never second-guessed.
fn best_reading(
    data: &[u8],
    options: &DecodeOptions,
    reserve: &Reserve,
) -> (DecodeOptions, Result<Decoded, DecodeError>) {
    let bad_share =
        |decoded: &Decoded| f64::from(decoded.damage.bad_rows()) / f64::from(decoded.page.height());
    let described = decode_part(data, options, reserve);
    let mut worst_allowed = match &described {
        _ if !matches!(options.coding, Coding::Mh | Coding::Mr) => return (*options, described),
        Ok(decoded) if bad_share(decoded) >= 0.5 => bad_share(decoded),
        Err(DecodeError::NoRows) => 1.0,
        _ => return (*options, described),
    };
    let other = if options.coding == Coding::Mh { Coding::Mr } else { Coding::Mh };
    let mut best = (*options, described);
    for (coding, eols, alignment) in [
        (options.coding, Eols::Present, Alignment::None),
        (options.coding, Eols::Absent, Alignment::None),
        (options.coding, Eols::Absent, Alignment::Byte),
        (other, Eols::Present, Alignment::None),
    ] {
        let guess = DecodeOptions { coding, eols, alignment, ..*options };
        if guess != *options
            && let Ok(decoded) = decode(data, &guess)
            && bad_share(&decoded) < worst_allowed
            && (decoded.damage.is_empty()
                || decoded.page.height() - decoded.damage.bad_rows() >= 16)
        {
            worst_allowed = bad_share(&decoded);
            best = (guess, Ok(decoded));
        }
    }
    best
}
