//! Reading the data of a page, which is not always what its DCS announced.

use super::limits;
use crate::codec::{self, BitOrder, DecodeError, DecodeOptions, Decoded, Ending};
use crate::t30::CallError;
use crate::t30::capabilities::{Dcs, WIDEST};
use crate::{FAX_WIDTHS, PageError};

/// The share of bad rows, in percent, up to which a page is legible.
const LEGIBLE_PERCENT: u32 = 10;

/// `None` if not one row can be read.
pub(super) fn decode(data: &[u8], dcs: &Dcs) -> Result<Option<Decoded>, CallError> {
    let reads_well = |decoded: &Decoded| is_legible(decoded) && decoded.ending != Ending::Fault;
    let announced = decode_at(data, dcs, dcs.format.width)?;
    if announced.as_ref().is_some_and(reads_well) {
        return Ok(announced);
    }
    // Some senders name the widest paper that DIS offers, and then send their own.
    let narrower = FAX_WIDTHS.into_iter().filter(|&width| width < dcs.format.width);
    let mut readings = narrower.filter_map(|width| decode_at(data, dcs, width).ok().flatten());
    Ok(readings.find(reads_well).or(announced))
}

pub(super) fn decode_at(data: &[u8], dcs: &Dcs, width: u32) -> Result<Option<Decoded>, CallError> {
    let mut options = DecodeOptions::new(dcs.coding, width);
    options.bit_order = BitOrder::LsbFirst;
    options.resolution = dcs.format.resolution;
    match codec::decode(data, &options) {
        // A JBIG stream states its own width.
        Ok(decoded) if decoded.page.width() > WIDEST => Ok(None),
        Ok(decoded) => limits::check_page_rows(decoded.page.height()).map(|()| Some(decoded)),
        Err(DecodeError::Size(PageError::TooLarge { .. })) => {
            limits::check_page_rows(u32::MAX).map(|()| None)
        }
        Err(_) => Ok(None),
    }
}

pub(super) fn has_bad_rows_within(decoded: &Decoded, percent: u32) -> bool {
    decoded.damage.bad_rows() * 100 <= decoded.page.height() * percent
}

pub(super) fn is_legible(decoded: &Decoded) -> bool {
    has_bad_rows_within(decoded, LEGIBLE_PERCENT)
}

/// Whether the data itself shows that the page is all there.
pub(super) fn has_end(decoded: &Decoded) -> bool {
    matches!(decoded.ending, Ending::EndMark | Ending::Height)
}
