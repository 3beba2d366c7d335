//! Pictures that are not yet black and white.

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage};

use super::{Page, Resolution};

/// A picture of one byte a pixel, from 0 for black to 255 for white, row after row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct GreyPage {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<u8>,
    /// `None` where the source does not say, as with most photographs.
    pub resolution: Option<Resolution>,
}

impl GreyPage {
    /// The picture turned as its EXIF or TIFF tag says. `resolution` is that of the stored pixels.
    pub fn upright(
        picture: GrayImage,
        resolution: Option<Resolution>,
        orientation: Orientation,
    ) -> Self {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let mut picture = DynamicImage::from(picture);
        picture.apply_orientation(orientation);
        let resolution = match orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => {
                resolution.map(Resolution::transposed)
            }
            _ => resolution,
        };
        let (width, height) = (picture.width(), picture.height());
        Self { width, height, pixels: picture.into_bytes(), resolution }
    }
}

/// The brightness of a colour, by the weights of ITU-R BT.601.
pub(crate) fn luma(red: u8, green: u8, blue: u8) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue) + 128) >> 8) as u8
}

/// A page as a file or a scanner holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Raster {
    Bilevel(Page),
    Grey(GreyPage),
}
