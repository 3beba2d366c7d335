//! Why a file or a page cannot be read.

use std::io;

use crate::PageError;
use crate::codec::DecodeError;
use crate::limits::MAX_PAGES;

/// What is wrong with a fax file, or with one of its pages.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The system could not read it.
    #[error("{}", super::describe(.0))]
    Io(#[from] io::Error),
    /// It has no bytes.
    #[error("the file is empty")]
    Empty,
    /// It is in none of the formats that are read.
    #[error("not a fax, nor a document of a known kind")]
    Unrecognised,
    /// Its structure is broken in the way given.
    #[error("{0}")]
    #[non_exhaustive]
    Malformed(&'static str),
    /// It is valid, but uses the feature given.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// A page is empty or beyond the [limits](crate::limits).
    #[error(transparent)]
    Size(#[from] PageError),
    /// The coded data gives no page.
    #[error(transparent)]
    Decode(DecodeError),
    /// It has more pages than the [limit](crate::limits::MAX_PAGES).
    #[error("it has more than the limit of {MAX_PAGES} pages")]
    TooManyPages,
    /// Its pages are out of all proportion to its size.
    #[error("its pages are too large for a file of {0} bytes: the expansion is beyond the limit")]
    Expansion(u64),
}

impl FormatError {
    pub(crate) const NO_ROWS: Self = Self::Decode(DecodeError::NoRows);
    pub(crate) const CHANGED: Self = Self::Malformed("the file changed while it was being read");
}

impl From<DecodeError> for FormatError {
    fn from(error: DecodeError) -> Self {
        match error {
            DecodeError::Size(error) => Self::Size(error),
            DecodeError::OutOfMemory => Self::Io(io::ErrorKind::OutOfMemory.into()),
            error => Self::Decode(error),
        }
    }
}
