//! What the user must be told about a page.

use std::fmt::Display;

use super::error::ComposeWarning;
use crate::Page;

/// How much a remark matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gravity {
    /// The page says all that the document does.
    Note,
    /// Something visible could not be drawn.
    Loss,
    /// The same, because the file is damaged.
    Damage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Remark {
    pub gravity: Gravity,
    pub text: String,
}

impl Remark {
    pub(super) fn new(gravity: Gravity, text: impl Display) -> Self {
        Self { gravity, text: text.to_string() }
    }
}

impl From<ComposeWarning> for Remark {
    fn from(warning: ComposeWarning) -> Self {
        use ComposeWarning::*;
        let gravity = match warning {
            MissingCharacters(_) | MissingFont | MissingAnnotation => Gravity::Loss,
            AssumedWindows1252 | Blank | ShadesLost => Gravity::Note,
        };
        Self::new(gravity, warning)
    }
}

/// A page, and what may be wrong with it.
#[derive(Debug)]
pub(crate) struct Composed {
    pub page: Page,
    pub remarks: Vec<Remark>,
}

impl Composed {
    pub(super) fn new(page: Page, warnings: impl IntoIterator<Item = ComposeWarning>) -> Self {
        Self { page, remarks: warnings.into_iter().map(Remark::from).collect() }
    }
}
