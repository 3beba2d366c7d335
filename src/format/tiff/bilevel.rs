//! Black and white pages, in any compression.

use std::iter;

use super::directory::Directory;
use super::layout::{Chunk, Chunks, Layout, Scheme};
use super::unpack::unpack;
use super::{grey, tag};
use crate::codec::{
    self, Alignment, BitOrder, Coding, Damage, DecodeError, DecodeOptions, Effort, Eols, Hints,
    Reserve,
};
use crate::format::source::buffer;
use crate::format::stored::{add_damage, bit_order_name, negative};
use crate::format::{FormatError, Remarks};
use crate::{Page, Resolution};

/// Larger pages take too long to be decoded again on the chance that their tags are wrong.
const MAX_PIXELS_RETRIED: u64 = 1 << 26;
/// So much data left over is no padding, and so many sound rows in it are no chance.
const SURPLUS_BYTES: usize = 256;
const SURPLUS_ROWS: u32 = 16;

struct Rows {
    page: Page,
    damage: Damage,
    /// Whether the data of a page in one piece has rows below its stated height.
    goes_on: bool,
    needs_repair: bool,
}

impl Rows {
    fn new(page: Page, damage: Damage) -> Self {
        Self { page, needs_repair: !damage.is_empty(), damage, goes_on: false }
    }

    fn is_sound(&self, percent: u32) -> bool {
        (self.page.height() - self.damage.bad_rows()) * 100 >= self.page.height() * percent
    }
}

/// Decodes the page with 1 as black. Corrects `layout` if the data proves it wrong.
pub(super) fn decode(
    directory: &Directory,
    layout: &mut Layout,
    mut chunks: Chunks,
    repair: bool,
    remarks: &mut Remarks,
) -> Result<(Page, Damage), FormatError> {
    let reserve = &directory.file.reserve;
    let mut rows = match chunks.take_rows(layout) {
        Some(data) => {
            let height = (data.len() / layout.chunk_stride()) as u32;
            let page = Page::from_packed(layout.width, height, Resolution::FINE, data)?;
            Ok(Rows::new(page, Damage::default()))
        }
        None => assemble(layout, &chunks, reserve, None),
    };
    if !rows.as_ref().is_ok_and(|rows| rows.is_sound(50))
        && let Some((corrected, better)) = try_other_codings(layout, &chunks, reserve)
    {
        let (coding, order) = (corrected.scheme.name(), bit_order_name(corrected.bit_order));
        let width = corrected.width;
        remarks.notes.push(format!(
            "read as {coding}, {order}, {width} pixels wide, although its tags say otherwise"
        ));
        (*layout, rows) = (corrected, Ok(better));
    }
    // Only now, so that no effort goes into a page whose tags are wrong.
    if repair
        && matches!(layout.scheme, Scheme::Fax { coding, .. } if coding != Coding::Jbig)
        && rows.as_ref().map_or(true, |rows| rows.needs_repair)
    {
        rows = assemble(layout, &chunks, reserve, Some(&mut Effort::for_page(chunks.len())));
    }
    let Rows { page, damage, goes_on, .. } = rows?;
    if goes_on {
        let height = page.height();
        remarks
            .losses
            .push(format!("it has rows below its stated height of {height}, which are left out"));
    }
    Ok((if zero_is_black(directory) { negative(page, &damage)? } else { page }, damage))
}

/// Writers forget the two-dimensional flag and the fill order more than anything else. Data
/// that was taken out of a PDF may have its rows aligned, which TIFF has no tag for.
fn try_other_codings(
    layout: &Layout,
    chunks: &Chunks,
    reserve: &Reserve,
) -> Option<(Layout, Rows)> {
    let (width, height) = layout.decoded_size();
    let too_large = u64::from(width.max(1024)) * u64::from(height) > MAX_PIXELS_RETRIED;
    if too_large || layout.height.is_none() || !matches!(layout.scheme, Scheme::Fax { .. }) {
        return None;
    }
    let aligned_mmr =
        Scheme::Fax { coding: Coding::Mmr, eols: Eols::Absent, alignment: Alignment::Byte };
    let schemes =
        [Coding::Mh, Coding::Mr, Coding::Mmr].map(Scheme::fax).into_iter().chain([aligned_mmr]);
    let orders = [BitOrder::MsbFirst, BitOrder::LsbFirst];
    let pairs = schemes.flat_map(|scheme| orders.map(|order| (scheme, order)));
    let recoded = pairs.filter(|&pair| pair != (layout.scheme, layout.bit_order)).map(|pair| {
        let mut other = layout.clone();
        (other.scheme, other.bit_order) = pair;
        other
    });
    recoded.chain(iter::once_with(|| at_its_own_width(layout, chunks)).flatten()).find_map(
        |other| {
            let rows = assemble(&other, chunks, reserve, None).ok();
            rows.filter(|rows| rows.is_sound(90) && !rows.page.is_blank()).map(|rows| (other, rows))
        },
    )
}

/// MH and MR rows state their width, and none can be read at another.
fn at_its_own_width(layout: &Layout, chunks: &Chunks) -> Option<Layout> {
    /// Less is not worth the time that detection takes.
    const LEAST_BYTES: usize = 256;
    let Scheme::Fax { coding: coding @ (Coding::Mh | Coding::Mr), .. } = layout.scheme else {
        return None;
    };
    let data = Some(chunks.get(0)).filter(|data| data.len() >= LEAST_BYTES)?;
    let hints =
        Hints { coding: Some(coding), bit_order: Some(layout.bit_order), ..Hints::default() };
    let width = codec::detect(data, &hints).ok()?.options.width;
    // The work that the page may take was allowed for at about its stated width.
    let is_near = width != layout.width && width <= 2 * layout.width;
    (is_near && layout.chunk_width == layout.width).then(|| {
        let mut other = layout.clone();
        (other.width, other.chunk_width) = (width, width);
        other
    })
}

/// With an `effort`, damage is repaired.
fn assemble(
    layout: &Layout,
    chunks: &Chunks,
    reserve: &Reserve,
    mut effort: Option<&mut Effort>,
) -> Result<Rows, FormatError> {
    let mut pieces = layout.chunks();
    if layout.is_one_piece()
        && let Some(only) = pieces.next()
    {
        return decode_chunk(layout, only, chunks.get(0), reserve, effort);
    }
    let (stride, height) = (layout.width.div_ceil(8) as usize, layout.height.unwrap_or(1));
    let (mut data, mut damage) = (buffer(stride * height as usize)?, Damage::default());
    let mut needs_repair = false;
    for chunk in pieces {
        let end = (chunk.top + chunk.rows) as usize * stride;
        match decode_chunk(layout, chunk, chunks.get(chunk.index), reserve, effort.as_deref_mut()) {
            Ok(Rows { page: piece, damage: bad, needs_repair: is_in_need, .. }) => {
                needs_repair |= is_in_need;
                if layout.chunk_width == layout.width {
                    data.extend_from_slice(piece.data());
                } else {
                    data.resize(end, 0);
                    paste(
                        &piece,
                        chunk.left,
                        data[chunk.top as usize * stride..].chunks_mut(stride),
                    );
                }
                add_damage(&mut damage, &bad, chunk.top);
            }
            Err(FormatError::Decode(_)) => damage.add(chunk.top..chunk.top + chunk.rows),
            Err(error) => return Err(error),
        }
        data.resize(end, 0);
    }
    if damage.bad_rows() == height && data.iter().all(|&byte| byte == 0) {
        return Err(FormatError::NO_ROWS);
    }
    let rows = Rows::new(Page::from_packed(layout.width, height, Resolution::FINE, data)?, damage);
    Ok(Rows { needs_repair: rows.needs_repair || needs_repair, ..rows })
}

fn decode_chunk(
    layout: &Layout,
    chunk: Chunk,
    data: &[u8],
    reserve: &Reserve,
    effort: Option<&mut Effort>,
) -> Result<Rows, FormatError> {
    if data.is_empty() {
        return Err(FormatError::NO_ROWS);
    }
    match layout.scheme {
        Scheme::Fax { coding, eols, alignment } => {
            let mut options = DecodeOptions::new(coding, layout.chunk_width);
            (options.eols, options.alignment, options.bit_order) =
                (eols, alignment, layout.bit_order);
            options.height = layout.height.map(|_| chunk.rows);
            // A JBIG stream has a size of its own, which the rest of the page must not depend on.
            let fits = |size| layout.is_one_piece() || size == (layout.chunk_width, chunk.rows);
            if coding == Coding::Jbig && !jbig_size(data).is_none_or(fits) {
                return Err(FormatError::NO_ROWS);
            }
            let (decoded, needs_repair) = match codec::decode_strip(data, &options, reserve, effort)
            {
                Err(DecodeError::JbigHeader(_)) => {
                    codec::decode_strip(&reversed(data), &options, reserve, None)
                }
                decoded => decoded,
            }?;
            // One that is cut short may bring fewer rows than it promised.
            if !fits((decoded.page.width(), decoded.page.height())) {
                return Err(FormatError::NO_ROWS);
            }
            let goes_on = layout.is_one_piece()
                && layout.chunk_height == chunk.rows
                && data.len() >= decoded.consumed + SURPLUS_BYTES
                && has_more_rows(data, &options);
            Ok(Rows { page: decoded.page, damage: decoded.damage, goes_on, needs_repair })
        }
        Scheme::Bytes(packing) => {
            let (stride, mut damage) = (layout.chunk_stride(), Damage::default());
            let mut rows = unpack(packing, data, stride * chunk.rows as usize);
            if rows.len() < stride {
                return Err(FormatError::NO_ROWS);
            }
            damage.add((rows.len() / stride) as u32..chunk.rows);
            rows.truncate(rows.len() / stride * stride);
            rows.resize(stride * chunk.rows as usize, 0);
            let page = Page::from_packed(layout.chunk_width, chunk.rows, Resolution::FINE, rows)?;
            Ok(Rows::new(page, damage))
        }
        Scheme::Jpeg | Scheme::OldJpeg => Err(FormatError::NO_ROWS),
    }
}

fn has_more_rows(data: &[u8], options: &DecodeOptions) -> bool {
    let Some(stated) = options.height.filter(|_| options.coding != Coding::Jbig) else {
        return false;
    };
    let taller = DecodeOptions { height: Some(stated + SURPLUS_ROWS), ..*options };
    codec::decode(data, &taller)
        .is_ok_and(|decoded| decoded.damage.spans().iter().all(|span| span.end <= stated))
}

/// The width and the most rows that a chunk of JBIG decodes to.
pub(super) fn jbig_size(data: &[u8]) -> Option<(u32, u32)> {
    codec::jbig_size(data).or_else(|| codec::jbig_size(&reversed(data)))
}

/// libtiff reverses the bits of JBIG data, and others do not.
fn reversed(data: &[u8]) -> Vec<u8> {
    let mut reversed = data.to_vec();
    codec::reverse_bits(&mut reversed);
    reversed
}

/// Adds a tile's ink to the rows from pixel `left` on, as far as they reach.
fn paste<'a>(tile: &Page, left: u32, rows: impl Iterator<Item = &'a mut [u8]>) {
    for (from, row) in tile.rows().zip(rows) {
        let mut carry = 0;
        for (to, byte) in row[left as usize / 8..].iter_mut().zip(from.iter().chain(&[0])) {
            let [first, second] = (u16::from(*byte) << 8 >> (left % 8)).to_be_bytes();
            *to |= carry | first;
            carry = second;
        }
    }
}

pub(super) fn zero_is_black(directory: &Directory) -> bool {
    match directory.number(tag::PHOTOMETRIC) {
        Some(1) => true,
        Some(3) => {
            matches!(grey::palette(directory, 1).as_deref(), Some([zero, one]) if zero < one)
        }
        _ => false,
    }
}
