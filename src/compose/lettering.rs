//! Writes lines of text on a page.

use std::collections::{BTreeSet, HashMap};

use hayro_interpret::FillRule;
use hayro_interpret::kurbo::{Affine, BezPath};
use skrifa::GlyphId;

use super::error::ComposeWarning;
use super::fonts::{EM, Face, Glyph, Typeface};
use super::raster::Area;
use super::raster::scan::{self, Fit};
use crate::{Colour, Page, Resolution};

/// A font at a size. Lengths are in points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    pub typeface: Typeface,
    pub size: f32,
    /// 1 for the font's own width, less to fit more in.
    pub stretch: f32,
}

impl Style {
    pub const fn new(typeface: Typeface, size: f32) -> Self {
        Self { typeface, size, stretch: 1.0 }
    }

    pub fn width(self, text: &str) -> f32 {
        self.across(self.typeface.shape(text).1)
    }

    pub fn advance(self, character: char) -> f32 {
        self.across(self.typeface.advance(character))
    }

    /// The shape of a line that starts at the origin, with y upwards.
    pub fn outline(self, text: &str) -> BezPath {
        let placed =
            |glyph: &Glyph| self.to_points() * Affine::translate(glyph.place) * outline(glyph);
        self.typeface.shape(text).0.iter().flat_map(placed).collect()
    }

    fn across(self, units: f64) -> f32 {
        (units / EM) as f32 * self.size * self.stretch
    }

    fn to_points(self) -> Affine {
        Affine::scale_non_uniform(
            f64::from(self.size * self.stretch) / EM,
            f64::from(self.size) / EM,
        )
    }
}

fn outline(glyph: &Glyph) -> BezPath {
    Affine::scale_non_uniform(glyph.squeeze, 1.0) * glyph.face.outline(glyph.id)
}

/// Writes in one style at one resolution, and remembers the shapes that it has made.
pub(super) struct Pen {
    style: Style,
    to_pixels: Affine,
    /// The black pixels of each glyph, from its place on the baseline.
    shapes: HashMap<(*const Face, GlyphId), Vec<(i32, i32)>>,
}

impl Pen {
    pub fn new(style: Style, resolution: Resolution) -> Self {
        let [across, down] = [resolution.x(), resolution.y()].map(|dpi| f64::from(dpi) / 72.0);
        Self { style, to_pixels: Affine::scale_non_uniform(across, down), shapes: HashMap::new() }
    }

    /// Writes one line from this point on its baseline, measured from the top left in points.
    pub fn write(&mut self, page: &mut Page, left: f32, baseline: f32, text: &str) {
        let line = Affine::translate((f64::from(left), f64::from(baseline)));
        let to_page = self.to_pixels * line * Affine::FLIP_Y * self.style.to_points();
        for glyph in self.style.typeface.shape(text).0 {
            let dots = self.shapes.entry((glyph.face, glyph.id)).or_insert_with(|| {
                let (to_pixels, room) =
                    (to_page.with_translation((0.0, 0.0).into()), Area::default().grown(2000));
                scan::fill(&outline(&glyph), to_pixels, FillRule::NonZero, Fit::Generous, room)
                    .pixels()
                    .collect()
            });
            let origin = (to_page * glyph.place.to_point()).round();
            for &(right, down) in dots.iter() {
                let [x, y] = [(origin.x, right), (origin.y, down)]
                    .map(|(at, by)| (at as i32).wrapping_add(by));
                page.set_pixel(x as u32, y as u32, Colour::Black);
            }
        }
    }
}

/// Names the characters of these texts that come out as boxes.
pub(super) fn missing_characters<'a>(
    texts: impl IntoIterator<Item = &'a str>,
) -> Option<ComposeWarning> {
    let odd: BTreeSet<char> =
        texts.into_iter().flat_map(str::chars).filter(|c| !c.is_ascii_graphic()).collect();
    let missing: Vec<char> = odd.into_iter().filter(|&c| !Typeface::Proportional.has(c)).collect();
    (!missing.is_empty()).then_some(ComposeWarning::MissingCharacters(missing))
}
