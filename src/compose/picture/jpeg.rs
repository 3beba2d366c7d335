//! What the JPEG decoder does not tell: the resolution.

use crate::Resolution;
pub(in crate::compose) use crate::jpeg::mend;
use crate::jpeg::segments::{APP0, SOS, segments};

pub(super) fn resolution(bytes: &[u8]) -> Option<Resolution> {
    let mut headers = segments(bytes).take_while(|segment| segment.marker != SOS);
    let jfif = headers.find(|segment| segment.marker == APP0)?.body.strip_prefix(b"JFIF\0")?;
    let &[_, _, unit, x_high, x_low, y_high, y_low] = jfif.first_chunk()?;
    let hundredths_in_an_inch = match unit {
        1 => 100,
        2 => 254,
        _ => return None,
    };
    let dpi = |dots| (u32::from(u16::from_be_bytes(dots)) * hundredths_in_an_inch + 50) / 100;
    Resolution::new(dpi([x_high, x_low]), dpi([y_high, y_low]))
}
