//! Goes through a page without drawing it, to see that its images decode and that it has an end.

use std::collections::HashSet;

use hayro::hayro_interpret::font::GlyphRun;
use hayro::hayro_interpret::pattern::Pattern;
use hayro::hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, SoftMask, interpret_page,
};
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::object::dict::keys::{
    COLUMNS, DECODE_PARMS, DP, H, HEIGHT, MASK, SMASK, W, WIDTH,
};
use hayro::hayro_syntax::object::{Array, Dict, Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Rect};

use super::bad_pdf;
use super::structure::{MAX_STREAM_BYTES, check_expansion};
use crate::compose::ComposeError;
use crate::compose::error::abandon;
use crate::compose::picture::{check_room, jpeg};

/// More than a detailed map takes, but forms that call each other can ask for billions.
const MAX_STEPS: u32 = 1_000_000;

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
        self.steps += 1;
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
    fn draw_path(&mut self, _: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        self.enter_paint(&props);
    }

    fn draw_glyph_run(&mut self, _: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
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
    let side = |short, long| dict.get::<u32>(short).or_else(|| dict.get(long)).unwrap_or(1);
    let (mut width, height) = (side(W, WIDTH), side(H, HEIGHT));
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
    // Four channels of 16 bits are the most that a pixel takes.
    check_expansion(stream, MAX_STREAM_BYTES.max(bytes * 8))?;
    if filters[..] == [Filter::DctDecode] && jpeg::is_cut_short(&stream.raw_data()) {
        return Err(bad_pdf("an image on the page is cut short"));
    }
    Ok(())
}
