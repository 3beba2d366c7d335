//! What `image` does not give of a PNG: its resolution, and one-bit pixels still packed.

use std::io::Cursor;

use png::{BitDepth, ColorType, Decoder, Unit};

use super::{bad_picture, per_metre};
use crate::compose::{ComposeError, SQUARE};
use crate::page::luma;
use crate::{Page, Resolution};

pub(super) fn resolution(bytes: &[u8]) -> Option<Resolution> {
    let size = Decoder::new(Cursor::new(bytes)).read_info().ok()?.info().pixel_dims?;
    per_metre(size.xppu, size.yppu).filter(|_| size.unit == Unit::Meter)
}

/// The page, if the picture has one bit a pixel for one dark and one light colour.
pub(super) fn decode_bilevel(
    bytes: &[u8],
    resolution: Option<Resolution>,
) -> Result<Option<Page>, ComposeError> {
    let mut reader = Decoder::new(Cursor::new(bytes)).read_info().map_err(bad_picture)?;
    let info = reader.info();
    if info.bit_depth != BitDepth::One || info.trns.is_some() || info.is_animated() {
        return Ok(None);
    }
    let [zero_is_dark, one_is_dark] = match (info.color_type, info.palette.as_deref()) {
        (ColorType::Grayscale, _) => [true, false],
        (_, Some(&[r0, g0, b0, r1, g1, b1])) => [luma(r0, g0, b0) < 128, luma(r1, g1, b1) < 128],
        _ => return Ok(None),
    };
    if zero_is_dark == one_is_dark {
        return Ok(None);
    }
    let (width, height) = info.size();
    let mut rows = Page::blank(width, height, SQUARE)?.into_data();
    reader.next_frame(&mut rows).map_err(bad_picture)?;
    let mut page = Page::from_packed(width, height, resolution.unwrap_or(SQUARE), rows)?;
    if zero_is_dark {
        page.invert();
    }
    Ok(Some(page))
}
