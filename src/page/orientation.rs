//! Turning and mirroring a page without unpacking it.

use super::{Page, PageError};

/// What to do to a page, in the order of the values 1 to 8 of the TIFF and EXIF Orientation tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Orientation {
    /// Leave it.
    Upright,
    /// Exchange left and right.
    Mirror,
    /// Turn it upside down.
    HalfTurn,
    /// Exchange top and bottom.
    Flip,
    /// Exchange rows and columns.
    Transpose,
    /// Turn it a quarter clockwise.
    Clockwise,
    /// Exchange rows and columns, and turn it upside down.
    Transverse,
    /// Turn it a quarter anticlockwise.
    Anticlockwise,
}

impl Page {
    /// The page turned or mirrored. Fails only if its height is too great for a width.
    ///
    /// ```
    /// use faxwright::{Orientation, Page, Resolution};
    ///
    /// let page = Page::blank(1728, 100, Resolution::STANDARD)?.oriented(Orientation::Clockwise)?;
    /// assert_eq!((page.width(), page.resolution().x()), (100, 98));
    /// # Ok::<(), faxwright::PageError>(())
    /// ```
    pub fn oriented(self, orientation: Orientation) -> Result<Self, PageError> {
        Ok(match orientation {
            Orientation::Upright => self,
            Orientation::Mirror => self.mirrored(),
            Orientation::HalfTurn => self.mirrored().flipped(),
            Orientation::Flip => self.flipped(),
            Orientation::Transpose => self.transposed()?,
            Orientation::Clockwise => self.flipped().transposed()?,
            Orientation::Transverse => self.transposed()?.mirrored().flipped(),
            Orientation::Anticlockwise => self.transposed()?.flipped(),
        })
    }

    fn flipped(mut self) -> Self {
        let stride = self.stride();
        let mut rows = self.data.chunks_exact_mut(stride);
        while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
            top.swap_with_slice(bottom);
        }
        self
    }

    fn mirrored(mut self) -> Self {
        let (stride, padding) = (self.stride(), self.width.wrapping_neg() % 8);
        for row in self.data.chunks_exact_mut(stride) {
            row.reverse();
            for x in 0..stride {
                let next = row.get(x + 1).copied().unwrap_or(0);
                let pair = u16::from_le_bytes([row[x], next]).reverse_bits();
                row[x] = (pair << padding >> 8) as u8;
            }
        }
        self
    }

    fn transposed(&self) -> Result<Self, PageError> {
        let mut turned = Self::blank(self.height, self.width, self.resolution.transposed())?;
        let stride = turned.stride();
        for (y, row) in self.rows().enumerate() {
            // Pages are mostly white, so only the ink is moved.
            for (column, &byte) in row.iter().enumerate().filter(|&(_, &byte)| byte != 0) {
                for bit in (0..8).filter(|bit| byte & (0x80 >> bit) != 0) {
                    turned.data[(column * 8 + bit) * stride + y / 8] |= 0x80 >> (y % 8);
                }
            }
        }
        Ok(turned)
    }
}

#[cfg(test)]
mod tests {
    use super::Orientation::*;
    use crate::{Colour, Page, Resolution};

    #[test]
    fn each_orientation_moves_a_pixel_to_its_place() {
        let mut page = Page::blank(11, 5, Resolution::FINE).unwrap();
        page.set_pixel(2, 1, Colour::Black);
        for (orientation, x, y) in [
            (Upright, 2, 1),
            (Mirror, 8, 1),
            (HalfTurn, 8, 3),
            (Flip, 2, 3),
            (Transpose, 1, 2),
            (Clockwise, 3, 2),
            (Transverse, 3, 8),
            (Anticlockwise, 1, 8),
        ] {
            let mut turned = page.clone().oriented(orientation).unwrap();
            assert_eq!(turned.pixel(x, y), Colour::Black, "{orientation:?}");
            turned.set_pixel(x, y, Colour::White);
            assert!(turned.is_blank(), "{orientation:?}");
        }
    }
}
