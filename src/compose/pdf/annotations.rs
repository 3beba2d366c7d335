//! Finds what has been written on a page by a program that left drawing it to the viewer.

use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction;
use hayro::hayro_syntax::object::dict::keys::{ANNOTS, AP, F, N, PARENT, SUBTYPE, V};
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Stream};
use hayro::hayro_syntax::page::Page;

/// The kinds of annotation that add to what a page says, such as typed text and a signature.
const MARKS: [&str; 10] = [
    "FreeText",
    "Ink",
    "Stamp",
    "Line",
    "Square",
    "Circle",
    "Polygon",
    "PolyLine",
    "Underline",
    "StrikeOut",
];
const HIDDEN: u32 = 2;

/// `hayro` draws an annotation only from the appearance that the file stores for it.
pub(super) fn any_is_undrawn(page: &Page<'_>) -> bool {
    let annotations = page.raw().get::<Array<'_>>(ANNOTS);
    annotations
        .iter()
        .flat_map(Array::iter::<Dict<'_>>)
        .filter(|annotation| annotation.get::<u32>(F).unwrap_or(0) & HIDDEN == 0)
        .any(|annotation| is_undrawn(&annotation))
}

fn is_undrawn(annotation: &Dict<'_>) -> bool {
    match annotation.get::<Dict<'_>>(AP) {
        // Programs that fill in a form may keep the appearance that the field had when empty.
        Some(appearances) => {
            is_filled_in(annotation)
                && appearances.get::<Stream<'_>>(N).is_some_and(|normal| !may_show_text(&normal))
        }
        None => {
            let kind = annotation.get::<Name<'_>>(SUBTYPE);
            is_filled_in(annotation)
                || MARKS.iter().any(|mark| kind.as_deref() == Some(mark.as_bytes()))
        }
    }
}

fn is_filled_in(field: &Dict<'_>) -> bool {
    let has_text = |field: &Dict<'_>| {
        let value = field.get::<object::String<'_>>(V)?;
        let text = value.strip_prefix(b"\xFE\xFF").unwrap_or(&value);
        Some(text.iter().any(|&byte| byte != 0 && byte != b' '))
    };
    has_text(field).or_else(|| has_text(&field.get::<Dict<'_>>(PARENT)?)) == Some(true)
}

fn may_show_text(appearance: &Stream<'_>) -> bool {
    use TypedInstruction::{
        NextLineAndShowText, ShowText, ShowTextWithParameters, ShowTexts, XObject,
    };
    let Ok(data) = appearance.decoded_data() else { return false };
    let mut instructions = TypedIter::new(&data);
    while let Some(instruction) = instructions.next() {
        match instruction {
            ShowText(text) if text.0.is_empty() => {}
            ShowText(_)
            | ShowTexts(_)
            | NextLineAndShowText(_)
            | ShowTextWithParameters(_)
            | XObject(_) => {
                return true;
            }
            _ => {}
        }
    }
    false
}
