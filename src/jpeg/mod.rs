//! Makes a JPEG stream fit for the decoder, in a file of its own, a TIFF or a PDF.
//!
//! The decoder knows no DNL marker, and it paints grey where data is missing and reports success.
//! So the blocks are counted here first.

mod huffman;
mod scan;
pub(crate) mod segments;

use std::borrow::Cow;

use scan::Verdict;
use segments::{DNL, EOI, Frame, SOS, segments};

/// From this height on, a header only says that the scanner did not yet know the sheet's length.
const OPEN_HEIGHT: u16 = 65_500;

/// Some of the picture is missing from its stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CutShort;

/// The stream with its true height in its header and with an end mark, if all its rows are there.
/// What is not understood is passed on as it is, for the decoder to name the fault.
pub(crate) fn mend(bytes: &[u8]) -> Result<Cow<'_, [u8]>, CutShort> {
    let (mut header, mut dnl, mut has_scan, mut has_end_mark) = (None, None, false, false);
    for segment in segments(bytes) {
        match (segment.marker, segment.body) {
            (DNL, &[high, low]) if dnl.is_none() => {
                dnl = Some((u16::from_be_bytes([high, low]), segment));
            }
            (SOS, _) => has_scan = true,
            (EOI, _) => has_end_mark = true,
            _ => header = header.or_else(|| Some((Frame::parse(&segment)?, segment.start))),
        }
    }
    let as_it_is = if has_scan && !has_end_mark { Err(CutShort) } else { Ok(Cow::Borrowed(bytes)) };
    let Some((mut frame, frame_start)) = header else { return as_it_is };
    let stated = frame.height;
    frame.height = match (dnl, stated) {
        (Some((height @ 1.., _)), _) | (_, height @ 1..) => height,
        _ => u16::MAX,
    };
    let end = match scan::check(bytes, &frame, has_end_mark) {
        Verdict::Whole { end } if !has_end_mark => end,
        Verdict::Whole { .. } => bytes.len(),
        Verdict::Unknown if has_end_mark && dnl.is_some() => bytes.len(),
        Verdict::Unknown => return as_it_is,
        Verdict::EndsAtRow(row) if has_end_mark && frame.height >= OPEN_HEIGHT => {
            frame.height = row as u16;
            bytes.len()
        }
        _ => return Err(CutShort),
    };
    if has_end_mark && dnl.is_none() && frame.height == stated {
        return as_it_is;
    }
    let mut mended = bytes.to_vec();
    mended[frame_start + Frame::HEIGHT_AT..][..2].copy_from_slice(&frame.height.to_be_bytes());
    mended.truncate(end);
    if let Some((_, segment)) = dnl.filter(|(_, segment)| segment.end <= end) {
        mended.drain(segment.start..segment.end);
    }
    if !has_end_mark {
        mended.extend([0xFF, EOI]);
    }
    Ok(Cow::Owned(mended))
}

#[cfg(test)]
mod tests {
    use image::RgbImage;
    use image::codecs::jpeg::JpegEncoder;

    use super::*;

    /// Noise above white paper, 40 pixels wide.
    fn jpeg(height: u32) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        let pixel = |_, y| [if y < 16 { random.u8(..) } else { 255 }; 3].into();
        let mut file = Vec::new();
        JpegEncoder::new(&mut file).encode_image(&RgbImage::from_fn(40, height, pixel)).unwrap();
        file
    }

    fn stating(height: u16, file: &[u8]) -> Vec<u8> {
        let header = segments(file).find(|segment| Frame::parse(segment).is_some()).unwrap();
        let mut file = file.to_vec();
        file[header.start + Frame::HEIGHT_AT..][..2].copy_from_slice(&height.to_be_bytes());
        file
    }

    fn ending(file: &[u8], end: &[u8]) -> Vec<u8> {
        [&file[..file.len() - 2], end].concat()
    }

    #[test]
    fn a_sound_stream_is_not_copied() {
        assert!(matches!(mend(&jpeg(37)), Ok(Cow::Borrowed(_))));
    }

    #[test]
    fn the_height_of_a_dnl_marker_moves_to_the_header() {
        let sound = jpeg(37);
        for stated in [0, 37, 3508, u16::MAX] {
            for end in [&[0xFF, DNL, 0, 4, 0, 37, 0xFF, EOI][..], &[0xFF, DNL, 0, 4, 0, 37]] {
                assert_eq!(mend(&ending(&stating(stated, &sound), end)).unwrap(), sound);
            }
        }
        assert_eq!(mend(&ending(&sound, &[0xFF, DNL, 0, 4, 0, 41, 0xFF, EOI])), Err(CutShort));
    }

    #[test]
    fn rows_are_counted_only_where_the_header_leaves_the_height_open() {
        let sound = jpeg(40);
        for stated in [0, u16::MAX] {
            assert_eq!(mend(&stating(stated, &sound)).unwrap(), sound);
            assert_eq!(mend(&ending(&stating(stated, &sound), &[])), Err(CutShort));
        }
        assert_eq!(mend(&stating(41, &sound)), Err(CutShort));
    }

    #[test]
    fn an_end_mark_is_added_only_if_no_byte_before_it_is_missing() {
        let sound = jpeg(37);
        assert_eq!(mend(&ending(&sound, &[])).unwrap(), sound);
        let scan = segments(&sound).find(|segment| segment.marker == SOS).unwrap();
        for cut in scan.start..sound.len() - 2 {
            assert_eq!(mend(&sound[..cut]), Err(CutShort), "{cut}");
        }
    }

    #[test]
    fn neither_an_end_mark_nor_zeros_make_up_for_lost_rows() {
        let sound = jpeg(37);
        let most = &sound[..sound.len() - 200];
        assert_eq!(mend(&[most, &[0xFF, EOI]].concat()), Err(CutShort));
        assert_eq!(mend(&[most, &[0; 9000]].concat()), Err(CutShort));
    }

    #[test]
    fn no_change_to_a_stream_causes_a_panic() {
        let (sound, mut random) = (jpeg(37), fastrand::Rng::with_seed(2));
        let header = segments(&sound).find(|segment| Frame::parse(segment).is_some()).unwrap();
        let scan = segments(&sound).find(|segment| segment.marker == SOS).unwrap();
        let mut refused = 0;
        for _ in 0..5000 {
            let mut file = sound.clone();
            file[header.start + 1] = random.u8(segments::SOF0..=segments::SOF2);
            for start in [header.start, scan.start, random.usize(..sound.len() - 20)] {
                let values = [0, 1, 0x11, 63, 0xFF, random.u8(..)];
                file[start + random.usize(..20)] = random.choice(values).unwrap();
            }
            refused += usize::from(mend(&file).is_err());
        }
        assert!((500..4500).contains(&refused), "{refused}");
    }
}
