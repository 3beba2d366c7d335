//! Reading the data of a page, which is not always what its DCS announced.

use super::limits;
use crate::codec::{self, BitOrder, Checked, DecodeError, DecodeOptions, Decoded, Ending};
use crate::t30::CallError;
use crate::t30::capabilities::{Dcs, WIDEST};
use crate::{FAX_WIDTHS, PageError};

/// The share of bad rows, in percent, up to which a page is legible.
const LEGIBLE_PERCENT: u32 = 10;

/// `None` if not one row can be read.
pub(super) fn decode(data: &[u8], dcs: &Dcs) -> Result<Option<Decoded>, CallError> {
    best_reading(dcs, |width| decode_at(data, dcs, width), |decoded| decoded.into())
}

/// As [`decode`], where the pixels are not needed.
pub(super) fn check(data: &[u8], dcs: &Dcs) -> Result<Option<Checked>, CallError> {
    let check_at = |width| within_limits(codec::check(data, &options(dcs, width)), Checked::clone);
    best_reading(dcs, check_at, Checked::clone)
}

pub(super) fn decode_at(data: &[u8], dcs: &Dcs, width: u32) -> Result<Option<Decoded>, CallError> {
    within_limits(codec::decode(data, &options(dcs, width)), |decoded| decoded.into())
}

fn best_reading<T>(
    dcs: &Dcs,
    read_at: impl Fn(u32) -> Result<Option<T>, CallError>,
    facts: fn(&T) -> Checked,
) -> Result<Option<T>, CallError> {
    let reads_well = |reading: &T| {
        let Checked { height, damage, ending, .. } = facts(reading);
        damage.bad_rows() * 100 <= height * LEGIBLE_PERCENT && ending != Ending::Fault
    };
    let announced = read_at(dcs.format.width)?;
    if announced.as_ref().is_some_and(reads_well) {
        return Ok(announced);
    }
    // Some senders name the widest paper that DIS offers, and then send their own.
    let narrower = FAX_WIDTHS.into_iter().filter(|&width| width < dcs.format.width);
    let mut readings = narrower.filter_map(|width| read_at(width).ok().flatten());
    Ok(readings.find(reads_well).or(announced))
}

fn options(dcs: &Dcs, width: u32) -> DecodeOptions {
    let mut options = DecodeOptions::new(dcs.coding, width);
    options.bit_order = BitOrder::LsbFirst;
    options.resolution = dcs.format.resolution;
    options
}

fn within_limits<T>(
    reading: Result<T, DecodeError>,
    facts: fn(&T) -> Checked,
) -> Result<Option<T>, CallError> {
    match reading.map(|reading| (facts(&reading), reading)) {
        // A JBIG stream states its own width.
        Ok((page, _)) if page.width > WIDEST => Ok(None),
        Ok((page, reading)) => limits::check_page_rows(page.height).map(|()| Some(reading)),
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
pub(super) fn has_end(ending: Ending) -> bool {
    matches!(ending, Ending::EndMark | Ending::Height)
}
