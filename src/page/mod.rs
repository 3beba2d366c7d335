//! A packed bitmap with its resolution, and the limits on its size.

mod bitmap;
#[cfg(feature = "station")]
mod grey;
pub mod limits;
mod orientation;
mod resolution;

pub use bitmap::{Colour, Page, PageError};
#[cfg(feature = "station")]
pub(crate) use grey::{GreyPage, Raster, luma};
pub use orientation::Orientation;
pub use resolution::Resolution;
