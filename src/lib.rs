//! A fax machine as a library.
//!
//! - A [`Page`] is a packed black and white bitmap with its [`Resolution`].
//! - [`codec`] turns a page into an MH, MR, MMR or JBIG stream and back, and survives damage.
//! - `station` does whole jobs: it reads and writes documents, sends and receives faxes, scans and
//!   prints.
//! - `analysis` explains what a page costs on the line.
//!
//! The last two come with the feature `station`, which is on by default. With
//! `default-features = false` the library is the codec alone.

pub mod codec;
mod page;

#[cfg(feature = "station")]
pub mod analysis;
#[cfg(feature = "station")]
mod compose;
#[cfg(feature = "station")]
mod format;
#[cfg(all(fuzzing, feature = "station"))]
pub mod fuzzing;
#[cfg(feature = "station")]
mod jpeg;
#[cfg(feature = "station")]
mod line;
#[cfg(feature = "station")]
pub mod station;
#[cfg(feature = "station")]
mod t30;
#[cfg(feature = "station")]
mod t38;

pub use page::{Colour, FAX_WIDTHS, Orientation, Page, PageError, Resolution, limits};
