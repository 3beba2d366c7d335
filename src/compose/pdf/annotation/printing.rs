//! Which annotations are printed, and how they lie on the page.

use hayro_interpret::BlendMode;
use hayro_interpret::hayro_syntax::object::{Array, Dict};
use hayro_interpret::hayro_syntax::page::{Page, Resources, Rotation};
use hayro_interpret::kurbo::{Affine, Rect};

use super::appearance::{Annotation, Caveat, Looks};
use super::field::Field;
use super::xfa::XfaOnly;
use super::{button, choice, free_text, markup, text_field, values};
use crate::compose::error::ComposeWarning;
use crate::compose::pdf::content::Content;
use crate::compose::pdf::drawing::Drawing;
use crate::compose::pdf::findings::{Findings, quoted};
use crate::compose::raster::{Effect, Group};
use crate::compose::remark::{Gravity, Remark};

/// An annotation's flags.
const HIDDEN: u32 = 2;
const PRINT: u32 = 4;
const NO_ROTATE: u32 = 16;
const NO_VIEW: u32 = 32;

pub(in crate::compose::pdf) fn draw_all<'a>(
    page: &Page<'a>,
    catalogue: &Dict<'a>,
    xfa_only: &XfaOnly,
    to_pixels: Affine,
    drawing: &mut Drawing<'_, 'a>,
) {
    let Some(list) = page.raw().get::<Array<'_>>("Annots") else { return };
    let form = &catalogue.get::<Dict<'_>>("AcroForm").unwrap_or_default();
    let form_resources = form.get::<Dict<'_>>("DR").map(Resources::new);
    for dict in values::dicts(&list, page.xref()) {
        let (kind, flags) = (values::name(&dict, "Subtype"), dict.get::<u32>("F"));
        let has = |flag| flags.is_some_and(|flags| flags & flag != 0);
        // Simple programs state no flags, and mean what they add to be seen.
        let is_printed = flags.is_none() || has(PRINT);
        let interpreter = drawing.caches.interpreter.clone();
        let is_out = has(HIDDEN)
            || (has(NO_VIEW) && !is_printed)
            || kind == "Popup"
            || !interpreter.layers.show(&dict);
        let Some(rect) = values::rect(&dict, "Rect").filter(|_| !is_out) else { continue };
        let resources =
            form_resources.as_ref().filter(|_| kind == "Widget").unwrap_or(page.resources());
        let annotation = Annotation { dict, rect, form, resources, interpreter, file: page.xref() };
        if !is_printed {
            note_unprinted(&annotation, &kind, &mut drawing.findings);
            continue;
        }
        let Looks { stored, made, .. } = looks(&annotation, &kind, &mut drawing.findings);
        let is_blank = stored.as_ref().is_none_or(|stored| stored.shows.text().is_empty());
        if is_blank && xfa_only.has(&Field::new(&annotation)) {
            let what = described(&annotation, &kind);
            drawing.findings.loss(format_args!("{what} has its value only in the form's XFA data"));
        }
        let opacity = annotation.dict.get::<f32>("CA").filter(|_| stored.is_none()).unwrap_or(1.0);
        // Some programs store a highlight that would cover its text.
        let is_multiplied =
            kind == "Highlight" || values::name(&annotation.dict, "BM") == "Multiply";
        let blend = if is_multiplied { BlendMode::Multiply } else { BlendMode::Normal };
        let to_pixels = if has(NO_ROTATE) { to_pixels * unturned(page, rect) } else { to_pixels };

        drawing
            .painter
            .begin_group(Group::default(), Effect { blend, ..Effect::NONE }.faded(opacity));
        stored.inspect(|stored| stored.draw(to_pixels, drawing));
        made.draw(to_pixels, drawing);
        drawing.painter.end_group();
    }
}

fn looks<'a>(annotation: &Annotation<'_, 'a>, kind: &str, findings: &mut Findings) -> Looks<'a> {
    let field = Field::new(annotation);
    let looks = match (kind, field.kind().as_str()) {
        ("Widget", "Btn") => button::looks(&field),
        ("Widget", "Ch") => choice::looks(&field),
        ("Widget", "Sig") => {
            annotation.appearance().map_or_else(|| field.frame().into(), Looks::from)
        }
        ("Widget", _) => text_field::looks(&field),
        ("FreeText", _) => free_text::looks(annotation),
        _ => annotation
            .appearance()
            .map_or_else(|| markup::sketch(&annotation.dict, kind).into(), Looks::from),
    };
    let is_corrupt = || {
        annotation
            .stream()
            .is_some_and(|form| Content::of_whole_form(&form, annotation.resources).is_none())
    };
    // Only its appearance can say what a signature or a picture looks like.
    let is_unique = matches!(kind, "Stamp" | "Watermark") || field.kind() == "Sig";
    let is_signed =
        field.kind() == "Sig" && field.value().is_some() && annotation.stream().is_none();
    if looks.stored.is_none()
        && annotation.rect.area() > 1.0
        && (is_signed || (is_unique && is_corrupt()))
    {
        findings.add(ComposeWarning::MissingAnnotation.into());
    } else if kind == "Redact" {
        findings.add(Remark::new(
            Gravity::Note,
            "a redaction is marked but not applied, so what it marks may still show",
        ));
    } else if looks.made.overflows {
        findings.loss(format_args!(
            "the text of {} does not fit in its box",
            described(annotation, kind)
        ));
    } else if let Some(caveat) = looks.caveat {
        let why = match caveat {
            Caveat::Stale => "shows its value, although some viewers show an older or shorter one",
            Caveat::CutOff => "has more text than its box shows, on the screen and on paper",
        };
        findings
            .add(Remark::new(Gravity::Note, format_args!("{} {why}", described(annotation, kind))));
    }
    looks
}

/// The user sees it on the screen, and may not know that it would not print.
fn note_unprinted(annotation: &Annotation<'_, '_>, kind: &str, findings: &mut Findings) {
    let says_something = match kind {
        "Widget" => Field::new(annotation).is_filled_in(),
        "Link" | "Text" | "FileAttachment" | "Sound" => false,
        _ => {
            let looks = looks(annotation, kind, &mut Findings::default());
            looks.stored.is_some() || !looks.made.is_empty()
        }
    };
    if says_something {
        let what = described(annotation, kind);
        findings.add(Remark::new(
            Gravity::Note,
            format_args!("{what} is left out, as the file says not to print it"),
        ));
    }
}

fn described(annotation: &Annotation<'_, '_>, kind: &str) -> String {
    match kind {
        "Widget" => format!("the form field {}", quoted(&Field::new(annotation).name())),
        _ => format!("an annotation of the kind {}", quoted(kind)),
    }
}

/// Keeps an annotation upright on a page that is turned, with its top left corner in place.
fn unturned(page: &Page<'_>, rect: Rect) -> Affine {
    let quarters = match page.rotation() {
        Rotation::None => return Affine::IDENTITY,
        Rotation::Horizontal => 1.0,
        Rotation::Flipped => 2.0,
        Rotation::FlippedHorizontal => 3.0,
    };
    Affine::rotate_about(quarters * std::f64::consts::FRAC_PI_2, (rect.x0, rect.y1))
}
