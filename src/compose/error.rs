//! What stops a page from being made, and what is only worth a warning.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use crate::PageError;
use crate::limits::MAX_PAGES;

/// The longest page that is drawn in grey.
pub(super) const MAX_INCHES: u32 = 160;

/// Why a document cannot be made into fax pages. The message leaves it to the caller to name the
/// file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ComposeError {
    /// The size of a page or picture is beyond the limits.
    #[error(transparent)]
    Page(#[from] PageError),
    /// A part of the document, which is named, needs more than the limits or the memory allow.
    #[error("{0} is too large")]
    TooLarge(String),
    /// The page would take too much paper.
    #[error("the page would be {inches} inches long, and the limit is {MAX_INCHES}")]
    #[non_exhaustive]
    TooLong {
        /// Its length once fitted to the fax width.
        inches: u32,
    },
    /// The document has too many pages.
    #[error("it has more pages than the limit of {MAX_PAGES}")]
    TooManyPages,
    /// The document has no page, or no text.
    #[error("there is nothing in it to put on a page")]
    Empty,
    /// The file is of a known kind, which is named, that Faxwright does not draw.
    #[error("{0} files are not supported")]
    #[non_exhaustive]
    Unsupported(&'static str),
    /// The picture is damaged, for the reason given.
    #[error("the picture cannot be decoded: {0}")]
    BadPicture(String),
    /// The PDF is damaged, for the reason given.
    #[error("the PDF cannot be rendered: {0}")]
    BadPdf(String),
    /// The PDF needs a password, or is encrypted in an unknown way.
    #[error("the PDF is encrypted")]
    Encrypted,
    /// A decoder panicked, with this message.
    #[error("the decoder broke down on it ({0})")]
    Panicked(String),
    /// Drawing it takes more than a worker process may use. The limit is named.
    #[error("drawing it passes the limit of {0}")]
    OverLimit(String),
    /// The system does not grant a process or a thread to draw it, for the reason given.
    #[error("no worker can be started to draw it: {0}")]
    NoWorker(String),
}

impl ComposeError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Unsupported(_) => "save or print it as PDF, PNG or JPEG first",
            Self::BadPdf(_) => "if a PDF viewer shows it whole, print it from there to a new PDF",
            Self::OverLimit(_) => "if a viewer shows it, save the page from there as a picture",
            Self::Encrypted => "open it with its password and print it to a new PDF",
            _ => return None,
        };
        Some(hint.to_owned())
    }
}

/// Something on a page that may not be as its author meant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ComposeWarning {
    /// No font has these characters, and a box stands for each.
    MissingCharacters(Vec<char>),
    /// The text is not Unicode, and was taken to be Windows-1252.
    AssumedWindows1252,
    /// A font of the PDF is missing or unreadable, and its substitute may lack characters.
    MissingFont,
    /// A signature or stamp of the PDF has no readable appearance stored.
    MissingAnnotation,
    /// The page came out all white.
    Blank,
    /// A picture shows much in shades of grey, which the threshold has dropped.
    ShadesLost,
}

impl fmt::Display for ComposeWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LISTED: usize = 8;
        let message = match self {
            Self::MissingCharacters(missing) => {
                f.write_str("no font has ")?;
                for &character in missing.iter().take(LISTED) {
                    write!(f, "{} (U+{:04X}), ", character.escape_debug(), u32::from(character))?;
                }
                if missing.len() > LISTED {
                    write!(f, "and {} more, ", missing.len() - LISTED)?;
                }
                "so a box stands in for each"
            }
            Self::AssumedWindows1252 => {
                "the text is not Unicode and was read as Windows-1252; \
                 if accents look wrong, save it as UTF-8"
            }
            Self::MissingFont => "a font is missing or unreadable, so some text may be wrong",
            Self::MissingAnnotation => {
                "a signature or stamp has no readable appearance, and is left out"
            }
            Self::Blank => "the page is blank",
            Self::ShadesLost => {
                "the picture's shades of grey are lost; if they matter, choose the mode \"photo\""
            }
        };
        f.write_str(message)
    }
}

/// Runs other people's decoders, whose panic on a strange file must not end the program.
pub(crate) fn guarded<T>(
    work: impl FnOnce() -> Result<T, ComposeError>,
) -> Result<T, ComposeError> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied());
        Err(ComposeError::Panicked(message.unwrap_or("no reason given").to_owned()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_message() {
        let result: Result<(), _> = guarded(|| panic!("index {} is out", 7));
        assert_eq!(result, Err(ComposeError::Panicked("index 7 is out".into())));
    }
}
