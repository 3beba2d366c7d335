//! PNG, JPEG, PNM, BMP, GIF and WebP pictures, upright and on white.

pub(super) mod jpeg;
mod png;

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Cursor;

use image::codecs::pnm::{PnmDecoder, SampleEncoding};
use image::metadata::Orientation;
use image::{ColorType, GrayImage, ImageDecoder, ImageFormat, ImageReader, Limits};

use super::ComposeError;
use super::error::guarded;
use super::threshold::reveal_coloured_print;
use crate::Resolution;
use crate::limits::MAX_PAGES;
use crate::page::{GreyPage, Raster, limits, luma};

/// The most that a picture may take once decoded. An A0 drawing at 600 dpi in colour takes 1.6 GiB.
const MAX_DECODED_BYTES: u64 = 2 << 30;

/// A picture file. Only PNM holds several pages; an animation counts as its first frame.
pub(super) struct Pictures {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Pictures {
    pub fn open(mut bytes: Vec<u8>) -> Result<Self, ComposeError> {
        if let Cow::Owned(sound) = mended(&bytes)? {
            bytes = sound;
        }
        let (mut starts, mut start) = (vec![0], 0);
        // The header is read now, so that a file beyond the limits fails before any page is made.
        open_decoder(&bytes)?;
        while let Some(length) = pnm_length(&bytes[start..]) {
            let rest = bytes.get(start.saturating_add(length)..).unwrap_or_default();
            let next = rest.trim_ascii_start();
            if format_of(next) != Some(ImageFormat::Pnm) || starts.len() > MAX_PAGES as usize {
                break;
            }
            start = bytes.len() - next.len();
            starts.push(start);
        }
        Ok(Self { bytes, starts })
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    pub fn decode(&self, index: usize) -> Result<Raster, ComposeError> {
        decode_mended(&self.bytes[self.starts[index]..])
    }
}

pub(super) fn is_picture(bytes: &[u8]) -> bool {
    format_of(bytes).is_some() || is_heif(bytes)
}

/// Decodes a picture and turns it as its EXIF data says.
pub(crate) fn decode_picture(bytes: &[u8]) -> Result<Raster, ComposeError> {
    decode_mended(&mended(bytes)?)
}

fn decode_mended(bytes: &[u8]) -> Result<Raster, ComposeError> {
    guarded(|| {
        let (format, mut decoder) = open_decoder(bytes)?;
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let resolution = match format {
            ImageFormat::Png => png::resolution(bytes),
            ImageFormat::Jpeg => jpeg::resolution(bytes),
            ImageFormat::Bmp => bmp_resolution(bytes),
            _ => None,
        };
        if format == ImageFormat::Png
            && orientation == Orientation::NoTransforms
            && let Some(page) = png::decode_bilevel(bytes, resolution)?
        {
            return Ok(Raster::Bilevel(page));
        }
        let ((width, height), colour) = (decoder.dimensions(), decoder.color_type());
        let mut samples = vec![0; check_room(width, height, colour.bytes_per_pixel())?];
        decoder.read_image(&mut samples).map_err(bad_picture)?;
        let picture = GrayImage::from_raw(width, height, to_grey(samples, colour, width));
        let picture = picture.ok_or_else(|| bad_picture("pixels are missing"))?;
        Ok(Raster::Grey(GreyPage::upright(picture, resolution, orientation)))
    })
}

/// The bytes that a picture takes, if the limits and the free memory allow them. Asking first makes
/// an error of what would be an abort inside a decoder.
pub(super) fn check_room(width: u32, height: u32, pixel_bytes: u8) -> Result<usize, ComposeError> {
    limits::check_size(width, height)?;
    let bytes = u64::from(width) * u64::from(height) * u64::from(pixel_bytes);
    if bytes > MAX_DECODED_BYTES || Vec::<u8>::new().try_reserve_exact(bytes as usize).is_err() {
        let mebibytes = bytes >> 20;
        let what = format!("a picture of {width} x {height} pixels, which takes {mebibytes} MiB,");
        return Err(ComposeError::TooLarge(what));
    }
    Ok(bytes as usize)
}

fn bad_picture(cause: impl Display) -> ComposeError {
    ComposeError::BadPicture(cause.to_string().trim_end().to_owned())
}

fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, WebP};
    // A letter may well begin with "BM" or "P2", so those two need more proof.
    image::guess_format(bytes).ok().filter(|format| match format {
        Png | Jpeg | Gif | WebP => true,
        Bmp => matches!(bytes.get(14..18), Some([12..=124, 0, 0, 0])),
        Pnm => {
            let mut words = bytes.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let is_field = |word: &[u8]| word.iter().all(u8::is_ascii_digit);
            let has_sizes = words.next().is_some_and(|magic| magic.len() == 2)
                && words.take(3).filter(|word| is_field(word)).count() == 3;
            has_sizes || PnmDecoder::new(bytes).is_ok()
        }
        _ => false,
    })
}

/// The format that phones save in, which deserves a better answer than "unknown".
fn is_heif(bytes: &[u8]) -> bool {
    matches!(bytes.get(4..12), Some(b"ftypheic" | b"ftypheix" | b"ftypmif1" | b"ftypavif"))
}

fn mended(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ComposeError> {
    match format_of(bytes) {
        Some(ImageFormat::Jpeg) => {
            jpeg::mend(bytes).map_err(|_| bad_picture("the file is cut short or damaged"))
        }
        _ => Ok(Cow::Borrowed(bytes)),
    }
}

/// Reads the header and checks what it claims.
fn open_decoder(bytes: &[u8]) -> Result<(ImageFormat, impl ImageDecoder), ComposeError> {
    if is_heif(bytes) {
        return Err(ComposeError::Unsupported("HEIC and AVIF"));
    }
    let format = format_of(bytes).ok_or_else(|| bad_picture("its format is unknown"))?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = Limits::no_limits();
    allowance.max_alloc = Some(MAX_DECODED_BYTES);
    reader.limits(allowance);
    let decoder = reader.into_decoder().map_err(bad_picture)?;
    let (width, height) = decoder.dimensions();
    limits::check_size(width, height)?;
    // Deflate packs 1032 bytes into one at best, and JPEG spends a bit on each block of 64 pixels.
    let most_pixels_in_a_byte = match format {
        ImageFormat::Png => 1032 * 8,
        ImageFormat::Jpeg => 64 * 8,
        ImageFormat::Pnm => 8,
        _ => u64::MAX,
    };
    if u64::from(width) * u64::from(height) / most_pixels_in_a_byte > bytes.len() as u64 {
        return Err(bad_picture(format!("the file is too short for {width} x {height} pixels")));
    }
    Ok((format, decoder))
}

/// The length of the PNM picture that the bytes begin with.
fn pnm_length(bytes: &[u8]) -> Option<usize> {
    let decoder = PnmDecoder::new(bytes).ok()?;
    let (width, height) = decoder.dimensions();
    let row_bits = u64::from(width) * u64::from(decoder.original_color_type().bits_per_pixel());
    let (samples, header) = decoder.into_inner();
    let length = match header.subtype().sample_encoding() {
        SampleEncoding::Binary => {
            row_bits.div_ceil(8).checked_mul(height.into())?.try_into().ok()?
        }
        // Plain samples are digits, so they go on up to the next picture's magic number.
        SampleEncoding::Ascii => memchr::memchr(b'P', samples)?,
    };
    length.checked_add(bytes.len() - samples.len())
}

fn bmp_resolution(bytes: &[u8]) -> Option<Resolution> {
    let field = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    field(14).filter(|&header_size| header_size >= 40)?;
    per_metre(field(38)?, field(42)?)
}

fn per_metre(x: u32, y: u32) -> Option<Resolution> {
    let dpi = |dots: u32| (f64::from(dots) * 0.0254).round() as u32;
    Resolution::new(dpi(x), dpi(y))
}

/// Works in place, since a second copy of a large picture may not fit.
fn to_grey(mut samples: Vec<u8>, colour: ColorType, width: u32) -> Vec<u8> {
    if !matches!(colour, ColorType::L8 | ColorType::Rgb8) {
        put_on_white(&mut samples, colour);
    }
    if colour.has_color() {
        reveal_coloured_print(samples.as_chunks_mut().0, width as usize);
        let count = samples.len() / 3;
        for at in 0..count {
            samples[at] = luma(samples[3 * at], samples[3 * at + 1], samples[3 * at + 2]);
        }
        samples.truncate(count);
    }
    samples.shrink_to_fit();
    samples
}

/// Leaves a byte for each colour of a pixel, and none for its opacity.
fn put_on_white(samples: &mut Vec<u8>, colour: ColorType) {
    let (size, channels) =
        (usize::from(colour.bytes_per_pixel()), usize::from(colour.channel_count()));
    let (depth, colours) = (size / channels, channels - usize::from(colour.has_alpha()));
    let high_byte = if cfg!(target_endian = "little") { depth - 1 } else { 0 };
    let count = samples.len() / size;
    for index in 0..count {
        let at = |channel: usize| index * size + channel * depth + high_byte;
        let opacity = u32::from(if colours < channels { samples[at(colours)] } else { u8::MAX });
        for channel in 0..colours {
            let darkness = u32::from(!samples[at(channel)]);
            samples[index * colours + channel] = !((darkness * opacity + 127) / 255) as u8;
        }
    }
    samples.truncate(count * colours);
}
