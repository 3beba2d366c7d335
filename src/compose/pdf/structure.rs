//! Opens a PDF, unless it is cut short or its pages are not its content.

use std::collections::HashMap;

use hayro_interpret::hayro_syntax::object::dict::keys::{COUNT, KIDS, PAGES};
use hayro_interpret::hayro_syntax::object::{Array, Dict};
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
    Pdf::new(bytes).map_err(|error| match error {
        LoadPdfError::Decryption(_) => ComposeError::Encrypted,
        LoadPdfError::Invalid => bad_pdf("its structure is damaged"),
    })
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

/// Each page of the document, by its place among `hayro`'s.
pub(super) fn pages(pdf: &Pdf) -> Result<Vec<usize>, ComposeError> {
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
        with_repeats(pdf)
            .filter(|pages| pages.len() == listed)
            .ok_or_else(|| bad_pdf(format!("only {found} of its {listed} pages can be found")))
    } else {
        Ok((0..found).collect())
    }
}

/// Some programs copy a page by listing it again, and `hayro` gives it only once.
fn with_repeats(pdf: &Pdf) -> Option<Vec<usize>> {
    let ids = pdf.pages().iter().map(|page| page.raw().obj_id());
    let places: HashMap<_, _> = ids.zip(0..).filter_map(|(id, at)| Some((id?, at))).collect();
    let (mut pages, mut nodes) = (Vec::new(), vec![catalogue(pdf).get_ref(PAGES)?]);
    // The tree may go round in a circle.
    let mut allowance = 2 * MAX_PAGES as usize;
    while let Some(node) = nodes.pop() {
        if let Some(&place) = places.get(&node.into()) {
            pages.push(place);
        } else {
            let kids = pdf.xref().get::<Dict<'_>>(node.into())?.get::<Array<'_>>(KIDS)?;
            let kids: Vec<_> =
                kids.raw_iter().map(|kid| kid.as_obj_ref()).collect::<Option<_>>()?;
            allowance = allowance.checked_sub(kids.len())?;
            nodes.extend(kids.into_iter().rev());
        }
    }
    Some(pages)
}
