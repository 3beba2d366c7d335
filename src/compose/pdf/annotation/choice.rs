//! Combo boxes and list boxes.

use hayro_interpret::hayro_syntax::object::Object;
use hayro_interpret::kurbo::{Point, Rect};

use super::appearance::Looks;
use super::field::{Field, Flag};
use super::probe::{Probe, plain};
use super::sketch::Sketch;
use super::text_box::{LEADING, SMALLEST, USUAL, Writing};
use super::{text_field, values};
use crate::compose::raster::Rgba;

/// The blue in which viewers mark a chosen row.
const SELECTION: Rgba = Rgba([153, 193, 218, 255]);

struct Row {
    label: String,
    is_chosen: bool,
}

pub(super) fn looks<'a>(field: &Field<'_, 'a>) -> Looks<'a> {
    let rows = rows(field);
    let is_stated = field.value().is_some() || field.inherited("I").is_some();
    let chosen: Vec<&str> =
        rows.iter().filter(|row| row.is_chosen).map(|row| &*row.label).collect();
    if field.has(Flag::Combo) {
        return text_field::showing(
            field,
            is_stated.then(|| chosen.first().copied().unwrap_or_default().to_owned()),
        );
    }
    match field.widget.appearance() {
        Some(stored) if !is_stated || marks(&stored.shows, &chosen, field.widget.rect) => {
            stored.into()
        }
        stored => {
            Looks { caveat: stored.and(field.widget.staleness()), ..list(field, &rows).into() }
        }
    }
}

fn texts(object: Option<Object<'_>>) -> Vec<String> {
    match object {
        Some(Object::Array(list)) => {
            list.iter::<Object<'_>>().filter_map(|item| values::text(&item)).collect()
        }
        other => other.as_ref().and_then(values::text).into_iter().collect(),
    }
}

/// Its options, and after them any value that is none of those.
fn rows(field: &Field<'_, '_>) -> Vec<Row> {
    let mut values = texts(field.value());
    let indices =
        field.inherited("I").and_then(|list| Vec::<usize>::try_from(list).ok()).unwrap_or_default();
    let options = field.inherited("Opt").and_then(Object::into_array).unwrap_or_default();
    // An option is its label, or a value and its label.
    let options: Vec<Vec<String>> =
        options.iter::<Object<'_>>().map(|option| texts(Some(option))).collect();
    let mut rows: Vec<Row> = options
        .iter()
        .map(|option| Row { label: option.last().cloned().unwrap_or_default(), is_chosen: false })
        .collect();
    values.retain(|value| {
        let has_value =
            |&at: &usize| options.get(at).and_then(|option| option.first()) == Some(value);
        // Options may share a value, and then the indices say which is meant.
        let found = indices
            .iter()
            .copied()
            .chain(0..options.len())
            .find(|at| has_value(at) && !rows[*at].is_chosen);
        let found = found.or_else(|| rows.iter().position(|row| row.label == *value));
        found.inspect(|&at| rows[at].is_chosen = true).is_none() && !value.trim().is_empty()
    });
    if field.value().is_none() {
        rows.iter_mut().enumerate().for_each(|(at, row)| row.is_chosen = indices.contains(&at));
    }
    rows.extend(values.into_iter().map(|label| Row { label, is_chosen: true }));
    rows
}

/// Whether an appearance has a coloured band behind just these rows.
fn marks(shows: &Probe, chosen: &[&str], whole: Rect) -> bool {
    let is_marked = |at: Point| {
        shows.fills.iter().any(|band| band.contains(at) && band.area() < 0.9 * whole.area())
    };
    let marked = shows.texts.iter().filter(|&&(_, at, is_seen)| is_seen && is_marked(at));
    !shows.text().is_empty()
        && plain(&marked.map(|(text, ..)| text.as_str()).collect::<String>())
            == plain(&chosen.concat())
}

fn list(field: &Field<'_, '_>, rows: &[Row]) -> Sketch {
    let (mut sketch, writing, room) = (field.frame(), field.writing(), field.inside());
    let capacity = |size: f32| ((room.height() as f32 / (size * LEADING) + 0.1) as usize).max(1);
    let mut size = writing.size.unwrap_or(USUAL).min(room.height() as f32 / LEADING);
    let chosen: Vec<&Row> = rows.iter().filter(|row| row.is_chosen).collect();
    let window = |first: usize| rows.iter().skip(first).take(capacity(size)).collect::<Vec<&Row>>();
    let has_all =
        |rows: &Vec<&Row>| rows.iter().filter(|row| row.is_chosen).count() == chosen.len();
    // It is scrolled to what is chosen, and where that is not enough, shows nothing else.
    let starts =
        [field.number("TI").unwrap_or(0), rows.iter().position(|row| row.is_chosen).unwrap_or(0)];
    let shown = starts.into_iter().map(window).find(has_all).unwrap_or(chosen);
    if shown.len() > capacity(size) {
        size = (room.height() as f32 / shown.len() as f32 / LEADING).max(SMALLEST);
        sketch.overflows = shown.len() > capacity(size);
    }
    let height = f64::from(size * LEADING);
    for (number, row) in shown.iter().take(capacity(size)).enumerate() {
        let top = room.y1 - number as f64 * height;
        let band = Rect::new(room.x0, top - height, room.x1, top);
        if row.is_chosen {
            sketch.fill(&band, SELECTION);
        }
        Writing { size: Some(size), ..writing }.line(
            &row.label,
            band.inset((-3.0, 0.0)),
            &mut sketch,
        );
    }
    sketch
}
