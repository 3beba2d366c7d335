//! Files in and files out: any document as a series of pages, and pages as any file.
//!
//! ```
//! use std::path::PathBuf;
//!
//! use faxwright::station::documents::{PageWriter, Pages, ReadOptions, WriteOptions};
//!
//! # let folder = tempfile::tempdir()?;
//! # let output = folder.path().join("letter.pdf");
//! let inputs = [PathBuf::from("samples/letter.tif")];
//! let mut writer = PageWriter::create(&output, &WriteOptions::default(), &inputs)?;
//! for input in Pages::stored(&inputs, &ReadOptions::default())? {
//!     writer.write(&input?.page)?;
//! }
//! assert_eq!(writer.finish()?.pages, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod convert;
mod document;
mod error;
mod folders;
mod format;
mod name;
mod output;
mod pages;
mod parallel;
mod selection;
mod target;
mod writer;

pub use crate::compose::{
    ComposeError, ComposeOptions, ComposeWarning, Cover, Header, Mode, use_worker_processes,
};
pub use crate::format::tiff::Compression;
pub use crate::format::{FormatError, Reception, Storage};
pub use convert::{Conversion, ConvertError, Faxing, Progress};
pub use document::{Incomplete, InputPage, Origin, PageSummary, ReadOptions};
pub use error::{ReadError, WriteError};
pub use folders::files_in;
pub use format::Format;
pub(crate) use output::OutputFile;
pub use output::save;
pub use pages::Pages;
pub use selection::{PageSelection, SelectionError};
pub use target::WriteOptions;
pub use writer::{PageWriter, Written};
