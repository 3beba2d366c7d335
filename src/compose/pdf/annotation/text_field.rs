//! Text fields: of one line, of several, and combs.

use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::kurbo::{Line, Rect};

use super::appearance::{Caveat, Looks};
use super::field::{Field, Flag};
use super::probe::Probe;
use super::sketch::Sketch;
use super::text_box::Writing;
use super::values;

/// Between the border and the text, in points.
const PADDING: f64 = 1.5;
/// No comb on paper has more cells.
const MAX_CELLS: usize = 500;

pub(super) fn looks<'a>(field: &Field<'_, 'a>) -> Looks<'a> {
    let value = field.text("V").or_else(|| values::rich_text(&field.inherited("RV")?));
    let hidden = value
        .as_ref()
        .filter(|_| field.has(Flag::Password))
        .map(|value| "*".repeat(value.chars().count()));
    showing(field, hidden.or(value))
}

/// The field with this text in it. With `None` the file says nothing but what its appearance shows.
pub(super) fn showing<'a>(field: &Field<'_, 'a>, text: Option<String>) -> Looks<'a> {
    let widget = field.widget;
    let is_current = |shows: &Probe| {
        text.as_ref().is_none_or(|text| {
            let is_barcode = field.inherited("PMD").is_some() && shows.text().is_empty();
            // Viewers that make the appearance afresh may find room for what is cut off.
            let says_it = shows.says(text) && !(shows.is_cut_off && widget.is_redrawn());
            is_barcode || says_it || (is_formatted(field) && is_format_of(text, &shows.text()))
        })
    };
    let stored = widget.appearance();
    let is_empty = text.as_ref().is_none_or(|text| text.trim().is_empty());
    match stored {
        Some(stored) if is_current(&stored.shows) => {
            Looks { caveat: stored.shows.is_cut_off.then_some(Caveat::CutOff), ..stored.into() }
        }
        None if is_empty && widget.stream().is_some() && !widget.is_redrawn() => Looks::default(),
        _ => {
            let says_other = stored
                .is_some_and(|stored| stored.shows.is_legible() && !stored.shows.text().is_empty());
            Looks {
                caveat: widget.staleness().filter(|_| says_other),
                ..sketch(field, &text.unwrap_or_default()).into()
            }
        }
    }
}

/// Whether a script turns the value into what is shown, as `1234.5` into `$1,234.50`.
fn is_formatted(field: &Field<'_, '_>) -> bool {
    field
        .lineage
        .iter()
        .any(|dict| dict.get::<Dict<'_>>("AA").is_some_and(|actions| actions.contains_key("F")))
}

fn is_format_of(value: &str, shown: &str) -> bool {
    let only =
        |text: &str, keeps: fn(&char) -> bool| text.chars().filter(keeps).collect::<String>();
    let digits = only(shown, char::is_ascii_digit);
    // Telephone and insurance numbers only gain punctuation, but that of a number has a meaning.
    let has_decimals = |text: &str| text.contains(['.', ',']);
    let Ok(number) =
        if value.trim().is_empty() { "0" } else { value }.trim().replace(',', ".").parse::<f64>()
    else {
        return only(value, |letter| letter.is_alphanumeric())
            == only(shown, |letter| letter.is_alphanumeric());
    };
    if !has_decimals(value) && !has_decimals(shown) && digits == only(value, char::is_ascii_digit) {
        return (number < 0.0) == shown.trim_start().starts_with('-') || shown.contains('(');
    }
    let number = if shown.contains('%') { number * 100.0 } else { number };
    // The last mark may be the decimal point, or stand before the last three digits of a whole number.
    let decimals = shown
        .rsplit_once(['.', ','])
        .map_or(0, |(_, after)| only(after, char::is_ascii_digit).len());
    let reads_with = |decimals: usize| {
        let scale = 10_f64.powi(decimals as i32);
        digits.parse::<f64>().is_ok_and(|whole| (whole - number.abs() * scale).abs() <= 0.501)
    };
    (number < 0.0) == shown.contains(['-', '('])
        && (reads_with(decimals) || (decimals == 3 && reads_with(0)))
}

fn sketch(field: &Field<'_, '_>, text: &str) -> Sketch {
    let (mut sketch, writing) = (field.frame(), field.writing());
    let room = field.inside().inset((-PADDING.min(field.inside().width() / 8.0), 0.0));
    let fits = |&cells: &usize| {
        field.has(Flag::Comb) && (text.chars().count().max(1)..=MAX_CELLS).contains(&cells)
    };
    if let Some(cells) = field.number("MaxLen").filter(fits) {
        comb(field, text, cells, &mut sketch);
    } else if text.trim().is_empty() {
    } else if field.has(Flag::Multiline) && field.kind() != "Ch" {
        writing.paragraphs(text, room.inset((0.0, -1.0)), &mut sketch);
    } else {
        writing.line(text, room, &mut sketch);
    }
    sketch
}

/// A character in each cell.
fn comb(field: &Field<'_, '_>, text: &str, cells: usize, sketch: &mut Sketch) {
    let (writing, inside, bounds) = (field.writing(), field.inside(), field.bounds());
    let edge = |cell: usize| bounds.width() * cell as f64 / cells as f64;
    if let Some(border) = values::colour_at(&field.characteristics, "BC") {
        let pen = values::pen(&field.widget.dict);
        (1..cells).for_each(|cell| {
            sketch.stroke(&Line::new((edge(cell), 0.0), (edge(cell), bounds.y1)), &pen, border)
        });
    }
    let first = ((cells - text.chars().count()) as f64 * writing.alignment.unwrap_or(0.0)) as usize;
    let size = writing.size.or(Some((0.85 * inside.height()).min(1.3 * edge(1)) as f32));
    for (cell, character) in (first..).zip(text.chars()) {
        let room = Rect::new(edge(cell), inside.y0, edge(cell + 1), inside.y1);
        Writing { alignment: Some(0.5), size, ..writing }.line(
            &character.to_string(),
            room,
            sketch,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::is_format_of;

    #[test]
    fn a_formatted_value_is_told_from_a_stale_one() {
        for (value, shown, is_current) in [
            ("1234.5", "$1,234.50", true),
            ("1234.5", "1.234,50 €", true),
            ("1234", "1,234", true),
            ("0.125", "12.5%", true),
            ("-80", "(80.00)", true),
            ("2.675", "2.68", true),
            ("5551234567", "(555) 123-4567", true),
            ("", "0.00", true),
            ("80", "10.00", false),
            ("80", "8.0", false),
            ("8.0", "80", false),
            ("80", "-80", false),
            ("2026-12-24", "2026-12-25", false),
        ] {
            assert_eq!(is_format_of(value, shown), is_current, "{value} as {shown}");
        }
    }
}
