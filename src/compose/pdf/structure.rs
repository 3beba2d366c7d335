//! Finds what is missing or corrupt in a PDF's objects.

use std::collections::HashSet;

use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction;
use hayro::hayro_syntax::object::dict::keys::{
    CONTENTS, COUNT, FORM, HEIGHT, IMAGE, PAGES, RESOURCES, SUBTYPE, WIDTH,
};
use hayro::hayro_syntax::object::{Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::{Page, Resources};
use hayro::hayro_syntax::{Filter, Pdf};

use super::nesting::Nesting;
use super::{bad_pdf, contains, expansion};
use crate::compose::ComposeError;
use crate::limits::MAX_PAGES;

/// A whole file has its trailer after its last object.
pub(super) fn check_ending(bytes: &[u8]) -> Result<(), ComposeError> {
    let last_object = bytes.windows(6).rposition(|word| word == b"endobj").unwrap_or(0);
    let endings: [&[u8]; 3] = [b"%%EOF", b"startxref", b"trailer"];
    if endings.iter().any(|ending| contains(&bytes[last_object..], ending)) {
        Ok(())
    } else {
        Err(bad_pdf("the file is cut short"))
    }
}

pub(super) fn check_document(pdf: &Pdf) -> Result<(), ComposeError> {
    let catalogue = pdf.xref().get::<Dict<'_>>(pdf.xref().root_id());
    // The only page of such a file asks the reader to get another viewer.
    if let Some(root) = &catalogue {
        if root.get::<bool>(b"NeedsRendering") == Some(true) {
            return Err(bad_pdf(
                "it is an XFA form, which has no pages until a viewer lays it out",
            ));
        } else if root.get::<Dict<'_>>(b"Collection").is_some() {
            return Err(bad_pdf(
                "it is a portfolio, whose documents are attachments and not pages",
            ));
        }
    }
    let listed = catalogue.and_then(|root| root.get::<Dict<'_>>(PAGES)?.get::<usize>(COUNT));
    let (listed, found) = (listed.unwrap_or(0), pdf.pages().len());
    if listed > MAX_PAGES as usize {
        return Err(ComposeError::TooManyPages);
    } else if listed > found {
        return Err(bad_pdf(format!("only {found} of its {listed} pages can be found")));
    }
    for stream in pdf.objects().into_iter().filter_map(Object::into_stream) {
        // An image is checked in full when a page shows it, so that pages left out cost little.
        if has_subtype(&stream, IMAGE) {
            expansion::check_supposed_image(&stream)?;
        } else {
            expansion::check(&stream)?;
        }
    }
    let mut nesting = Nesting::default();
    pdf.objects().into_iter().try_for_each(|object| nesting.check(&object))
}

/// Checks that the page's drawing instructions, and all that they call on, are there and readable.
pub(super) fn check_contents(page: &Page<'_>) -> Result<(), ComposeError> {
    let missing = || bad_pdf("the contents of the page are missing");
    let parts: Vec<Option<Stream<'_>>> = match page.raw().get::<Object<'_>>(CONTENTS) {
        Some(Object::Stream(stream)) => vec![Some(stream)],
        Some(Object::Array(array)) => {
            let found = array.iter::<Object<'_>>().map(Object::into_stream);
            found.chain(std::iter::repeat(None)).take(array.raw_iter().count()).collect()
        }
        _ if page.raw().get_ref(CONTENTS).is_some() => return Err(missing()),
        _ => Vec::new(),
    };
    for part in parts {
        instructions(&part.ok_or_else(missing)?)?;
    }

    let mut seen = HashSet::new();
    let mut forms = called_forms(page.typed_operations(), page.resources())?;
    while let Some((form, inherited)) = forms.pop() {
        if seen.insert(form.obj_id()) {
            let resources =
                form.dict().get::<Dict<'_>>(RESOURCES).map_or(inherited, Resources::new);
            forms.extend(called_forms(TypedIter::new(&instructions(&form)?), &resources)?);
        }
    }
    Ok(())
}

fn instructions(stream: &Stream<'_>) -> Result<Vec<u8>, ComposeError> {
    // Programs write an empty stream in many ways, not all of them valid.
    if stream.raw_data().len() <= 8 && stream.filters().first() == Some(&Filter::FlateDecode) {
        return Ok(Vec::new());
    }
    match stream.decoded_data() {
        Ok(data) if !expansion::is_corrupt(stream) => Ok(data.into_owned()),
        _ => Err(bad_pdf("the contents of the page are corrupt")),
    }
}

/// The forms that the instructions draw, each with the resources that it inherits.
fn called_forms<'a>(
    mut instructions: TypedIter<'_>,
    resources: &Resources<'a>,
) -> Result<Vec<(Stream<'a>, Resources<'a>)>, ComposeError> {
    let (mut forms, mut seen) = (Vec::new(), HashSet::new());
    while let Some(instruction) = instructions.next() {
        let TypedInstruction::XObject(call) = instruction else { continue };
        if !seen.insert(call.0.to_vec()) {
            continue;
        }
        let has_size = |image: &Stream<'_>| {
            [WIDTH, HEIGHT].iter().all(|side| image.dict().get::<u32>(side).is_some())
        };
        match resources.get_x_object(call.0) {
            Some(form) if has_subtype(&form, FORM) => forms.push((form, resources.clone())),
            Some(other) if !has_subtype(&other, IMAGE) || has_size(&other) => {}
            _ => return Err(bad_pdf("an image or drawing on the page is missing")),
        }
    }
    Ok(forms)
}

fn has_subtype(stream: &Stream<'_>, subtype: &[u8]) -> bool {
    stream.dict().get::<Name<'_>>(SUBTYPE).as_deref() == Some(subtype)
}
