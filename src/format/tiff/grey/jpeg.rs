//! The samples of a JPEG stream inside a TIFF file, as they are stored.
//!
//! What they mean is for the tags to say: RGB is not converted to YCbCr first, and CMYK is no
//! negative, as it would be in a JPEG file.

use std::num::NonZero;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::format::source::buffer;
use crate::jpeg::mend;
use crate::jpeg::segments::{APP0, APP14, EOI, Frame, SOI, segments};

/// Several times all the tables that JPEG has room for. They are read again for every chunk.
pub(super) const MAX_TABLES: usize = 16 << 10;

/// What a stream tells of its own colours. Writers get the tag wrong more often than this.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Colours {
    /// They were not converted.
    Plain,
    /// The first component is the brightness.
    YCbCr,
    Unstated,
}

pub(super) struct Samples {
    pub width: u32,
    pub height: u32,
    pub components: usize,
    pub colours: Colours,
    /// Row after row, with the components of a pixel together.
    pub data: Vec<u8>,
}

impl Samples {
    /// `None` if any of it is missing, or it is much larger than its place on the page.
    pub fn decode(tables: &[u8], stream: &[u8], place: (u32, u32)) -> Option<Self> {
        let (mut file, mut colours) = (vec![0xFF, SOI], Colours::Unstated);
        for (part, is_last) in [(tables, false), (stream, true)] {
            for segment in segments(part) {
                match (segment.marker, segment.body) {
                    (APP14, [b'A', b'd', b'o', b'b', b'e', .., 0]) => colours = Colours::Plain,
                    (APP14, [b'A', b'd', b'o', b'b', b'e', ..])
                    | (APP0, [b'J', b'F', b'I', b'F', ..]) => colours = Colours::YCbCr,
                    (SOI | APP0.., _) => {}
                    (EOI, _) if !is_last => {}
                    _ => file.extend_from_slice(&part[segment.start..segment.end]),
                }
            }
        }
        let file = mend(&file).ok()?;
        let frame = segments(&file).find_map(|segment| Frame::parse(&segment))?;
        let (width, height) = (u32::from(frame.width), u32::from(frame.height));
        // The picture may be padded to whole blocks.
        let padded = |side: u32| (side + 32).min(side * 4).max(side.next_multiple_of(16));
        if width > padded(place.0) || height > padded(place.1) {
            return None;
        }
        let is_rgb = frame.components.iter().map(|component| component.id).eq(*b"RGB");
        let is_subsampled = frame.components.len() == 3
            && frame.components.iter().any(|component| component.sampling != frame.max_sampling());
        if is_rgb {
            colours = Colours::Plain;
        } else if is_subsampled && colours == Colours::Unstated {
            colours = Colours::YCbCr;
        }

        // The decoder converts nothing if it is asked for what it takes the stream to be.
        let components = frame.components.len();
        let stored = match components {
            1 => ColorSpace::Luma,
            2 => ColorSpace::MultiBand(NonZero::new(2)?),
            3 if is_rgb => ColorSpace::RGB,
            3 => ColorSpace::YCbCr,
            _ => ColorSpace::CMYK,
        };
        let options = DecoderOptions::default()
            .set_max_width(width as usize)
            .set_max_height(height as usize)
            .jpeg_set_out_colorspace(stored);
        let len = width as usize * height as usize * components;
        let mut data = buffer(len).ok()?;
        data.resize(len, 0);
        JpegDecoder::new_with_options(ZCursor::new(&*file), options).decode_into(&mut data).ok()?;
        Some(Self { width, height, components, colours, data })
    }

    pub fn row(&self, y: usize) -> &[u8] {
        let stride = self.width as usize * self.components;
        &self.data[y * stride..][..stride]
    }
}
