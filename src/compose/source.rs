//! A picture, PDF or text file, whose pages can be made in any order.

use std::fmt;

use super::error::guarded;
use super::pdf::{self, Pdf};
use super::picture::{self, Pictures};
use super::text::{self, Text};
use super::{ComposeError, ComposeOptions, ComposeWarning, prepare_with_warnings};
use crate::Page;
use crate::limits::MAX_PAGES;

/// The kinds of document that are not faxes already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Picture,
    Pdf,
    Text,
    /// One that people try to fax but that is not drawn, by its name.
    Foreign(&'static str),
}

const OFFICE_SIGNATURES: [(&[u8], &str); 2] = [
    (b"PK\x03\x04", "Office, OpenDocument and ZIP"),
    (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "Office"),
];

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Picture => "picture",
            Self::Pdf => "PDF",
            Self::Text => "text",
            Self::Foreign(name) => name,
        })
    }
}

/// What a whole file holds, by its content.
pub(crate) fn recognise(bytes: &[u8]) -> Option<Kind> {
    if let Some((_, name)) = OFFICE_SIGNATURES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        Some(Kind::Foreign(name))
    } else if picture::is_picture(bytes) {
        Some(Kind::Picture)
    } else if pdf::is_pdf(bytes) {
        Some(Kind::Pdf)
    } else {
        text::is_text(bytes).then_some(Kind::Text)
    }
}

/// A page, and what may be wrong with it.
#[derive(Debug)]
pub(crate) struct Composed {
    pub page: Page,
    pub warnings: Vec<ComposeWarning>,
}

/// An open document. Several threads may make its pages at once.
pub(crate) struct Source(Content);

enum Content {
    Pictures(Pictures),
    Pdf(Pdf),
    Text(Text),
}

impl Source {
    /// Counts the pages, and makes none.
    pub fn open(bytes: Vec<u8>, kind: Kind) -> Result<Self, ComposeError> {
        let source = Self(guarded(|| match kind {
            Kind::Picture => Pictures::open(bytes).map(Content::Pictures),
            Kind::Pdf => Pdf::open(bytes).map(Content::Pdf),
            Kind::Text => Text::open(&bytes).map(Content::Text),
            Kind::Foreign(name) => Err(ComposeError::Unsupported(name)),
        })?);
        match source.page_count() {
            0 => Err(ComposeError::Empty),
            count if count > MAX_PAGES as usize => Err(ComposeError::TooManyPages),
            _ => Ok(source),
        }
    }

    pub fn page_count(&self) -> usize {
        match &self.0 {
            Content::Pictures(pictures) => pictures.count(),
            Content::Pdf(pdf) => pdf.page_count(),
            Content::Text(text) => text.page_count(),
        }
    }

    /// Makes one page, counted from 0.
    pub fn page(&self, index: usize, options: &ComposeOptions) -> Result<Composed, ComposeError> {
        let mut composed = guarded(|| match &self.0 {
            Content::Pictures(pictures) => prepare_with_warnings(pictures.decode(index)?, options),
            Content::Pdf(pdf) => pdf.page(index, options),
            Content::Text(text) => text.page(index, options.resolution_or_fine()),
        })?;
        if composed.page.is_blank() {
            composed.warnings.push(ComposeWarning::Blank);
        }
        Ok(composed)
    }
}
