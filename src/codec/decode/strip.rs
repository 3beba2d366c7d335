//! Streams in containers whose tags may not tell the truth.

use super::{decode, decode_part};
use crate::codec::{Alignment, Coding, DecodeError, DecodeOptions, Decoded, Eols, Reserve};

/// As [`decode_part`]. But MH or MR data that is mostly unreadable as described is tried with and without
/// EOLs, aligned or not, and in the other coding. A guess must do far better to be believed, so a
/// sound or lightly damaged strip is never second-guessed.
pub fn decode_strip(
    data: &[u8],
    options: &DecodeOptions,
    reserve: &Reserve,
) -> Result<Decoded, DecodeError> {
    let bad_share =
        |decoded: &Decoded| f64::from(decoded.damage.bad_rows()) / f64::from(decoded.page.height());
    let described = decode_part(data, options, reserve);
    let mut worst_allowed = match &described {
        _ if !matches!(options.coding, Coding::Mh | Coding::Mr) => return described,
        Ok(decoded) if bad_share(decoded) >= 0.5 => bad_share(decoded),
        Err(DecodeError::NoRows) => 1.0,
        _ => return described,
    };
    let other = if options.coding == Coding::Mh { Coding::Mr } else { Coding::Mh };
    let mut best = described;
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
            best = Ok(decoded);
        }
    }
    best
}
