//! The containers that pages are stored in, one module each.
//!
//! A reader first finds where the pages lie, and then decodes any one of them on request, from any
//! thread. A writer takes pages that are already coded, and never holds more than one.

mod error;
pub(crate) mod pbm;
mod pcx;
pub(crate) mod pdf;
pub(crate) mod png;
pub(crate) mod printer;
pub(crate) mod raw;
mod sff;
mod source;
mod stored;
pub(crate) mod tiff;

use crate::codec::Hints;
pub use error::FormatError;
pub(crate) use source::{Source, describe};
use stored::Budget;
pub use stored::{Reception, Storage};
pub(crate) use stored::{Remarks, StoredCode, StoredPage};

/// A file whose pages have been found.
pub(crate) trait Container: Send + Sync {
    /// At least one.
    fn page_count(&self) -> usize;

    /// Decodes a page, counted from 0.
    fn page(&self, index: usize) -> Result<StoredPage, FormatError>;

    /// The page still in its coding, if a flawless reading of that would be all that
    /// [`page`](Self::page) does. Any trouble is left for that to report.
    fn coded_page(&self, _index: usize) -> Option<StoredCode> {
        None
    }
}

/// Opens a file that starts with the signature of a container, and no other. A raw stream has none.
/// With `repair`, damaged rows are mended where they can be.
pub(crate) fn open_signed(
    source: &Source,
    repair: bool,
    remarks: &mut Remarks,
) -> Result<Option<Box<dyn Container>>, FormatError> {
    let head = source.read(0..pcx::HEADER_LEN)?;
    Ok(Some(if tiff::is_tiff(&head) {
        Box::new(tiff::Reader::open(source, repair, remarks)?)
    } else if pbm::is_pbm(&head) {
        Box::new(pbm::Reader::open(source, remarks)?)
    } else if let Some(text) = pbm::without_byte_order_mark(&head, source)? {
        Box::new(pbm::Reader::open(&text, remarks)?)
    } else if sff::is_sff(&head) {
        Box::new(sff::Reader::open(source, repair, remarks)?)
    } else if pcx::is_pcx_or_dcx(&head) {
        Box::new(pcx::Reader::open(source, remarks)?)
    } else {
        return Ok(None);
    }))
}

/// Opens a file that has no signature: a raw stream, or TIFF whose header is ruined.
pub(crate) fn open_unsigned(
    source: &Source,
    bytes: Vec<u8>,
    hints: &Hints,
    repair: bool,
    remarks: &mut Remarks,
) -> Result<Box<dyn Container>, FormatError> {
    Ok(match tiff::Reader::open_headless(source, repair, remarks)? {
        Some(tiff) => Box::new(tiff),
        None => Box::new(raw::Reader::open(bytes, hints, repair, remarks)?),
    })
}
