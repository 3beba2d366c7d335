//! Text that has been typed onto a page.

use hayro_interpret::kurbo::{Affine, Size};

use super::appearance::{Annotation, Looks};
use super::probe::{Probe, plain};
use super::sketch::Sketch;
use super::text_box::Writing;
use super::{markup, values};

pub(super) fn looks<'a>(annotation: &Annotation<'_, 'a>) -> Looks<'a> {
    let rich = || values::rich_text(&annotation.dict.get("RC")?);
    let text = values::text_at(&annotation.dict, "Contents").or_else(rich).unwrap_or_default();
    match annotation.appearance() {
        Some(stored) if !is_stale(&stored.shows, &text) => stored.into(),
        _ => sketch(annotation, &text).into(),
    }
}

/// Unlike a field's, this appearance is seldom wrong, so it is trusted unless it says something else.
fn is_stale(shows: &Probe, text: &str) -> bool {
    let letters = |text: &str| {
        Vec::from_iter(plain(text).into_iter().filter(|letter| letter.is_alphanumeric()))
    };
    let shown = shows.text();
    shows.is_legible()
        && !shown.is_empty()
        && !text.trim().is_empty()
        && !shows.says(text)
        && letters(&shown) != letters(text)
}

fn sketch(annotation: &Annotation<'_, '_>, text: &str) -> Sketch {
    let dict = &annotation.dict;
    let writing = Writing::new(
        &values::text_at(dict, "DA").unwrap_or_default(),
        dict.get("Q"),
        annotation.form,
    );
    let (mut sketch, bounds, pen) =
        (Sketch::default(), values::inner_rect(dict), values::pen(dict));
    // Some programs give the text's colour where the background's belongs.
    if let Some(background) =
        values::colour_at(dict, "C").filter(|&colour| colour != writing.colour)
    {
        sketch.fill(&bounds, background);
    }
    if dict.contains_key("BS") || dict.contains_key("Border") {
        sketch.stroke(&bounds.inset(-pen.width / 2.0), &pen, writing.colour);
    }
    markup::line(&values::points_at(dict, "CL"), dict, writing.colour, &mut sketch);

    let quarters = dict.get::<i32>("Rotate").unwrap_or(0).rem_euclid(360) / 90;
    let Size { width, height } = bounds.size();
    let room = bounds.with_size(if quarters % 2 == 0 { (width, height) } else { (height, width) });
    let room = room + (bounds.center() - room.center());
    let mut lines = Sketch::default();
    writing.paragraphs(text, room.inset((-pen.width - 1.0, -pen.width)), &mut lines);
    sketch.append(
        lines,
        Affine::rotate_about(f64::from(quarters) * std::f64::consts::FRAC_PI_2, bounds.center()),
    );
    sketch
}
