//! Paints text. Each glyph becomes pixels once, and is then stamped wherever it stands.

use std::rc::Rc;

use hayro_interpret::color::{AlphaColor, Color};
use hayro_interpret::font::{Glyph, GlyphRun, OutlineGlyph, Type3Glyph};
use hayro_interpret::kurbo::{Affine, BezPath, Vec2};
use hayro_interpret::{CacheKey, DrawMode, FillRule, Paint};

use super::drawing::{Brush, Drawing, GlyphKey, Sprite};
use super::findings::quoted;
use super::font::{Font, Lack};
use crate::compose::fonts::EM;
use crate::compose::raster::scan::{self, Fit};
use crate::compose::raster::{Area, Mask, Role};

/// From these sizes in points on, level or slanting letters are a watermark or a headline. Like any
/// shape they keep their tint, and print on them stays legible.
const LARGE: f64 = 30.0;
const LARGE_SLANTING: f64 = 16.0;
/// How many pixels a sprite may reach from its origin.
const REACH: i32 = 256;
/// Text along a curve has a sprite for every letter.
const MAX_SPRITES: usize = 20_000;

impl<'a> Drawing<'_, 'a> {
    pub(super) fn draw_glyphs(
        &mut self,
        run: &GlyphRun<'_, 'a>,
        transform: Affine,
        mode: &DrawMode,
        brush: &Brush<'_, 'a>,
    ) {
        let Some(first) = run.glyphs().first() else { return };
        let font = self.place.cues.next_font(first.char_code()).unwrap_or_default();
        for glyph in run.glyphs() {
            let to_pixels = transform * glyph.transform();
            match (&**glyph, mode) {
                (_, DrawMode::Invisible) => return,
                _ if !to_pixels.is_finite() => {}
                (Glyph::Type3(drawn), _) => self.fill_type3(drawn, to_pixels, brush),
                (Glyph::Outline(letter), DrawMode::Stroke(pen)) => {
                    let outline = font
                        .replacement(letter)
                        .map_or_else(|| letter.outline(), |other| other.outline.clone());
                    self.note_lack(&font, letter, to_pixels);
                    self.stroke(
                        &(glyph.transform() * outline),
                        transform,
                        pen,
                        self.role_by_size(to_pixels),
                        brush,
                    );
                }
                (Glyph::Outline(letter), _) => self.fill_outline(&font, letter, to_pixels, brush),
            }
        }
    }

    fn note_lack(&mut self, font: &Font<'_>, letter: &OutlineGlyph, to_pixels: Affine) {
        let middle = to_pixels * Vec2::new(0.3 * EM, 0.3 * EM).to_point();
        match font.replacement(letter).and_then(|other| other.lack) {
            _ if !self.painter.visible().rect().contains(middle) => {}
            Some(Lack::Character(character)) => drop(self.findings.characters.insert(character)),
            Some(Lack::Meaning) => self.findings.loss(format_args!(
                "the file lacks signs of the font {}, and no font here can stand in for them",
                quoted(&font.name)
            )),
            None => {}
        }
    }

    fn fill_outline(
        &mut self,
        font: &Font<'_>,
        letter: &OutlineGlyph,
        to_pixels: Affine,
        brush: &Brush<'_, 'a>,
    ) {
        let replacement = font.replacement(letter);
        let outline =
            || replacement.as_ref().map_or_else(|| letter.outline(), |other| other.outline.clone());
        let key = if replacement.is_some() {
            self.note_lack(font, letter, to_pixels);
            font.id.map(|id| GlyphKey::Replaced(id, letter.char_code()))
        } else {
            Some(GlyphKey::Own(letter.identifier()))
        };
        let filled = |outline: &BezPath, to_pixels, within| {
            scan::fill(outline, to_pixels, FillRule::NonZero, Fit::Generous, within)
        };
        let is_small = to_pixels.as_coeffs()[..4]
            .iter()
            .all(|scale| scale.abs() * EM * 4.0 < f64::from(REACH) * 2.0);
        let make = |_: &mut Self, around_origin: Affine| {
            // Of two places half a pixel apart, that with the smoother edges is also quicker to send.
            let (outline, room) = (outline(), Area::default().grown(4 * REACH));
            let shifted =
                |by| filled(&outline, around_origin.then_translate(Vec2::new(by, 0.0)), room);
            [-0.25, 0.25].map(shifted).into_iter().min_by_key(Mask::edge_length)
        };
        if !key.filter(|_| is_small).is_some_and(|key| self.stamp(key, to_pixels, brush, make)) {
            let shape = filled(&outline(), to_pixels, self.painter.visible());
            self.paint(&shape, (0, 0), self.role_by_size(to_pixels), brush);
        }
    }

    fn fill_type3(&mut self, glyph: &Type3Glyph<'a>, to_pixels: Affine, brush: &Brush<'_, 'a>) {
        let make = |drawing: &mut Self, around_origin| {
            let (room, black) =
                (Area::default().grown(REACH), Paint::Color(Color::from_rgba(AlphaColor::BLACK)));
            let drawn = drawing.apart(room, |drawing| {
                glyph.interpret(drawing, Affine::IDENTITY, around_origin, &black)
            });
            let shape = drawn.canvas().black()?.trimmed();
            let is_whole =
                shape.count() > 0 && shape.area().grown(1).intersect(room) == shape.area().grown(1);
            is_whole.then_some(shape)
        };
        if !self.stamp(GlyphKey::Type3(glyph.cache_key()), to_pixels, brush, make) {
            self.aside(|drawing| {
                glyph.interpret(drawing, Affine::IDENTITY, to_pixels, brush.paint)
            });
        }
    }

    /// Paints the glyph's sprite, unless it has none. `make` draws it with a transform.
    fn stamp(
        &mut self,
        key: GlyphKey,
        to_pixels: Affine,
        brush: &Brush<'_, 'a>,
        make: impl FnOnce(&mut Self, Affine) -> Option<Mask>,
    ) -> bool {
        let [a, b, c, d, x, y] = to_pixels.as_coeffs();
        let key = (key, [a, b, c, d].map(|scale| (scale as f32).to_bits()));
        let sprite = self.caches.sprites.get(&key).cloned().unwrap_or_else(|| {
            let role = self.role_by_size(to_pixels);
            let sprite = make(self, to_pixels.with_translation(Vec2::ZERO)).map(|shape| {
                Rc::new(Sprite { role: if is_blot(&shape) { Role::Ground } else { role }, shape })
            });
            if self.caches.sprites.len() >= MAX_SPRITES {
                self.caches.sprites.clear();
            }
            self.caches.sprites.insert(key, sprite.clone());
            sprite
        });
        let [x, y] = [x, y].map(|at| (at.clamp(-1e7, 1e7) + 0.5).floor() as i32);
        sprite.inspect(|sprite| self.paint(&sprite.shape, (x, y), sprite.role, brush)).is_some()
    }

    fn role_by_size(&self, to_pixels: Affine) -> Role {
        let [a, b, ..] = to_pixels.as_coeffs().map(f64::abs);
        let size = to_pixels.determinant().abs().sqrt() * EM / self.pixels_per_point;
        let is_slanting = a.min(b) > 0.15 * a.max(b);
        if size >= if is_slanting { LARGE_SLANTING } else { LARGE } {
            Role::Ground
        } else {
            Role::Print
        }
    }
}

/// A disc or a square, such as the white inside of a tick box, which must not turn black as print
/// would.
fn is_blot(shape: &Mask) -> bool {
    let (width, height) = (shape.area().width(), shape.area().height());
    width.min(height) >= 14 && shape.thickness() > 0.3 * f64::from(width.max(height))
}
