//! The sizes that no page can have.

use super::maxima::{MAX_HEIGHT, MAX_PIXELS, MAX_WIDTH};

/// Why a page cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PageError {
    /// The width or the height is zero.
    #[error("a page of {width} x {height} pixels is empty")]
    Empty {
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
    },
    /// The size is beyond the [limits](crate::limits).
    #[error(
        "a page of {width} x {height} pixels is too large: the limits are {MAX_WIDTH} wide, \
         {MAX_HEIGHT} high and {MAX_PIXELS} in all"
    )]
    TooLarge {
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
    },
    /// The pixels given do not fill the page exactly.
    #[error("the page takes {expected} bytes of pixels, but {found} were given")]
    WrongLength {
        /// The bytes that the size calls for.
        expected: usize,
        /// The bytes given.
        found: usize,
    },
}
