//! Goes through a page without drawing it, to see that its images decode and that it has an end.

use std::collections::HashSet;

use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::pattern::Pattern;
use hayro::hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, SoftMask, interpret_page,
};
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::object::dict::keys::{COLUMNS, DECODE_PARMS, DP, MASK, SMASK};
use hayro::hayro_syntax::object::{Array, Dict, Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Rect, Shape};

use super::{bad_pdf, expansion};
use crate::compose::ComposeError;
use crate::compose::error::abandon;
use crate::compose::picture::{check_room, jpeg};

/// More than a detailed map takes, but forms that call each other can ask for billions.
const MAX_STEPS: u32 = 1_000_000;
/// What `hayro` makes of a dash with no length.
const ZERO_DASH: f32 = 0.01;

/// Abandons the page at its first fault.
pub(super) fn rehearse(
    page: &Page<'_>,
    transform: Affine,
    (width, height): (u32, u32),
    settings: &InterpreterSettings,
) {
    let (area, cache) = (Rect::new(0.0, 0.0, width.into(), height.into()), InterpreterCache::new());
    let mut context = Context::new(transform, area, &cache, page.xref(), settings.clone());
    interpret_page(page, &mut context, &mut Rehearsal::default());
}

pub(super) fn undecodable_image() -> ComposeError {
    bad_pdf("an image on the page cannot be decoded")
}

#[derive(Default)]
struct Rehearsal {
    steps: u32,
    /// The patterns and masks that have been gone through.
    seen: HashSet<u128>,
}

impl Rehearsal {
    fn step(&mut self) {
        self.take_steps(1);
    }

    fn take_steps(&mut self, count: u32) {
        self.steps = self.steps.saturating_add(count);
        if self.steps > MAX_STEPS {
            abandon(ComposeError::TooLarge(format!("a drawing of over {MAX_STEPS} steps")));
        }
    }

    fn enter_mask(&mut self, mask: Option<&SoftMask<'_>>) {
        self.step();
        if let Some(mask) = mask.filter(|mask| self.seen.insert(mask.cache_key())) {
            mask.interpret(self);
        }
    }

    fn enter_paint(&mut self, props: &DrawProps<'_>) {
        self.enter_mask(props.soft_mask.as_ref());
        if let Paint::Pattern(pattern) = &props.paint
            && let Pattern::Tiling(tile) = pattern.as_ref()
            && self.seen.insert(tile.cache_key())
        {
            tile.interpret(self, Affine::IDENTITY, false);
        }
    }
}

impl<'a> Device<'a> for Rehearsal {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        if let Some(density) = dash_density(mode) {
            self.take_steps((path.perimeter(1.0) * density) as u32);
        }
        self.enter_paint(&props);
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        if let Some(density) = dash_density(mode) {
            for glyph in run.glyphs() {
                if let Glyph::Outline(letter) = &**glyph {
                    let path = glyph.transform() * letter.outline();
                    self.take_steps((path.perimeter(1.0) * density) as u32);
                }
            }
        }
        self.enter_paint(&props);
    }

    fn draw_image(&mut self, image: Image<'a, '_>, _: ImageDrawProps<'a>) {
        check_image(&image).unwrap_or_else(|error| abandon(error));
    }

    fn push_clip_path(&mut self, _: &ClipPath) {
        self.step();
    }

    fn push_transparency_group(&mut self, _: f32, mask: Option<SoftMask<'a>>, _: BlendMode) {
        self.enter_mask(mask.as_ref());
    }

    fn pop_clip(&mut self) {}

    fn pop_transparency_group(&mut self) {}
}

/// The steps for each unit of a dashed line's length. Every dash is drawn as a shape of its own,
/// however small, and whether or not it is on the page.
fn dash_density(mode: &DrawMode) -> Option<f64> {
    let (DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke)) = mode else { return None };
    let lengths = &stroke.dash_array;
    let period: f64 = lengths.iter().map(|&length| f64::from(length.max(0.0))).sum();
    // Some programs write `[0]` for a solid line, and a table of such lines has to pass.
    let weight = if lengths.iter().all(|&length| length == ZERO_DASH) { 0.2 } else { 1.0 };
    (period > 0.0).then(|| weight * lengths.len() as f64 / 2.0 / period)
}

fn check_image(image: &Image<'_, '_>) -> Result<(), ComposeError> {
    let mut rows = None;
    match image {
        Image::Stencil(stencil) => {
            check_claims(stencil.stream())?;
            stencil
                .with_stencil(|ink, _| rows = Some(ink.height as f32 * ink.scale_factors.1), None);
        }
        Image::Raster(raster) => {
            check_claims(raster.stream())?;
            let masks = [SMASK, MASK].map(|key| raster.stream().dict().get::<Stream<'_>>(key));
            masks.iter().flatten().try_for_each(check_claims)?;
            raster.with_rgba(
                |data, _| rows = Some(data.height() as f32 * data.scale_factors().1),
                None,
            );
        }
    }
    let (rows, expected) = (rows.ok_or_else(undecodable_image)?.round() as u32, image.height());
    // Scanners often state a few rows more than they store.
    if rows + 1 + expected / 100 < expected {
        return Err(bad_pdf(format!("an image on the page ends at row {rows} of {expected}")));
    }
    Ok(())
}

/// Checks an image's size before its decoder allocates for it.
fn check_claims(stream: &Stream<'_>) -> Result<(), ComposeError> {
    let dict = stream.dict();
    let (mut width, height) = expansion::stated_size(stream);
    let filters = stream.filters();
    if filters.contains(&Filter::CcittFaxDecode) {
        for key in [DP, DECODE_PARMS] {
            let list = dict.get::<Array<'_>>(key);
            let listed = list.iter().flat_map(Array::iter::<Object<'_>>);
            let parameters =
                listed.filter_map(|item| item.into_dict()).chain(dict.get::<Dict<'_>>(key));
            width = parameters.filter_map(|item| item.get::<u32>(COLUMNS)).fold(width, u32::max);
        }
    }
    let is_photograph = matches!(filters.last(), Some(Filter::DctDecode | Filter::JpxDecode));
    let bytes = check_room(width, height, if is_photograph { 3 } else { 1 })? as u64;
    expansion::check_image(stream, bytes * expansion::MAX_PIXEL_BYTES)?;
    if filters[..] == [Filter::DctDecode] && jpeg::is_cut_short(&stream.raw_data()) {
        return Err(bad_pdf("an image on the page is cut short"));
    }
    Ok(())
}
