//! A fax machine as a library.

pub mod codec;
mod page;

#[cfg(feature = "station")]
pub mod analysis;
#[cfg(feature = "station")]
mod compose;
#[cfg(feature = "station")]
mod format;
#[cfg(feature = "station")]
pub mod station;
#[cfg(feature = "station")]
mod t30;

pub use page::{Colour, Orientation, Page, PageError, Resolution, limits};
