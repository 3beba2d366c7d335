//! Pictures that are not yet black and white.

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

/// A page as a file or a scanner holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Raster {
    Bilevel(Page),
    Grey(GreyPage),
}
