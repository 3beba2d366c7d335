//! Draws text on a page in the embedded DejaVu fonts.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId, PxScale};

use super::ComposeWarning;
use crate::{Colour, Page, Resolution};

/// Under a half, so that a stroke one pixel thick shows even when it straddles two.
const INKED_COVERAGE: f32 = 0.42;
/// The sign for a character that no font has.
const BOX: char = '\u{25A1}';

static SANS: LazyLock<FontRef<'static>> = LazyLock::new(|| load(dejavu::sans::regular()));
static MONO: LazyLock<FontRef<'static>> = LazyLock::new(|| load(dejavu::sans_mono::regular()));

fn load(font: &'static [u8]) -> FontRef<'static> {
    FontRef::try_from_slice(font).expect("the embedded fonts are valid")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Face {
    Proportional,
    Typewriter,
}

/// A font at a size. Lengths are in points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    pub face: Face,
    pub size: f32,
    /// 1 for the font's own width, less to fit more in.
    pub stretch: f32,
}

impl Style {
    pub const fn new(face: Face, size: f32) -> Self {
        Self { face, size, stretch: 1.0 }
    }

    pub fn width(self, text: &str) -> f32 {
        text.chars().map(|character| self.advance(character)).sum()
    }

    pub fn advance(self, character: char) -> f32 {
        match self.face {
            _ if is_accent(character) || is_invisible(character) => 0.0,
            Face::Typewriter => 0.602 * self.size * self.stretch,
            Face::Proportional => self.natural_advance(self.glyph(character)),
        }
    }

    fn natural_advance(self, (font, glyph): (&FontRef<'_>, GlyphId)) -> f32 {
        font.h_advance_unscaled(glyph) / em(font) * self.size * self.stretch
    }

    fn glyph(self, character: char) -> (&'static FontRef<'static>, GlyphId) {
        let character = if is_missing(character) { BOX } else { character };
        let (first, second) =
            if self.face == Face::Typewriter { (&*MONO, &*SANS) } else { (&*SANS, &*MONO) };
        let font = if first.glyph_id(character).0 == 0 { second } else { first };
        (font, font.glyph_id(character))
    }
}

/// Writes in one style at one resolution, and remembers the shapes that it has made.
pub(super) struct Pen {
    style: Style,
    pixels_per_point: (f32, f32),
    shapes: HashMap<char, Vec<(i32, i32)>>,
}

impl Pen {
    pub fn new(style: Style, resolution: Resolution) -> Self {
        let pixels_per_point = (resolution.x() as f32 / 72.0, resolution.y() as f32 / 72.0);
        Self { style, pixels_per_point, shapes: HashMap::new() }
    }

    /// Writes one line from this point on its baseline, measured from the top left in points.
    pub fn write(&mut self, page: &mut Page, mut left: f32, baseline: f32, text: &str) {
        let (style, scale) = (self.style, self.pixels_per_point);
        let y = (baseline * scale.1).round() as u32;
        for character in text.chars().filter(|&character| !is_invisible(character)) {
            let x = (left * scale.0).round() as u32;
            let dots =
                self.shapes.entry(character).or_insert_with(|| shape(style, scale, character));
            for &(right, down) in dots.iter() {
                page.set_pixel(
                    x.wrapping_add_signed(right),
                    y.wrapping_add_signed(down),
                    Colour::Black,
                );
            }
            left += style.advance(character);
        }
    }
}

/// The black pixels of a character, from its place on the baseline.
fn shape(style: Style, (across, down): (f32, f32), character: char) -> Vec<(i32, i32)> {
    let (font, glyph) = style.glyph(character);
    let (natural, room) = (style.natural_advance((font, glyph)), style.advance(character));
    // A letter borrowed from the other font may be too wide for a typewriter's column.
    let squeeze = if natural > room && room > 0.0 { room / natural } else { 1.0 };
    // The typewriter's accents have a width of their own, and are drawn over the letter before.
    let back = if is_accent(character) { natural * across } else { 0.0 };
    let size = style.size * font.height_unscaled() / em(font);
    let scale = PxScale { x: size * across * style.stretch * squeeze, y: size * down };
    let mut dots = Vec::new();
    if let Some(outline) = font.outline_glyph(glyph.with_scale_and_position(scale, (-back, 0.0))) {
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| {
            if coverage >= INKED_COVERAGE {
                dots.push((corner.x as i32 + x as i32, corner.y as i32 + y as i32));
            }
        });
    }
    dots
}

fn em(font: &FontRef<'_>) -> f32 {
    font.units_per_em().unwrap_or(2048.0)
}

/// Names the characters of these texts that come out as boxes.
pub(super) fn missing_characters<'a>(
    texts: impl IntoIterator<Item = &'a str>,
) -> Option<ComposeWarning> {
    let all: BTreeSet<char> = texts.into_iter().flat_map(str::chars).collect();
    let is_drawn = |character: char| !character.is_whitespace() && !is_invisible(character);
    let missing: Vec<char> = all.into_iter().filter(|&c| is_drawn(c) && is_missing(c)).collect();
    (!missing.is_empty()).then_some(ComposeWarning::MissingCharacters(missing))
}

fn is_missing(character: char) -> bool {
    // The fonts have Hebrew and Arabic letters, but set from left to right they would be nonsense.
    let runs_leftwards = matches!(character, '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFE}');
    let is_absent = SANS.glyph_id(character).0 == 0 && MONO.glyph_id(character).0 == 0;
    runs_leftwards
        || character.is_control()
        || character == char::REPLACEMENT_CHARACTER
        || is_absent
}

fn is_accent(character: char) -> bool {
    matches!(character, '\u{300}'..='\u{36F}')
}

/// Padding, soft hyphens, joiners, direction marks, variation selectors and stray byte-order marks.
fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\0' | '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}'
            | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}'
    )
}
