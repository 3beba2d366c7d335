//! Mending a damaged MH, MR or MMR page.
//!
//! A row must come out at exactly the page's width, be coded as an encoder would code it, and
//! resemble its neighbours. [`scanner`] asks the first two of a stream, and [`model`] the third.
//! Where a stream fails, [`flips`] looks for the bits that noise has turned over; where there are
//! too many, [`restart`] looks for a place from which it can be read again.

mod effort;
mod flips;
mod model;
mod pieces;
mod restart;
mod scanner;
mod with_eols;
mod without_eols;

pub(crate) use effort::Effort;

use super::decode::reader::{self, EOL_ZEROS};
use super::{Coding, DecodeError, DecodeOptions, Decoded, Ending};
use model::Model;
use scanner::Scanner;

/// More than any fax page takes. Repair holds all of a page's changes, at up to two bytes a bit.
const MAX_BYTES: usize = 2 << 20;

type Outcome = Result<Decoded, DecodeError>;

/// Whether plain decoding met anything that [`repair`] might mend.
pub(crate) fn is_in_need(data: &[u8], options: &DecodeOptions, plain: &Outcome) -> bool {
    options.coding != Coding::Jbig
        && match plain {
            Ok(decoded) => !decoded.damage.is_empty() || has_surplus(data, options, decoded),
            Err(error) => *error == DecodeError::NoRows,
        }
}

/// A fault in MMR can add rows and then heal, which shows only in the code that is left over.
fn has_surplus(data: &[u8], options: &DecodeOptions, decoded: &Decoded) -> bool {
    if options.has_eols() || decoded.ending != Ending::Height {
        return false;
    }
    let rest = data.get(decoded.end / 8..).unwrap_or_default();
    let rest = options.bit_order.first_bit_highest(&rest[..rest.len().min(8)]);
    rest.len() > 1
        && (reader::window_at(&rest, decoded.end % 8).leading_zeros() as usize) < EOL_ZEROS
}

/// Improves on what plain decoding made of the page at the start of `data`, or hands it back.
pub(crate) fn repair(
    data: &[u8],
    options: &DecodeOptions,
    plain: Outcome,
    effort: &mut Effort,
) -> Outcome {
    let decoded = plain.as_ref().ok();
    let consumed = decoded.map_or(0, |decoded| decoded.consumed);
    if !is_in_need(data, options, &plain) || consumed >= MAX_BYTES || effort.is_spent() {
        return plain;
    }
    // With EOLs plain decoding has found the end of the page, unless a forged one misled it.
    let length = match decoded {
        Some(decoded) if options.has_eols() && decoded.ending != Ending::Height => consumed,
        _ => data.len().min(MAX_BYTES),
    };
    let model = Model::learn(options.width, decoded, effort);
    let scanner =
        Scanner::new(options.bit_order.first_bit_highest(&data[..length]), options, model, effort);
    let mended = match options.has_eols() {
        true => with_eols::mend(scanner, options),
        false => without_eols::mend(scanner, options, decoded),
    };
    // A guess may lie below the page's height, and must not make the page pass for sound.
    mended.filter(|mended| !mended.damage.is_empty()).map_or(plain, Ok)
}
