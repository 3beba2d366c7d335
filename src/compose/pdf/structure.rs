//! Opens a PDF, unless it is cut short or its pages are not its content.

use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::hayro_syntax::object::dict::keys::{COUNT, PAGES};
use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};
use memchr::memmem;

use crate::compose::error::ComposeError;
use crate::limits::MAX_PAGES;

/// Mail gateways and web servers leave headers before the signature, up to about this many bytes.
const MAX_JUNK: usize = 64 << 10;

/// A text that only mentions the signature has no objects.
pub(in crate::compose) fn is_pdf(bytes: &[u8]) -> bool {
    start(bytes)
        .is_some_and(|start| start == 0 || memmem::find(&bytes[start..], b"endobj").is_some())
}

fn start(bytes: &[u8]) -> Option<usize> {
    memmem::find(&bytes[..bytes.len().min(MAX_JUNK)], b"%PDF-")
}

fn bad_pdf(cause: impl Into<String>) -> ComposeError {
    ComposeError::BadPdf(cause.into())
}

pub(super) fn open(mut bytes: Vec<u8>) -> Result<Pdf, ComposeError> {
    // The file's offsets count from its signature.
    bytes.drain(..start(&bytes).unwrap_or(0));
    check_ending(&bytes)?;
    let pdf = Pdf::new(bytes).map_err(|error| match error {
        LoadPdfError::Decryption(_) => ComposeError::Encrypted,
        LoadPdfError::Invalid => bad_pdf("its structure is damaged"),
    })?;
    check_pages(&pdf)?;
    Ok(pdf)
}

pub(super) fn catalogue(pdf: &Pdf) -> Dict<'_> {
    pdf.xref().get(pdf.xref().root_id()).unwrap_or_default()
}

/// A whole file has its trailer after its last object.
fn check_ending(bytes: &[u8]) -> Result<(), ComposeError> {
    let tail = &bytes[memmem::rfind(bytes, b"endobj").unwrap_or(0)..];
    if ["%%EOF", "startxref", "trailer"]
        .iter()
        .any(|word| memmem::find(tail, word.as_bytes()).is_some())
    {
        Ok(())
    } else {
        Err(bad_pdf("the file is cut short"))
    }
}

fn check_pages(pdf: &Pdf) -> Result<(), ComposeError> {
    let root = catalogue(pdf);
    let listed = root.get::<Dict<'_>>(PAGES).and_then(|pages| pages.get::<usize>(COUNT));
    let (listed, found) = (listed.unwrap_or(0), pdf.pages().len());
    // The only page of the first two kinds asks the reader to get another viewer.
    if root.get::<bool>(b"NeedsRendering") == Some(true) {
        Err(bad_pdf("it is an XFA form, which has no pages until a viewer lays it out"))
    } else if root.get::<Dict<'_>>(b"Collection").is_some() {
        Err(bad_pdf("it is a portfolio, whose documents are attachments and not pages"))
    } else if listed > MAX_PAGES as usize {
        Err(ComposeError::TooManyPages)
    } else if listed > found {
        Err(bad_pdf(format!("only {found} of its {listed} pages can be found")))
    } else {
        Ok(())
    }
}
