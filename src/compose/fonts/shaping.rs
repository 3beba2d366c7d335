//! Turns a line of text into glyphs at their places: from right to left and joined, where its
//! script is written so.

use harfrust::{Buffer, Direction, ShapeOptions, ShaperFont};
use hayro_interpret::kurbo::Vec2;
use skrifa::GlyphId;
use unicode_bidi::ParagraphBidiInfo;
use unicode_normalization::char::is_combining_mark;

use super::face::{Face, Look, MONO, SANS};
use super::fallback::{BOX, first_of, installed, stand_in};

/// The width of a typewriter's column.
const COLUMN: f64 = 602.0;

/// A font, and the order in which others stand in for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::compose) enum Typeface {
    Proportional,
    Typewriter,
    /// With the widths of the fonts that PDF forms are made for.
    Standard(Look),
}

/// Lengths are in thousandths of an em, with y upwards.
pub(in crate::compose) struct Glyph {
    pub face: &'static Face,
    pub id: GlyphId,
    pub place: Vec2,
    /// Under 1 for a borrowed letter that is too wide for a typewriter's column.
    pub squeeze: f64,
}

/// A line so far.
#[derive(Default)]
struct Line {
    glyphs: Vec<Glyph>,
    width: f64,
}

impl Typeface {
    /// The glyphs of a line from the left, and its width.
    pub fn shape(self, text: &str) -> (Vec<Glyph>, f64) {
        let mut line = Line::default();
        if text.is_ascii() {
            self.add_run(&mut line, text, Direction::LeftToRight);
        } else {
            let (levels, runs) = ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
            for run in runs {
                let is_leftwards = levels[run.start].is_rtl();
                let direction =
                    if is_leftwards { Direction::RightToLeft } else { Direction::LeftToRight };
                self.add_run(&mut line, &text[run], direction);
            }
        }
        (line.glyphs, line.width)
    }

    /// The room that a character takes alone. Joined letters take no more than that.
    pub fn advance(self, character: char) -> f64 {
        match self {
            Self::Typewriter if character.is_ascii_graphic() || character == ' ' => COLUMN,
            _ if is_invisible(character) || matches!(character, '\u{300}'..='\u{36F}') => 0.0,
            _ => {
                let (face, glyph) = self.glyph_or_box(character);
                self.room(character, face.advance(glyph))
            }
        }
    }

    pub fn has(self, character: char) -> bool {
        character.is_whitespace() || is_invisible(character) || self.glyph(character).is_some()
    }

    fn glyph(self, character: char) -> Option<(&'static Face, GlyphId)> {
        let character = if character.is_whitespace() { ' ' } else { character };
        let own: [&'static Face; 2] = match self {
            // The standard fonts' look-alikes often lack what joins Arabic letters.
            Self::Standard(look) if !is_shaped(character) => return stand_in(character, look),
            Self::Typewriter if !is_shaped(character) => [&MONO, &SANS],
            _ => [&SANS, &MONO],
        };
        first_of(&own, character).or_else(|| installed(character, Look::default()))
    }

    fn glyph_or_box(self, character: char) -> (&'static Face, GlyphId) {
        self.glyph(character).or_else(|| self.glyph(BOX)).unwrap_or((&SANS, GlyphId::NOTDEF))
    }

    fn room(self, character: char, natural: f64) -> f64 {
        match self {
            Self::Typewriter if character >= '\u{2E80}' && natural > 1.4 * COLUMN => 2.0 * COLUMN,
            Self::Typewriter if !is_shaped(character) => COLUMN,
            _ => natural,
        }
    }

    /// Adds text of one direction, in pieces of one font each.
    fn add_run(self, line: &mut Line, text: &str, direction: Direction) {
        let mut pieces: Vec<(&'static Face, String)> = Vec::new();
        for character in text.chars() {
            let is_joiner = matches!(character, '\u{200C}' | '\u{200D}');
            if is_invisible(character) && !is_joiner {
                continue;
            }
            let shown = if !self.has(character) {
                BOX
            } else if character.is_whitespace() {
                ' '
            } else {
                character
            };
            let stays = |face: &Face| {
                is_joiner || (is_combining_mark(shown) && face.glyph(shown).is_some())
            };
            match (pieces.last_mut(), self.glyph_or_box(shown).0) {
                (Some((last, piece)), face) if *last == face || stays(last) => piece.push(shown),
                (_, face) => pieces.push((face, shown.into())),
            }
        }
        if direction == Direction::RightToLeft {
            pieces.reverse();
        }
        for (face, piece) in pieces {
            let needs_shaping = |letter| is_shaped(letter) || is_combining_mark(letter);
            if direction == Direction::RightToLeft || piece.chars().any(needs_shaping) {
                line.add_shaped(face, &piece, direction);
                continue;
            }
            for character in piece.chars().filter(|&character| !is_invisible(character)) {
                let id = face.glyph(character).unwrap_or_default();
                let (natural, place) = (face.advance(id), Vec2::new(line.width, 0.0));
                let room = self.room(character, natural);
                let squeeze = if natural > room + 1.0 { room / natural } else { 1.0 };
                line.glyphs.push(Glyph { face, id, place, squeeze });
                line.width += room;
            }
        }
    }
}

impl Line {
    fn add_shaped(&mut self, face: &'static Face, text: &str, direction: Direction) {
        let mut buffer = Buffer::new();
        buffer.push_str(text);
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        // It fails only without a direction, or for a font that multiplies its glyphs without end.
        if harfrust::shape(&ShaperFont::new(&face.font), &mut buffer, ShapeOptions::new()).is_err()
        {
            return;
        }
        for (info, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let [x, y, advance] = [position.x_offset, position.y_offset, position.x_advance]
                .map(|units| face.scaled(units.into()));
            let (id, place) = (GlyphId::new(info.glyph_id), Vec2::new(self.width + x, y));
            self.glyphs.push(Glyph { face, id, place, squeeze: 1.0 });
            self.width += advance;
        }
    }
}

/// Whether its script joins, reorders or stacks letters: from Hebrew to Myanmar, and Khmer.
fn is_shaped(character: char) -> bool {
    matches!(character, '\u{590}'..='\u{109F}' | '\u{1780}'..='\u{17FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFE}')
}

/// Whether a line starts at the right, as its first letter says.
pub(in crate::compose) fn runs_leftwards(text: &str) -> bool {
    unicode_bidi::get_base_direction(text) == unicode_bidi::Direction::Rtl
}

/// Padding, soft hyphens, joiners, direction marks, variation selectors and stray byte-order marks.
pub(in crate::compose) fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\0' | '\u{AD}' | '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}'
            | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' | '\u{E0100}'..='\u{E01EF}'
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn glyphs(text: &str) -> Vec<GlyphId> {
        Typeface::Proportional.shape(text).0.iter().map(|glyph| glyph.id).collect()
    }

    fn each(letters: &str) -> Vec<GlyphId> {
        letters.chars().map(|letter| SANS.glyph(letter).unwrap()).collect()
    }

    #[test]
    fn hebrew_runs_leftwards_but_its_numbers_do_not() {
        assert_eq!(glyphs("\u{5D0}\u{5D1} (80)"), each("(80) \u{5D1}\u{5D0}"));
    }

    #[test]
    fn arabic_letters_take_the_forms_that_join() {
        assert_eq!(glyphs("\u{628}\u{64A}\u{62A}"), each("\u{FE96}\u{FEF4}\u{FE91}"));
    }
}
