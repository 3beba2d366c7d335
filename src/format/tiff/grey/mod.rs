//! Grey and colour pages, reduced to one byte a pixel on white paper.

mod jpeg;
mod old_jpeg;
mod reduce;

use image::GrayImage;
use jpeg::{MAX_TABLES, Samples};
use old_jpeg::OldJpeg;
pub(super) use reduce::palette;
use reduce::{Reducer, YCBCR};

use super::directory::Directory;
use super::layout::{Chunk, Chunks, Layout, Scheme};
use super::tag;
use super::unpack::unpack;
use crate::codec::Damage;
use crate::format::FormatError;
use crate::format::source::buffer;

/// A byte for each pixel makes the limit for black and white pages too generous.
const MAX_PIXELS: u64 = 1 << 28;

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
            let reducer = Reducer::of_bytes(directory, layout, packing)?;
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
        _ if layout.bits > 8 => {
            return Err(FormatError::Unsupported(format!("JPEG of {} bits a sample", layout.bits)));
        }
        Scheme::OldJpeg => {
            let old = OldJpeg::new(directory, layout, chunks)?;
            canvas.paste_jpeg_chunks(directory, layout, |chunk, plane| old.chunk(chunk, plane))?;
            // A few bad strips are damage. Many mean that the stream does not start afresh in each.
            if canvas.damage.bad_rows() * 3 > height
                && let Some(whole) = old.whole()?
            {
                canvas = Canvas::new(width, height)?;
                let page = Chunk { index: 0, left: 0, top: 0, rows: height };
                canvas.paste_jpeg(directory, page, width, &[whole])?;
            }
        }
        _ => {
            let tables = directory.bytes(tag::JPEG_TABLES, MAX_TABLES);
            canvas.paste_jpeg_chunks(directory, layout, |chunk, plane| {
                let stream = chunks.get(plane * layout.chunks().len() + chunk.index);
                Samples::decode(&tables, stream, (layout.chunk_width, layout.chunk_height))
            })?;
        }
    }
    canvas.finish()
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

    fn paste_jpeg_chunks(
        &mut self,
        directory: &Directory,
        layout: &Layout,
        decode: impl Fn(Chunk, usize) -> Option<Samples>,
    ) -> Result<(), FormatError> {
        // The planes of colour add nothing to the brightness, and may be smaller.
        let is_ycbcr = directory.number(tag::PHOTOMETRIC) == Some(YCBCR);
        let planes = if is_ycbcr { 1 } else { layout.planes as usize };
        for chunk in layout.chunks() {
            let planes: Option<Vec<_>> = (0..planes).map(|plane| decode(chunk, plane)).collect();
            self.paste_jpeg(directory, chunk, layout.chunk_width, &planes.unwrap_or_default())?;
        }
        Ok(())
    }

    /// `planes` holds one stream with all the samples, one for each sample, or none that is sound.
    fn paste_jpeg(
        &mut self,
        directory: &Directory,
        chunk: Chunk,
        width: u32,
        planes: &[Samples],
    ) -> Result<(), FormatError> {
        let is_plane = |plane: &Samples| planes.len() == 1 || plane.components == 1;
        let Some(first) = planes.first().filter(|_| planes.iter().all(is_plane)) else {
            self.damage.add(chunk.top..chunk.top + chunk.rows);
            return Ok(());
        };
        let samples = first.components * planes.len();
        let reducer = Reducer::of_jpeg(directory, first, samples)?;
        let (width, rows) = planes.iter().fold((width, chunk.rows), |(width, rows), plane| {
            (width.min(plane.width), rows.min(plane.height))
        });
        self.fill(chunk, width, rows, |y, out| {
            let row: Vec<_> = planes.iter().map(|plane| plane.row(y)).collect();
            reducer.reduce(&row, samples, out);
        });
        Ok(())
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
