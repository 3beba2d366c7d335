//! Tells the kinds of document apart by their content.

use std::fmt;

use super::{pdf, picture, text};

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
