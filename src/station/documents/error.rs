//! Why a document cannot be read or written.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{ComposeError, Format, FormatError};
use crate::codec::Coding;
use crate::format::describe;

/// Whether the path is the `-` that stands for standard input or output.
pub(super) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An input, or one of its pages, as messages name it.
pub(super) fn input_name(path: &Path, page: Option<u32>) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        write!(
            f,
            "{}",
            if is_standard(path) { Path::new("standard input") } else { path }.display()
        )?;
        page.map_or(Ok(()), |number| write!(f, ", page {number}"))
    })
}

fn output_name(path: &Path) -> impl fmt::Display {
    if is_standard(path) { Path::new("standard output") } else { path }.display()
}

/// Why an input, or one of its pages, cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file is missing, broken, beyond the limits or of no known kind.
    #[error("cannot read {}: {cause}", input_name(path, *page))]
    #[non_exhaustive]
    Format {
        /// The input.
        path: PathBuf,
        /// The page, counted from 1, if the fault is in that page alone.
        page: Option<u32>,
        /// What is wrong.
        cause: FormatError,
    },
    /// No fax page can be made of it.
    #[error("cannot read {}: {cause}", input_name(path, *page))]
    #[non_exhaustive]
    Compose {
        /// The input.
        path: PathBuf,
        /// The page, counted from 1, if the fault is in that page alone.
        page: Option<u32>,
        /// What is wrong.
        cause: ComposeError,
    },
    /// Some of it is lost, and reading is strict.
    #[error("{}: {loss}", input_name(path, *page))]
    #[non_exhaustive]
    Damaged {
        /// The input.
        path: PathBuf,
        /// The page, counted from 1, if the loss is in that page alone.
        page: Option<u32>,
        /// What is lost.
        loss: String,
    },
    /// Something visible could not be drawn, and such pages are [refused](super::Incomplete::Refuse).
    #[error("{} cannot be drawn whole: {loss}", input_name(path, Some(*page)))]
    #[non_exhaustive]
    Incomplete {
        /// The input.
        path: PathBuf,
        /// The page, counted from 1.
        page: u32,
        /// What is not drawn.
        loss: String,
    },
    /// The file is plain text, where a fax was expected.
    #[error("cannot read {}: it is plain text, not a fax", input_name(.0, None))]
    Text(PathBuf),
    /// A page was asked for that lies beyond the last.
    #[error("there is no page {page} in {inputs}: the last is page {last}")]
    #[non_exhaustive]
    NoSuchPage {
        /// The page asked for.
        page: u32,
        /// The inputs' names.
        inputs: String,
        /// How many pages they have in all.
        last: usize,
    },
}

impl ReadError {
    /// A name for its kind that stays the same, though the words may change.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Damaged { .. } => "damaged_document",
            Self::Incomplete { .. } => "incomplete_document",
            Self::Compose { cause: ComposeError::OverLimit(_), .. } => "over_limit",
            Self::NoSuchPage { .. } => "no_such_page",
            _ => "bad_document",
        }
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Compose { cause, .. } => return cause.hint(),
            Self::Format { cause: FormatError::Unrecognised, .. } => {
                "for a raw fax stream, give decode its --coding, --bit-order and --width; \
                 save any other document as PDF first"
            }
            Self::Damaged { .. } => "without --strict, all that is readable is kept",
            Self::Text(_) => "faxwright encode makes fax pages of text",
            _ => return None,
        };
        Some(hint.to_owned())
    }
}

/// Why an output cannot be written. Any earlier file of its name is then as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The system refused.
    #[error("cannot write {}: {}", output_name(path), describe(cause))]
    #[non_exhaustive]
    Io {
        /// The output.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// Neither the name nor the options give a format.
    #[error("cannot tell which format to write to {}", output_name(.0))]
    UnknownFormat(PathBuf),
    /// The format cannot hold the coding that was asked for.
    #[error("a .{} file cannot be written in {coding}", format.extension())]
    #[non_exhaustive]
    WrongCoding {
        /// The format.
        format: Format,
        /// The coding.
        coding: Coding,
    },
    /// A compression was asked for that only TIFF has.
    #[error("a .{} file cannot take a TIFF compression", .0.extension())]
    WrongCompression(Format),
    /// The output would replace an input.
    #[error("cannot write {}: it is one of the inputs", .0.display())]
    IsInput(PathBuf),
    /// The output would replace one that the same run has made from another input.
    #[error("cannot write {}: another input has the same name", .0.display())]
    NameTaken(PathBuf),
    /// Standard output is a terminal, which binary data would garble.
    #[error("will not write a document to the terminal")]
    Terminal,
    /// A format that holds one page was to take a second, in a pipe or a device.
    #[error("cannot write several pages to {}: its format holds one", output_name(.0))]
    OnePageOnly(PathBuf),
    /// There was no page to write.
    #[error("cannot write {}: there is no page", output_name(.0))]
    NoPages(PathBuf),
}

impl WriteError {
    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }

    /// A name for its kind that stays the same, though the words may change.
    pub fn code(&self) -> &'static str {
        if self.is_usage() { "usage" } else { "cannot_write" }
    }

    /// Whether the options contradict each other or fall short, so that no attempt can succeed.
    pub fn is_usage(&self) -> bool {
        matches!(
            self,
            Self::UnknownFormat(_)
                | Self::WrongCoding { .. }
                | Self::WrongCompression(_)
                | Self::Terminal
        )
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Io { cause, .. } if cause.kind() == ErrorKind::NotFound => {
                "make its folder first"
            }
            Self::UnknownFormat(_) => {
                "give --format, or end the name in .tif, .pdf, .png, .pbm, .g3, .g4 or .jbg"
            }
            Self::WrongCoding { .. } => {
                "JBIG goes into .jbg files, and the other codings into .tif, .g3 or .g4"
            }
            Self::IsInput(_) => "give the output another name",
            Self::NameTaken(_) => "rename one of them, or convert it into another folder",
            Self::Terminal => "redirect standard output, or name a file with -o",
            Self::OnePageOnly(_) => "choose one page with --pages, or write to files",
            _ => return None,
        };
        Some(hint.to_owned())
    }
}
