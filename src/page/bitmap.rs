//! The packed black and white page.

use std::fmt;
use std::slice::ChunksExact;

use super::{PageError, Resolution, limits};

/// The colour of a pixel or of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Colour {
    /// Paper: a 0 bit.
    White,
    /// Ink: a 1 bit.
    Black,
}

/// A black and white page, eight pixels to the byte.
///
/// The layout is that of a raw PBM file: 1 is black, the first pixel is in the high bit, and each
/// row is padded with zeros to a whole byte.
///
/// ```
/// use faxwright::{Colour, Page, Resolution};
///
/// let mut page = Page::blank(10, 2, Resolution::FINE)?;
/// page.set_pixel(8, 1, Colour::Black);
/// assert_eq!(page.row(1), [0x00, 0x80]);
/// # Ok::<(), faxwright::PageError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Page {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) resolution: Resolution,
    pub(super) data: Vec<u8>,
}

/// All of a page but its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimensions {
    pub width: u32,
    pub height: u32,
    pub resolution: Resolution,
}

impl Page {
    /// An all-white page.
    pub fn blank(width: u32, height: u32, resolution: Resolution) -> Result<Self, PageError> {
        limits::check_size(width, height)?;
        let data = vec![0; width.div_ceil(8) as usize * height as usize];
        Ok(Self { width, height, resolution, data })
    }

    /// Takes packed rows without copying them. Whatever pads a row is cleared.
    pub fn from_packed(
        width: u32,
        height: u32,
        resolution: Resolution,
        data: Vec<u8>,
    ) -> Result<Self, PageError> {
        limits::check_size(width, height)?;
        let expected = width.div_ceil(8) as usize * height as usize;
        if data.len() != expected {
            return Err(PageError::WrongLength { expected, found: data.len() });
        }
        let mut page = Self { width, height, resolution, data };
        page.clear_padding();
        Ok(page)
    }

    /// Pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Pixels per inch, which gives the page its size on paper.
    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    #[cfg(feature = "station")]
    pub(crate) fn dimensions(&self) -> Dimensions {
        Dimensions { width: self.width, height: self.height, resolution: self.resolution }
    }

    /// The same pixels, declared to be of another resolution.
    #[must_use]
    pub fn with_resolution(self, resolution: Resolution) -> Self {
        Self { resolution, ..self }
    }

    /// Bytes in a row.
    pub fn stride(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    /// All the packed rows.
    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// All the packed rows, without a copy.
    pub fn into_data(self) -> Vec<u8> {
        self.data
    }

    /// One packed row, counted from 0.
    ///
    /// # Panics
    /// If the page has no such row.
    pub fn row(&self, y: u32) -> &[u8] {
        &self.data[y as usize * self.stride()..][..self.stride()]
    }

    /// The packed rows from the top down.
    pub fn rows(&self) -> ChunksExact<'_, u8> {
        self.data.chunks_exact(self.stride())
    }

    /// The colour at a point. All beyond the edges is white.
    pub fn pixel(&self, x: u32, y: u32) -> Colour {
        match self.locate(x, y) {
            Some((byte, bit)) if self.data[byte] & bit != 0 => Colour::Black,
            _ => Colour::White,
        }
    }

    /// Colours one pixel. A point beyond the edges is ignored.
    pub fn set_pixel(&mut self, x: u32, y: u32, colour: Colour) {
        if let Some((byte, bit)) = self.locate(x, y) {
            match colour {
                Colour::White => self.data[byte] &= !bit,
                Colour::Black => self.data[byte] |= bit,
            }
        }
    }

    /// Exchanges black and white.
    pub fn invert(&mut self) {
        self.data.iter_mut().for_each(|byte| *byte = !*byte);
        self.clear_padding();
    }

    /// Whether the page has no black pixel.
    pub fn is_blank(&self) -> bool {
        self.rows().all(|row| row.iter().fold(0, |ink, byte| ink | byte) == 0)
    }

    fn locate(&self, x: u32, y: u32) -> Option<(usize, u8)> {
        (x < self.width && y < self.height)
            .then(|| (y as usize * self.stride() + x as usize / 8, 0x80 >> (x % 8)))
    }

    fn clear_padding(&mut self) {
        let (stride, used) = (self.stride(), self.width % 8);
        if used != 0 {
            for row in self.data.chunks_exact_mut(stride) {
                row[stride - 1] &= !(0xFF >> used);
            }
        }
    }
}

impl fmt::Debug for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ink: u32 = self.data.iter().map(|byte| byte.count_ones()).sum();
        write!(f, "Page({} x {}, {}, {ink} black)", self.width, self.height, self.resolution)
    }
}
