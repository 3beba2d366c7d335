//! Which font draws a character that the wanted one lacks.

use skrifa::GlyphId;

use super::face::{Face, Look, MONO, SANS};
use super::machine;

/// The sign for a character that no font has.
pub(in crate::compose) const BOX: char = '\u{25A1}';

/// For a font with this look: a built-in or installed one like it, or failing that any.
pub(in crate::compose) fn stand_in(
    character: char,
    look: Look,
) -> Option<(&'static Face, GlyphId)> {
    first_of(&[look.standard()], character)
        .or_else(|| first_of(&[machine::look_alike(meaningful(character)?, look)?], character))
        .or_else(|| first_of(&[&SANS, &MONO], character))
        .or_else(|| installed(character, look))
}

pub(super) fn installed(character: char, look: Look) -> Option<(&'static Face, GlyphId)> {
    first_of(&[machine::any(meaningful(character)?, look)?], character)
}

pub(super) fn first_of(
    faces: &[&'static Face],
    character: char,
) -> Option<(&'static Face, GlyphId)> {
    let character = meaningful(character)?;
    faces.iter().find_map(|&face| Some((face, face.glyph(character)?)))
}

/// What another font has at a code for private use is some other sign.
fn meaningful(character: char) -> Option<char> {
    let is_private = matches!(character, '\u{E000}'..='\u{F8FF}' | '\u{F0000}'..);
    (!is_private && !character.is_control() && character != char::REPLACEMENT_CHARACTER)
        .then_some(character)
}
