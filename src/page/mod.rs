//! A packed bitmap with its resolution, and the limits on its size.

mod bitmap;
mod error;
#[cfg(feature = "station")]
mod grey;
pub mod limits;
mod maxima;
mod orientation;
mod resolution;

pub(crate) use bitmap::Dimensions;
pub use bitmap::{Colour, Page};
pub use error::PageError;
#[cfg(feature = "station")]
pub(crate) use grey::{GreyPage, Raster, luma};
pub use orientation::Orientation;
pub use resolution::Resolution;

/// Pixels in a row of an A4, Letter or Legal fax page.
pub(crate) const FAX_WIDTH: u32 = 1728;
/// Pixels in a row of a fax page: A4 (or Letter), B4 and A3.
pub const FAX_WIDTHS: [u32; 3] = [FAX_WIDTH, 2048, 2432];
