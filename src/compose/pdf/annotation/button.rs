//! Check boxes, radio buttons and push buttons.

use hayro_interpret::hayro_syntax::object::{Dict, Name, Object, Stream};
use hayro_interpret::kurbo::{Affine, Shape};

use super::appearance::{Appearance, Looks};
use super::field::{Field, Flag};
use super::sketch::Sketch;
use super::text_box::Writing;
use super::values;
use crate::compose::fonts::Typeface;
use crate::compose::lettering::Style;

const OFF: &str = "Off";
/// The marks that a box can ask for, by their codes in ZapfDingbats.
const MARKS: [(&str, &str); 10] = [
    ("3", "✓"),
    ("4", "✔"),
    ("5", "✕"),
    ("6", "✖"),
    ("7", "✗"),
    ("8", "✘"),
    ("H", "★"),
    ("l", "●"),
    ("n", "■"),
    ("u", "◆"),
];

pub(super) fn looks<'a>(field: &Field<'_, 'a>) -> Looks<'a> {
    if field.has(Flag::PushButton) {
        return field.widget.appearance().map_or_else(|| push_button(field).into(), Looks::from);
    }
    let (states, only) = match field.widget.normal() {
        Some(Object::Dict(states)) => (states, None),
        other => (Dict::default(), other.and_then(Object::into_stream)),
    };
    let appearance = |state: &Name<'_>| field.widget.read(&states.get::<Stream<'_>>(state)?);
    // Some programs have a name of their own for the second of two states.
    let is_off = |state: &Name<'_>| {
        state.as_str() == OFF
            || !states.contains_key(OFF) && states.len() == 2 && !is_on(&text(state))
    };
    let (off_states, on_states): (Vec<_>, Vec<_>) = states.keys().partition(is_off);
    let off = off_states.first().and_then(appearance);
    let only = only.and_then(|only| field.widget.read(&only));
    let has_any = on_states.iter().any(|state| appearance(state).is_some());

    // A file that stores a tick but no empty box has the box on the page.
    let is_framed = off.is_none() && (field.widget.is_redrawn() || !has_any);
    let empty = || if is_framed { field.frame() } else { field.canvas() };
    let state = on_state(field, &on_states);
    let stored_state = field.widget.dict.get::<Name<'_>>("AS");
    let is_stale =
        stored_state.is_some_and(|stored| on_states.contains(&stored) != state.is_some());
    let caveat = field.widget.staleness().filter(|_| is_stale && !on_states.is_empty());

    let Some(state) = state else {
        // One appearance for both states may be left from when it was ticked.
        let only = only.filter(|only| field.value().is_none() || only.shows.texts.is_empty());
        return Looks { caveat, ..off.or(only).map_or_else(|| empty().into(), Looks::from) };
    };
    let named = on_states.iter().find(|name| text(name) == state).or(on_states.first());
    match named.and_then(appearance).or(only.filter(|only| !only.shows.texts.is_empty())) {
        Some(stored)
            if is_ticked(&stored, off.as_ref())
                && (stored.shows.has_paths || empty().is_empty()) =>
        {
            Looks { caveat, ..stored.into() }
        }
        _ => {
            let mut made = empty();
            tick(field, &mut made);
            Looks { stored: off, made, caveat }
        }
    }
}

fn text(name: &Name<'_>) -> String {
    values::text(&Object::Name(name.clone())).unwrap_or_default()
}

/// Whether a value that names none of a box's states could mean a tick.
fn is_on(value: &str) -> bool {
    let word = value.trim().to_ascii_lowercase();
    !matches!(&*word, "" | "off" | "false" | "no" | "n" | "0" | "nein" | "non")
}

/// Whether it could mean nothing else.
fn is_yes(value: &str) -> bool {
    let word = value.trim().to_ascii_lowercase();
    matches!(&*word, "on" | "true" | "yes" | "y" | "1" | "x" | "ja" | "oui" | "checked")
}

/// The state that the widget is in, unless that is off. The field's value counts for more than the
/// state that the widget has stored.
fn on_state(field: &Field<'_, '_>, on_states: &[Name<'_>]) -> Option<String> {
    let is_own = |state: &String| on_states.iter().any(|name| text(name) == *state);
    let stored =
        values::text_at(&field.widget.dict, "AS").filter(|state| is_own(state) || is_on(state));
    let Some(value) = field.text("V") else {
        // Programs give every button of a group the state that only one of them has.
        return stored.filter(|state| is_own(state) || on_states.is_empty());
    };
    let value = value.trim_start_matches('/').to_owned();
    let siblings = field.lineage.get(1).filter(|_| !field.widget.dict.contains_key("T"));
    let siblings = values::dicts(
        &siblings.and_then(|parent| parent.get("Kids")).unwrap_or_default(),
        field.widget.file,
    );
    let has_state = |widget: &Dict<'_>| {
        let states = widget
            .get::<Dict<'_>>("AP")
            .and_then(|all| all.get::<Dict<'_>>("N"))
            .unwrap_or_default();
        states.keys().any(|name| text(&name) == value)
    };
    if is_own(&value) {
        Some(value)
    } else if siblings.iter().any(has_state) || matches!(value.as_str(), "" | OFF) {
        None
    } else if siblings.len() > 1 {
        // The value may be one that the options give for the widgets in their order.
        let options =
            field.inherited("Opt").and_then(|options| Vec::<Object<'_>>::try_from(options).ok());
        let chosen = options.and_then(|options| {
            options.iter().position(|option| values::text(option).as_ref() == Some(&value))
        });
        match chosen.and_then(|at| siblings.get(at)) {
            Some(widget) => (widget.obj_id() == field.widget.dict.obj_id()).then_some(value),
            None => stored.filter(|state| *state == value || is_own(state)),
        }
    } else if field.has(Flag::Radio) && !on_states.is_empty() {
        stored.filter(is_own)
    } else {
        let is_stored_off = stored.is_none() && field.widget.dict.contains_key("AS");
        let has_other_name = !on_states.is_empty();
        Some(value)
            .filter(|it| if is_stored_off && has_other_name { is_yes(it) } else { is_on(it) })
    }
}

/// Whether it draws more than the empty box does, and not just the code of a mark whose font is missing.
fn is_ticked(on: &Appearance<'_>, off: Option<&Appearance<'_>>) -> bool {
    let text = on.shows.text();
    let is_lost = text.is_empty() && !on.shows.texts.is_empty();
    !is_lost
        && !MARKS.iter().any(|(code, _)| *code == text)
        && off.is_none_or(|off| !on.is_same(off))
}

fn tick(field: &Field<'_, '_>, sketch: &mut Sketch) {
    let caption = values::text_at(&field.characteristics, "CA");
    let asked = MARKS.iter().find(|(code, _)| Some(*code) == caption.as_deref());
    let mark = asked.map_or(if field.has(Flag::Radio) { "●" } else { "✔" }, |(_, mark)| mark);
    let outline = Style::new(Typeface::Proportional, 1.0).outline(mark);
    let (own, room) = (outline.bounding_box(), field.inside());
    let share = if matches!(mark, "●" | "■") { 0.55 } else { 0.75 };
    let scale = Affine::scale(share * room.size().min_side() / own.size().max_side());
    let centred = Affine::translate(room.center().to_vec2())
        * scale
        * Affine::translate(-own.center().to_vec2());
    sketch.print(centred * outline, field.writing().colour);
}

fn push_button(field: &Field<'_, '_>) -> Sketch {
    let mut sketch = field.frame();
    if let Some(caption) = values::text_at(&field.characteristics, "CA") {
        Writing { alignment: Some(0.5), ..field.writing() }.line(
            &caption,
            field.inside(),
            &mut sketch,
        );
    }
    sketch
}
