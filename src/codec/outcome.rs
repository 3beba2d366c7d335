//! What decoding gives back.

use super::Damage;
use crate::{Page, PageError};

/// A page, and all that was noticed while reading it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The pixels.
    pub page: Page,
    /// The rows that could not be read.
    pub damage: Damage,
    /// What ended the page.
    pub ending: Ending,
    /// The bytes of input that the page took. Another page may follow them.
    pub consumed: usize,
    /// Likewise the bits, in MH, MR and MMR.
    pub(crate) end: usize,
    /// The most bits that a stretch of bad rows took. Noise that wipes out EOLs hides its rows.
    pub(crate) longest_loss: usize,
}

/// What ended a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// RTC or EOFB.
    EndMark,
    /// The height given in the options, or in a JBIG header, was reached.
    Height,
    /// The data ran out first.
    EndOfData,
    /// A fault after which nothing can be read, as any is in MMR or JBIG.
    Fault,
}

/// Why a stream gives no page at all. Bad rows are no error: see [`Damage`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The page is empty or beyond the limits.
    #[error(transparent)]
    Size(#[from] PageError),
    /// Not one row could be read.
    #[error("no row of the page can be read")]
    NoRows,
    /// The page is within the limits, but the memory for it was refused.
    #[error("not enough memory for the page")]
    OutOfMemory,
    /// A JBIG header is malformed, or asks for more than T.85 allows.
    #[error("not a T.85 JBIG stream: {0}")]
    #[non_exhaustive]
    JbigHeader(&'static str),
}
