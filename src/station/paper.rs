//! The sizes of paper that are scanned and printed on.

use std::fmt;
use std::str::FromStr;

/// Lengths on paper are in hundredths of a millimetre.
pub(super) const UNITS_PER_INCH: u32 = 2540;

/// A size of paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Paper {
    /// 210 x 297 mm.
    A4,
    /// 8.5 x 11 inches.
    Letter,
    /// 8.5 x 14 inches.
    Legal,
}

impl Paper {
    pub(crate) const ALL: [Self; 3] = [Self::A4, Self::Letter, Self::Legal];

    /// Width and height in hundredths of a millimetre.
    pub(crate) const fn size(self) -> (u32, u32) {
        match self {
            Self::A4 => (21_000, 29_700),
            Self::Letter => (21_590, 27_940),
            Self::Legal => (21_590, 35_560),
        }
    }
}

impl fmt::Display for Paper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::A4 => "a4",
            Self::Letter => "letter",
            Self::Legal => "legal",
        })
    }
}

/// A name that is no [`Paper`]'s.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the paper must be a4, letter or legal")]
#[non_exhaustive]
pub struct UnknownPaper;

impl FromStr for Paper {
    type Err = UnknownPaper;

    fn from_str(name: &str) -> Result<Self, UnknownPaper> {
        let is_named = |paper: &Self| name.eq_ignore_ascii_case(&paper.to_string());
        Self::ALL.into_iter().find(is_named).ok_or(UnknownPaper)
    }
}
