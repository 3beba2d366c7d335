//! The choices in making a fax page.

use crate::Resolution;

/// How greys and colours become black and white.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Whatever is darker than the paper around it is black, so shadows and tints vanish.
    Text,
    /// Greys become patterns of dots.
    Photo,
    /// A photograph is treated as by [`Self::Photo`], and all else as by [`Self::Text`].
    #[default]
    Auto,
}

/// How a document becomes fax pages.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ComposeOptions {
    /// With `None` a fax page keeps its own resolution, and anything else becomes fine.
    pub resolution: Option<Resolution>,
    /// How greys and colours become black and white.
    pub mode: Mode,
    /// Overrides the mode: a pixel is black if its grey, from 0 to 255, is below this.
    pub threshold: Option<u8>,
    /// Fits nothing: a picture keeps its pixel grid, and a PDF page its paper size.
    pub exact: bool,
}

impl ComposeOptions {
    /// The resolution of a page that has none of a fax machine's to keep.
    pub(crate) fn resolution_or_fine(&self) -> Resolution {
        self.resolution.unwrap_or(Resolution::FINE)
    }
}
