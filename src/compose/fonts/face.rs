//! One font, and those that are built in.

use std::sync::{Arc, LazyLock, OnceLock};

use hayro_font::{FontData, StandardFont};
use hayro_interpret::kurbo::BezPath;
use skrifa::{DrawMemory, Font, GlyphId, PathSink, ScalerFont};

/// All outlines and advances are scaled to an em of this size.
pub(in crate::compose) const EM: f64 = 1000.0;

/// A font is loaded once and then kept, so it is known by its address.
pub(in crate::compose) struct Face {
    pub(super) font: Font,
    scaler: ScalerFont,
}

pub(super) static SANS: LazyLock<Face> =
    LazyLock::new(|| built_in(Arc::new(dejavu::sans::regular())));
pub(super) static MONO: LazyLock<Face> =
    LazyLock::new(|| built_in(Arc::new(dejavu::sans_mono::regular())));

fn built_in(data: FontData) -> Face {
    Face::new(data, 0).expect("the built-in fonts are valid")
}

impl Face {
    pub(super) fn new(data: FontData, index: u32) -> Option<Self> {
        let font = Font::new(data, index)?;
        Some(Self { scaler: ScalerFont::unhinted(font.clone(), Some(EM as f32)), font })
    }

    pub fn glyph(&self, character: char) -> Option<GlyphId> {
        self.font.charmap().map_unicode(character).filter(|&glyph| glyph != GlyphId::NOTDEF)
    }

    pub fn advance(&self, glyph: GlyphId) -> f64 {
        self.scaled(self.font.glyph_metrics().h_advance(glyph).into())
    }

    /// With y upwards.
    pub fn outline(&self, glyph: GlyphId) -> BezPath {
        let mut sink = Sink(BezPath::new());
        let drawn =
            self.scaler.outline(glyph).map(|outline| outline.draw(DrawMemory::Scratch, &mut sink));
        if matches!(drawn, Some(Ok(_))) { sink.0 } else { BezPath::new() }
    }

    /// Converts a length from the font's own units.
    pub(super) fn scaled(&self, units: f64) -> f64 {
        units * EM / f64::from(self.font.units_per_em().max(1))
    }
}

impl PartialEq for Face {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::compose) enum Family {
    #[default]
    Sans,
    Serif,
    Mono,
}

/// As much of a font's design as a substitute can follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::compose) struct Look {
    pub family: Family,
    pub is_bold: bool,
    pub is_italic: bool,
}

impl Look {
    /// Guesses from a font's name, such as `TimesNewRomanPS-BoldMT`, or the short names of forms.
    pub fn of_name(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let family = if has(&["cour", "mono", "consol"]) {
            Family::Mono
        } else if has(&["times", "tiro", "serif", "roman", "georgia", "cambria", "garamond"])
            && !has(&["sans"])
        {
            Family::Serif
        } else {
            Family::Sans
        };
        Self {
            family,
            is_bold: has(&["bold", "hebo", "black"]),
            is_italic: has(&["italic", "oblique"]),
        }
    }

    /// The built-in font with the widths of Helvetica, Times or Courier. It is for Latin alone.
    pub(super) fn standard(self) -> &'static Face {
        use StandardFont::*;
        const FONTS: [[StandardFont; 4]; 3] = [
            [Helvetica, HelveticaBold, HelveticaOblique, HelveticaBoldOblique],
            [TimesRoman, TimesBold, TimesItalic, TimesBoldItalic],
            [Courier, CourierBold, CourierOblique, CourierBoldOblique],
        ];
        static FACES: [[OnceLock<Face>; 4]; 3] = [const { [const { OnceLock::new() }; 4] }; 3];
        let (family, style) =
            (self.family as usize, usize::from(self.is_bold) + 2 * usize::from(self.is_italic));
        FACES[family][style].get_or_init(|| built_in(FONTS[family][style].get_font_data().0))
    }
}

/// A damaged font may draw before it has moved anywhere, which a path does not allow.
struct Sink(BezPath);

impl Sink {
    fn begun(&mut self) -> &mut BezPath {
        if self.0.elements().is_empty() {
            self.0.move_to((0.0, 0.0));
        }
        &mut self.0
    }
}

impl PathSink for Sink {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.begun().line_to((x, y));
    }

    fn quad_to(&mut self, by_x: f32, by_y: f32, x: f32, y: f32) {
        self.begun().quad_to((by_x, by_y), (x, y));
    }

    fn curve_to(&mut self, by_x: f32, by_y: f32, and_x: f32, and_y: f32, x: f32, y: f32) {
        self.begun().curve_to((by_x, by_y), (and_x, and_y), (x, y));
    }

    fn close(&mut self) {
        self.begun().close_path();
    }
}
