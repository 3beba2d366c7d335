//! What the JPEG decoder does not tell: the resolution, and whether the data ends too soon.

use crate::Resolution;

const JFIF: u8 = 0xE0;
const START_OF_SCAN: u8 = 0xDA;
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];

pub(super) fn resolution(bytes: &[u8]) -> Option<Resolution> {
    let jfif = segment(bytes, JFIF)?.strip_prefix(b"JFIF\0")?;
    let &[_, _, unit, x_high, x_low, y_high, y_low] = jfif.first_chunk()?;
    let hundredths_in_an_inch = match unit {
        1 => 100,
        2 => 254,
        _ => return None,
    };
    let dpi = |dots| (u32::from(u16::from_be_bytes(dots)) * hundredths_in_an_inch + 50) / 100;
    Resolution::new(dpi([x_high, x_low]), dpi([y_high, y_low]))
}

/// Whether the end mark is missing. The decoder would paint the rest grey and report success.
pub(in crate::compose) fn is_cut_short(bytes: &[u8]) -> bool {
    segment(bytes, START_OF_SCAN)
        .is_some_and(|scan| !scan.windows(2).any(|two| two == END_OF_IMAGE))
}

/// All that follows the first marker of this kind and its length. Going from segment to segment
/// passes over the markers of an embedded thumbnail.
fn segment(bytes: &[u8], wanted: u8) -> Option<&[u8]> {
    let mut rest = bytes.get(2..)?;
    loop {
        rest = match *rest {
            [0xFF, 0xFF, ..] => &rest[1..],
            [0xFF, marker, _, _, ..] if marker == wanted => return Some(&rest[4..]),
            [0xFF, marker, high, low, ..] if marker != START_OF_SCAN => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?
            }
            _ => return None,
        };
    }
}
