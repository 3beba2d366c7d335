//! One PCX picture: its header, its runs and its colours.

use crate::codec::Damage;
use crate::format::FormatError;
use crate::format::source::buffer;
use crate::format::stored::assumed_resolution;
use crate::page::{GreyPage, Raster, luma};
use crate::{Page, Resolution};

pub(in crate::format) const HEADER_LEN: u64 = 128;
/// This byte and 256 colours follow the rows of a picture with a byte for each pixel.
const PALETTE_MARK: u8 = 12;
const PALETTE_LEN: usize = 256 * 3;
/// The greys of the EGA's colours, for the versions that have no palette.
const EGA: [u8; 16] = [0, 19, 100, 119, 51, 70, 101, 170, 85, 104, 185, 204, 136, 155, 236, 255];

pub(super) struct Header {
    pub width: u32,
    pub height: u32,
    pub resolution: Option<Resolution>,
    pub is_compressed: bool,
    /// Of a pixel in one plane.
    bits: usize,
    planes: usize,
    /// The bytes of a row in one plane.
    stride: usize,
    /// As greys. `None` where the version has none, or the writer has left it blank.
    palette: Option<[u8; 16]>,
    is_grey: bool,
}

impl Header {
    /// The signature is only a line feed, so all the fields must agree.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; HEADER_LEN as usize] = bytes.first_chunk()?;
        let &[0x0A, version @ (0 | 2..=5), encoding @ 0..=1, bits, ..] = bytes else { return None };
        let field = |at: usize| u32::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        let (width, height) =
            (field(8).checked_sub(field(4))? + 1, field(10).checked_sub(field(6))? + 1);
        let (bits, planes, stride) =
            (usize::from(bits), usize::from(bytes[65]), field(66) as usize);
        let is_known = matches!((bits, planes), (1, 1..=4) | (2 | 4, 1) | (8, 1 | 3 | 4));
        let padding = stride.checked_sub((width as usize * bits).div_ceil(8))?;
        let palette: [u8; 16] = std::array::from_fn(|entry| {
            let [red, green, blue] = bytes[16..].as_chunks().0[entry];
            luma(red, green, blue)
        });
        (is_known && padding <= 128).then(|| Self {
            width,
            height,
            resolution: stated_resolution((field(12), field(14)), (width, height)),
            is_compressed: encoding == 1,
            bits,
            planes,
            stride,
            palette: Some(palette).filter(|_| {
                let used = &palette[..1 << (bits * planes).min(4)];
                !matches!(version, 0 | 3) && used.iter().any(|&grey| grey != used[0])
            }),
            is_grey: field(68) == 2,
        })
    }

    /// What a pixel takes once it is decoded.
    pub fn bits_per_pixel(&self) -> u32 {
        if self.bits * self.planes == 1 { 1 } else { 8 * self.planes as u32 }
    }

    /// `data` is all that follows the header. Rows that it lacks are white.
    pub fn decode(&self, data: &[u8]) -> Result<(Raster, Damage), FormatError> {
        let (width, height, row_len) =
            (self.width as usize, self.height as usize, self.stride * self.planes);
        let (samples, rest) = self.unpack(data, row_len * height)?;
        let rows = samples.chunks_exact(row_len);
        let mut damage = Damage::default();
        damage.add(rows.len() as u32..self.height);

        let palette = self.palette(rest, data)?;
        if self.bits * self.planes == 1 {
            let (stride, flip) =
                (width.div_ceil(8), if palette[0] < palette[1] { u8::MAX } else { 0 });
            let mut packed = buffer(stride * height)?;
            rows.for_each(|row| packed.extend(row[..stride].iter().map(|byte| byte ^ flip)));
            packed.resize(stride * height, 0);
            let resolution = self.resolution.unwrap_or(assumed_resolution(self.width));
            let page = Page::from_packed(self.width, self.height, resolution, packed)?;
            return Ok((Raster::Bilevel(page), damage));
        }
        let mut pixels = buffer(width * height)?;
        rows.for_each(|row| pixels.extend((0..width).map(|x| self.grey(row, x, &palette))));
        pixels.resize(width * height, u8::MAX);
        let (width, height, resolution) = (self.width, self.height, self.resolution);
        Ok((Raster::Grey(GreyPage { width, height, pixels, resolution }), damage))
    }

    /// At most `len` bytes of rows, and the data after them. Some writers let a run cross rows.
    fn unpack<'a>(
        &self,
        mut data: &'a [u8],
        len: usize,
    ) -> Result<(Vec<u8>, &'a [u8]), FormatError> {
        let mut samples = buffer(len.min(data.len().saturating_mul(32)))?;
        while samples.len() < len {
            let (count, byte);
            (count, byte, data) = match *data {
                [count @ 0xC0..=0xFF, byte, ref rest @ ..] if self.is_compressed => {
                    (count - 0xC0, byte, rest)
                }
                [0xC0..=0xFF] if self.is_compressed => break,
                [byte, ref rest @ ..] => (1, byte, rest),
                [] => break,
            };
            samples.resize(len.min(samples.len() + usize::from(count)), byte);
        }
        Ok((samples, data))
    }

    /// The grey of each value that a pixel may have. `rest` is what follows the rows in `data`.
    fn palette(&self, rest: &[u8], data: &[u8]) -> Result<Vec<u8>, FormatError> {
        let at_the_end = &data[data.len().saturating_sub(1 + PALETTE_LEN)..];
        let mut places = [rest, at_the_end].into_iter();
        let colours =
            places.find_map(|place| place.strip_prefix(&[PALETTE_MARK])?.get(..PALETTE_LEN));
        Ok(match (self.bits * self.planes, self.palette, colours) {
            (..=4, Some(greys), _) => greys.to_vec(),
            (..=4, None, _) => EGA.to_vec(),
            (8, _, Some(colours)) => {
                colours.as_chunks().0.iter().map(|&[r, g, b]| luma(r, g, b)).collect()
            }
            (8, ..) if !self.is_grey => {
                return Err(FormatError::Malformed(
                    "its palette is missing: the file is cut short or damaged",
                ));
            }
            _ => (0..=u8::MAX).collect(),
        })
    }

    fn grey(&self, row: &[u8], x: usize, palette: &[u8]) -> u8 {
        let sample = |plane: usize| {
            row[plane * self.stride + x * self.bits / 8] << (x * self.bits % 8) >> (8 - self.bits)
        };
        match (self.bits, self.planes) {
            (8, 3) => luma(sample(0), sample(1), sample(2)),
            (8, 4) => {
                let darkness = u32::from(!luma(sample(0), sample(1), sample(2)));
                !((darkness * u32::from(sample(3)) / 255) as u8)
            }
            _ => {
                palette[(0..self.planes)
                    .map(|plane| usize::from(sample(plane)) << plane)
                    .sum::<usize>()]
            }
        }
    }
}

/// Many writers put the size of the picture or of their screen here, such as 640 x 480.
fn stated_resolution((x, y): (u32, u32), size: (u32, u32)) -> Option<Resolution> {
    let has_a_usual_shape = matches!((y * 100).checked_div(x)?, 47..=51 | 95..=101 | 190..=201);
    Resolution::new(x, y).filter(|_| has_a_usual_shape && x >= 50 && (x, y) != size)
}
