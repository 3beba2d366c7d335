//! Finds out what a stored appearance shows, without drawing it.

use hayro_interpret::font::{Glyph, GlyphId, GlyphRun};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::kurbo::{BezPath, Point, Rect, Shape};
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, Paint, SoftMask,
};
use unicode_normalization::UnicodeNormalization;

use crate::compose::fonts::{EM, is_invisible, runs_leftwards};

/// Text below this size in points cannot be read.
const SMALLEST: f64 = 1.0;
/// A point that is within any letter's room.
const INSIDE: Point = Point::new(0.15 * EM, 0.3 * EM);
/// Stands for a glyph whose character is not known.
const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

#[derive(Default)]
pub(super) struct Probe {
    /// The clips that are open, each within the last. The first is the annotation's rectangle.
    clips: Vec<Rect>,
    pub has_marks: bool,
    pub has_paths: bool,
    /// Some of its text is out of sight.
    pub is_cut_off: bool,
    /// Each piece of text, with a point inside its first letter, and whether that can be seen.
    pub texts: Vec<(String, Point, bool)>,
    /// Around each shape that is filled with something other than white.
    pub fills: Vec<Rect>,
}

impl Probe {
    pub fn new(rect: Rect) -> Self {
        Self { clips: vec![rect], ..Self::default() }
    }

    /// All its text, or none if even the beginning is out of sight.
    pub fn text(&self) -> String {
        let is_seen = self.texts.iter().any(|&(_, _, is_seen)| is_seen);
        self.texts.iter().filter(|_| is_seen).map(|(text, ..)| text.as_str()).collect()
    }

    pub fn is_legible(&self) -> bool {
        !self.text().contains(UNKNOWN)
    }

    pub fn says(&self, text: &str) -> bool {
        let (mut shown, mut wanted) = (plain(&self.text()), plain(text));
        if text.split_whitespace().any(runs_leftwards) {
            // The glyphs are in the order of the eye and not of the text, but numbers are in both.
            for letters in [&mut shown, &mut wanted] {
                letters.sort_by_key(|&letter| if letter.is_ascii_digit() { '0' } else { letter });
            }
        }
        shown == wanted
    }

    fn clip(&self) -> Rect {
        self.clips.last().copied().unwrap_or_default()
    }

    fn mark(&mut self, bounds: Rect) {
        self.has_marks |= bounds.overlaps(self.clip()) && !self.clip().is_zero_area();
    }
}

/// The characters of a text without what only its layout changes.
pub(super) fn plain(text: &str) -> Vec<char> {
    text.nfkc()
        .filter(|&letter| !letter.is_whitespace() && !letter.is_control() && !is_invisible(letter))
        .collect()
}

impl<'a> Device<'a> for Probe {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        let bounds = props.transform.transform_rect_bbox(path.bounding_box());
        let is_white = matches!(&props.paint, Paint::Color(colour) if colour.to_rgba().to_rgba8()[..3] == [255; 3]);
        self.mark(bounds);
        self.has_paths = true;
        if matches!(mode, DrawMode::Fill(_)) && !is_white {
            self.fills.push(bounds);
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let mut text = String::new();
        for glyph in run.glyphs() {
            let is_missing =
                matches!(&**glyph, Glyph::Outline(letter) if letter.glyph_id() == GlyphId::NOTDEF);
            let unicode = glyph.as_unicode();
            let is_seen = self.clip().contains(props.transform * glyph.transform() * INSIDE);
            self.is_cut_off |= !is_seen
                && !matches!(unicode, Some(BfString::Char(letter)) if letter.is_whitespace());
            match unicode {
                Some(BfString::Char(letter)) if !is_missing || letter.is_whitespace() => {
                    text.push(letter)
                }
                Some(BfString::String(letters)) => text.push_str(&letters),
                _ => text.push(UNKNOWN),
            }
        }
        let Some(first) = run.glyphs().first().filter(|_| !text.trim().is_empty()) else { return };
        let to_page = props.transform * first.transform();
        let (inside, size) = (to_page * INSIDE, to_page.determinant().abs().sqrt() * EM);
        let is_seen = self.clip().contains(inside)
            && size >= SMALLEST
            && !matches!(mode, DrawMode::Invisible);
        self.has_marks |= is_seen;
        // Bold text is filled and then stroked.
        if self.texts.last().is_none_or(|(last, at, _)| (last, *at) != (&text, inside)) {
            self.texts.push((text, inside, is_seen));
        }
    }

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {
        self.mark(self.clip());
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.clips.push(self.clip().intersect(clip.path.bounding_box()));
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
