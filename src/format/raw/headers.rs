//! The headers that fax programs put before raw streams.

use super::wrapping::Segment;
use crate::Resolution;

const DIGIFAX_SIGNATURE: &[u8] = b"\0PC Research, Inc\0";
const DIGIFAX_HEADER_LEN: usize = 64;
/// The header's byte that is not zero at fine resolution.
const DIGIFAX_FINE: usize = 29;

const QFX_SIGNATURE: &[u8] = b"QLIIFAX";
const QFX_HEADER_LEN: usize = 1536;
/// Where the header has the count of pages, 1 for fine or 2 for standard, and the pages' offsets.
const QFX_FIELDS: (usize, usize, usize) = (8, 16, 32);

const ZFAX_SIGNATURE: &[u8] = b"ZyXEL\0";
const ZFAX_HEADER_LEN: usize = 16;
/// Where the header has the count of pages, and flags of which the lowest is set for fine.
const ZFAX_FIELDS: (usize, usize) = (12, 14);

/// What the headers of a file say. The coding is left to detection, which is more often right.
pub(super) struct Contents {
    pub kind: &'static str,
    pub page_count: usize,
    pub segments: Vec<Segment>,
}

impl Contents {
    pub fn of(data: &[u8]) -> Option<Self> {
        digifax(data).or_else(|| qfx(data)).or_else(|| zfax(data))
    }
}

pub(crate) fn has_header(data: &[u8]) -> bool {
    Contents::of(data).is_some()
}

/// mgetty and Ghostscript put a header before every page.
fn digifax(data: &[u8]) -> Option<Contents> {
    data.strip_prefix(DIGIFAX_SIGNATURE)?;
    let (mut segments, mut header) = (Vec::new(), 0);
    while let Some(rest) = data.get(header + DIGIFAX_HEADER_LEN..) {
        let start = header + DIGIFAX_HEADER_LEN;
        let end = start + memchr::memmem::find(rest, DIGIFAX_SIGNATURE).unwrap_or(rest.len());
        let resolution = resolution(data[header + DIGIFAX_FINE] != 0);
        segments.push(Segment { bytes: start..end, resolution });
        header = end;
    }
    Some(Contents { kind: "Digifax", page_count: segments.len(), segments })
}

/// Smith Micro's Quick Link II. Pages that its table does not list are found by their end marks.
fn qfx(data: &[u8]) -> Option<Contents> {
    // The signature should end in a zero, but not every writer knew; a text has none at all.
    let header =
        data.get(..QFX_HEADER_LEN).filter(|it| it.starts_with(QFX_SIGNATURE) && it.contains(&0))?;
    let (count, scale, table) = QFX_FIELDS;
    let (page_count, resolution) = (word(header, count), resolution(word(header, scale) != 2));
    let (mut segments, mut start) = (Vec::new(), QFX_HEADER_LEN);
    for &offset in header[table..].as_chunks().0.iter().take(page_count).skip(1) {
        let next = u32::from_le_bytes(offset) as usize;
        if start < next && next < data.len() {
            segments.push(Segment { bytes: start..next, resolution });
            start = next;
        }
    }
    segments.push(Segment { bytes: start..data.len(), resolution });
    Some(Contents { kind: "QFX", page_count, segments })
}

/// The program that came with ZyXEL's modems.
fn zfax(data: &[u8]) -> Option<Contents> {
    let header = data.get(..ZFAX_HEADER_LEN).filter(|header| header.starts_with(ZFAX_SIGNATURE))?;
    let (count, flags) = ZFAX_FIELDS;
    let segment = Segment {
        bytes: ZFAX_HEADER_LEN..data.len(),
        resolution: resolution(header[flags] & 1 == 1),
    };
    Some(Contents { kind: "ZFAX", page_count: word(header, count), segments: vec![segment] })
}

fn word(header: &[u8], at: usize) -> usize {
    u16::from_le_bytes([header[at], header[at + 1]]).into()
}

fn resolution(is_fine: bool) -> Option<Resolution> {
    Some(if is_fine { Resolution::FINE } else { Resolution::STANDARD })
}
