//! Grey and colour pages, reduced to one byte a pixel on white paper.

use std::io::Cursor;

use image::{GrayImage, ImageFormat, ImageReader};

use super::directory::{ByteOrder, Directory};
use super::layout::{Chunk, Chunks, Layout, Packing, Scheme};
use super::tag;
use super::unpack::unpack;
use crate::codec::Damage;
use crate::format::FormatError;
use crate::format::source::buffer;
use crate::page::luma;

/// A byte for each pixel makes the limit for black and white pages too generous.
const MAX_PIXELS: u64 = 1 << 28;
/// The most that is read of a JPEG file when no tag gives a trusty length.
const MAX_JPEG_BYTES: u64 = 1 << 26;
/// Several times all the tables that JPEG has room for. They are read again for every chunk.
const MAX_JPEG_TABLES: usize = 16 << 10;
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];

/// What the samples of a pixel mean.
enum Model {
    /// The first sample is the lightness, as in YCbCr and L*a*b* too.
    Lightness,
    Darkness,
    Rgb,
    Cmyk,
    Palette(Vec<u8>),
}

#[derive(Clone, Copy)]
enum Alpha {
    Opaque,
    Premultiplied(usize),
    Straight(usize),
}

/// Turns a row of samples into a row of grey.
struct Reducer {
    model: Model,
    alpha: Alpha,
    bits: u32,
    order: ByteOrder,
    /// Whether each sample is stored as its difference from the one to its left.
    predicted: bool,
}

impl Reducer {
    fn new(directory: &Directory, layout: &Layout, packing: Packing) -> Result<Self, FormatError> {
        let unsupported = |what: &str| FormatError::Unsupported(format!("TIFF with {what}"));
        if directory.number(tag::SAMPLE_FORMAT).is_some_and(|format| format == 2 || format == 3) {
            return Err(unsupported("signed or floating-point samples"));
        }
        let (model, colours) = match (directory.number(tag::PHOTOMETRIC), layout.samples) {
            (Some(0), _) => (Model::Darkness, 1),
            (Some(2) | None, 3..) => (Model::Rgb, 3),
            (Some(1 | 2) | None, _) => (Model::Lightness, 1),
            (Some(3), _) => {
                (palette(directory, layout.bits).map_or(Model::Lightness, Model::Palette), 1)
            }
            (Some(5), 4..) => (Model::Cmyk, 4),
            (Some(6), 3..) if directory.numbers(tag::YCBCR_SUBSAMPLING, 2) != [1, 1] => {
                return Err(unsupported("subsampled colour outside JPEG"));
            }
            (Some(6 | 8..=10), _) => (Model::Lightness, 3),
            (Some(other), _) => {
                return Err(unsupported(&format!("photometric interpretation {other}")));
            }
        };
        let alpha = match directory.number(tag::EXTRA_SAMPLES) {
            _ if layout.samples as usize <= colours => Alpha::Opaque,
            Some(0) => Alpha::Opaque,
            Some(1) => Alpha::Premultiplied(colours),
            _ => Alpha::Straight(colours),
        };
        let predicted = directory.number(tag::PREDICTOR) == Some(2)
            && matches!(packing, Packing::Lzw | Packing::Deflate);
        Ok(Self { model, alpha, bits: layout.bits, order: directory.file.order, predicted })
    }

    fn sample(&self, row: &[u8], index: usize) -> u32 {
        let bits = self.bits as usize;
        match bits {
            8 => row[index].into(),
            16 | 24 | 32 => self.order.number(&row[index * bits / 8..][..bits / 8]) as u32,
            _ => (index * bits..(index + 1) * bits)
                .fold(0, |sample, bit| sample << 1 | u32::from(row[bit / 8] >> (7 - bit % 8) & 1)),
        }
    }

    /// `planes` holds one row with all the samples, or one row for each sample.
    fn reduce(&self, planes: &[&[u8]], samples: usize, out: &mut [u8]) {
        let max = u32::MAX >> (32 - self.bits);
        let mut pixel = [0_u32; 8];
        for (x, out) in out.iter_mut().enumerate() {
            for (index, value) in pixel[..samples].iter_mut().enumerate() {
                let stored = match planes {
                    [row] => self.sample(row, x * samples + index),
                    _ => self.sample(planes[index], x),
                };
                *value = if self.predicted { value.wrapping_add(stored) & max } else { stored };
            }
            let level = |index: usize| match self.bits {
                8.. => pixel[index] >> (self.bits - 8),
                _ => pixel[index] * 255 / max,
            };
            let of_three = || u32::from(luma(level(0) as u8, level(1) as u8, level(2) as u8));
            let grey = match &self.model {
                Model::Lightness => level(0),
                Model::Darkness => 255 - level(0),
                Model::Rgb => of_three(),
                Model::Cmyk => (255 - of_three()) * (255 - level(3)) / 255,
                Model::Palette(greys) => greys[pixel[0] as usize].into(),
            };
            *out = match self.alpha {
                Alpha::Opaque => grey,
                Alpha::Premultiplied(index) => (grey + 255 - level(index)).min(255),
                Alpha::Straight(index) => 255 - (255 - grey) * level(index) / 255,
            } as u8;
        }
    }
}

/// The grey of each of the colour map's entries.
pub(super) fn palette(directory: &Directory, bits: u32) -> Option<Vec<u8>> {
    let entries = (bits <= 16).then(|| 1_usize << bits)?;
    let map = directory.numbers(tag::COLOR_MAP, 3 * entries);
    // Some writers fill the 16-bit entries with 8-bit values.
    let shift = if map.iter().all(|&value| value < 256) { 0 } else { 8 };
    let level = |index: usize| (map[index] >> shift).min(255) as u8;
    let grey = |entry| luma(level(entry), level(entries + entry), level(2 * entries + entry));
    (map.len() == 3 * entries).then(|| (0..entries).map(grey).collect())
}

pub(super) fn decode(
    directory: &Directory,
    layout: &Layout,
    chunks: &Chunks,
) -> Result<(GrayImage, Damage), FormatError> {
    let (width, height) = (layout.width, layout.height.unwrap_or(1));
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        let size = format!("a grey or colour page beyond the limit of {MAX_PIXELS} pixels");
        return Err(FormatError::Unsupported(size));
    }
    let mut canvas = Canvas::new(width, height)?;
    match layout.scheme {
        Scheme::Bytes(packing) => {
            let reducer = Reducer::new(directory, layout, packing)?;
            let (stride, per_plane) = (layout.chunk_stride(), layout.chunks().len());
            for chunk in layout.chunks() {
                let coded = (0..layout.planes as usize)
                    .map(|plane| chunks.get(plane * per_plane + chunk.index));
                let planes: Vec<_> =
                    coded.map(|data| unpack(packing, data, stride * chunk.rows as usize)).collect();
                let rows = planes.iter().map(|plane| plane.len() / stride).min().unwrap_or(0);
                canvas.fill(chunk, layout.chunk_width, rows as u32, |y, out| {
                    let row: Vec<_> =
                        planes.iter().map(|plane| &plane[y * stride..][..stride]).collect();
                    reducer.reduce(&row, layout.samples as usize, out);
                });
            }
        }
        // The decoder takes CMYK to be stored as a negative, as it is in a JPEG file but not here.
        _ if layout.samples == 4 && directory.number(tag::PHOTOMETRIC) == Some(5) => {
            return Err(FormatError::Unsupported("CMYK JPEG in TIFF".into()));
        }
        Scheme::Jpeg if layout.planes == 1 => {
            let tables = directory.bytes(tag::JPEG_TABLES, MAX_JPEG_TABLES);
            let negative = directory.number(tag::PHOTOMETRIC) == Some(0);
            for chunk in layout.chunks() {
                // The tables end with a marker and the chunk starts with one; both go.
                let file = match (tables.split_last_chunk::<2>(), chunks.get(chunk.index)) {
                    (Some((tables, _)), [_, _, data @ ..]) => [tables, data].concat(),
                    (_, data) => data.to_vec(),
                };
                let mut picture = decode_jpeg(&file, (layout.chunk_width, layout.chunk_height))
                    .unwrap_or_default();
                if negative {
                    image::imageops::invert(&mut picture);
                }
                canvas.paste(chunk, &picture);
                // The decoder paints grey where the data stops short, and reports success.
                if !chunks.get(chunk.index).windows(2).rev().any(|two| two == END_OF_IMAGE) {
                    canvas.damage.add(chunk.top..chunk.top + chunk.rows);
                }
            }
        }
        _ => {
            let start = directory.number(tag::JPEG_INTERCHANGE_FORMAT).map(u64::from);
            let file = match start {
                Some(start) => directory.file.source.read(start..start + MAX_JPEG_BYTES)?,
                None => chunks.get(0).to_vec(),
            };
            let picture = decode_jpeg(&file, layout.decoded_size())
                .filter(|_| layout.scheme == Scheme::OldJpeg);
            let picture =
                picture.ok_or(FormatError::Unsupported("this form of JPEG in TIFF".into()))?;
            canvas.paste(Chunk { index: 0, left: 0, top: 0, rows: height }, &picture);
        }
    }
    canvas.finish()
}

fn decode_jpeg(file: &[u8], (width, height): (u32, u32)) -> Option<GrayImage> {
    // The picture may be padded to whole blocks, but is otherwise no larger than its place.
    let padded = |side: u32| Some((side + 32).min(side * 4));
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (padded(width), padded(height));
    let mut reader = ImageReader::with_format(Cursor::new(file), ImageFormat::Jpeg);
    reader.limits(limits);
    Some(reader.decode().ok()?.into_luma8())
}

/// White paper, which is touched only as far down as there is something to put on it.
struct Canvas {
    width: u32,
    height: u32,
    pixels: Vec<u8>,
    damage: Damage,
}

impl Canvas {
    fn new(width: u32, height: u32) -> Result<Self, FormatError> {
        let pixels = buffer(width as usize * height as usize)?;
        Ok(Self { width, height, pixels, damage: Damage::default() })
    }

    /// Has the first `rows` of a chunk painted, and records the rest as bad.
    fn fill(
        &mut self,
        chunk: Chunk,
        width: u32,
        rows: u32,
        mut paint: impl FnMut(usize, &mut [u8]),
    ) {
        let (rows, width) = (rows.min(chunk.rows), width.min(self.width - chunk.left) as usize);
        for y in 0..rows as usize {
            let start = (chunk.top as usize + y) * self.width as usize + chunk.left as usize;
            self.pixels.resize(self.pixels.len().max(start + width), 255);
            paint(y, &mut self.pixels[start..][..width]);
        }
        self.damage.add(chunk.top + rows..chunk.top + chunk.rows);
    }

    fn paste(&mut self, chunk: Chunk, picture: &GrayImage) {
        self.fill(chunk, picture.width(), picture.height(), |y, out| {
            out.copy_from_slice(&picture.as_raw()[y * picture.width() as usize..][..out.len()]);
        });
    }

    fn finish(mut self) -> Result<(GrayImage, Damage), FormatError> {
        if self.pixels.is_empty() {
            return Err(FormatError::NO_ROWS);
        }
        self.pixels.resize(self.width as usize * self.height as usize, 255);
        let picture = GrayImage::from_raw(self.width, self.height, self.pixels);
        Ok((picture.ok_or(FormatError::NO_ROWS)?, self.damage))
    }
}
