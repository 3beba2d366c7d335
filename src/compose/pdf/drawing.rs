//! Paints what the interpreter finds, and says of each thing whether it is print or ground.

use std::collections::HashMap;
use std::mem;
use std::rc::Rc;

use hayro_interpret::font::{GlyphIdentifier, GlyphRun};
use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::kurbo::{Affine, BezPath, PathEl, Rect, Shape, Stroke};
use hayro_interpret::pattern::Pattern;
use hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps,
    MaskType, Paint, StrokeProps,
};

use super::content::Content;
use super::findings::Findings;
use super::font::Fonts;
use super::interpreter::Interpreter;
use super::layers::Layers;
use super::survey::{Cues, Survey};
use crate::Resolution;
use crate::compose::raster::scan::{self, Fit};
use crate::compose::raster::{Area, Canvas, Effect, Group, Mask, Painter, Rgba, Role, SoftMask};

/// Patterns, soft masks and glyphs can each be drawn with the others, or with themselves.
const MAX_DEPTH: u32 = 8;
/// The strokes of a letter that is drawn as a shape are no thicker than this many pixels.
const THICKEST_LETTER: f64 = 7.0;

/// Tells one glyph from another.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum GlyphKey {
    Own(GlyphIdentifier),
    /// By its font and its code.
    Replaced(usize, u32),
    Type3(u128),
}

/// A glyph's pixels, around its origin.
pub(super) struct Sprite {
    pub shape: Mask,
    pub role: Role,
}

/// What the pages of a document share.
pub(super) struct Caches<'a> {
    pub interpreter: Interpreter<'a>,
    fonts: Fonts<'a>,
    /// By glyph and matrix. `None` is for a glyph that has colours of its own.
    pub sprites: HashMap<(GlyphKey, [u32; 4]), Option<Rc<Sprite>>>,
}

impl<'a> Caches<'a> {
    pub fn new(layers: &'a Layers) -> Self {
        Self {
            interpreter: Interpreter::new(layers),
            fonts: Fonts::default(),
            sprites: HashMap::new(),
        }
    }
}

/// The place in one run of instructions.
#[derive(Default)]
pub(super) struct Place<'a> {
    pub cues: Cues<'a>,
    /// A group has been announced. The next call shows whether it holds a form or just an image.
    announced: Option<Effect>,
    /// For each open marked content, whether it is shown.
    shown: Vec<bool>,
}

pub(super) struct Drawing<'d, 'a> {
    pub painter: Painter,
    pub findings: Findings,
    pub caches: &'d mut Caches<'a>,
    pub place: Place<'a>,
    pub pixels_per_point: f64,
    depth: u32,
    last_mask: Option<(u128, Rc<SoftMask>)>,
}

/// How a shape is to be painted.
pub(super) struct Brush<'b, 'a> {
    pub paint: &'b Paint<'a>,
    pub effect: Effect,
    pub is_stroke: bool,
}

impl Brush<'_, '_> {
    pub fn colour(&self) -> Option<Rgba> {
        match self.paint {
            Paint::Color(colour) => Some(Rgba(colour.to_rgba().to_rgba8())),
            Paint::Pattern(_) => None,
        }
    }

    pub fn fit(&self) -> Fit {
        let covers = self.effect.is_none() && self.colour().is_none_or(Rgba::is_opaque);
        if covers { Fit::Generous } else { Fit::Exact }
    }
}

impl<'d, 'a> Drawing<'d, 'a> {
    pub fn new(painter: Painter, resolution: Resolution, caches: &'d mut Caches<'a>) -> Self {
        let pixels_per_point =
            (f64::from(resolution.x()) * f64::from(resolution.y())).sqrt() / 72.0;
        let (findings, place) = Default::default();
        Self { painter, findings, caches, place, pixels_per_point, depth: 0, last_mask: None }
    }

    pub fn run(&mut self, content: &Content<'a>, to_pixels: Affine) {
        self.run_as(Group::default(), Effect::NONE, content, to_pixels);
    }

    pub fn run_as(
        &mut self,
        group: Group,
        effect: Effect,
        content: &Content<'a>,
        to_pixels: Affine,
    ) {
        let interpreter = self.caches.interpreter.clone();
        let mut survey =
            Survey::new(interpreter.layers, &mut self.caches.fonts, &mut self.findings);
        let mended = survey.read(content);
        self.painter.begin_group(Group { has_blending: survey.blendings > 0, ..group }, effect);
        self.place = Place { cues: survey.cues, ..Place::default() };
        interpreter.run(
            mended.as_ref().unwrap_or(content),
            to_pixels,
            self.painter.visible().rect(),
            self,
        );
        self.painter.end_group();
        if self.place.cues.shadings > 0 {
            self.findings.loss("a gradient is missing or malformed, and is left out");
        }
    }

    /// Draws instructions that the survey has not read.
    pub fn aside(&mut self, draw: impl FnOnce(&mut Self)) {
        if self.depth == MAX_DEPTH {
            return self.findings.loss("drawings nest without end");
        }
        let place = mem::take(&mut self.place);
        self.depth += 1;
        draw(self);
        self.depth -= 1;
        self.place = place;
    }

    /// The same, on a transparent canvas of their own.
    pub fn apart(&mut self, area: Area, draw: impl FnOnce(&mut Self)) -> Painter {
        let page = mem::replace(&mut self.painter, Painter::new(Canvas::clear(area)));
        self.aside(draw);
        mem::replace(&mut self.painter, page)
    }

    /// Paints a shape, moved by `offset`.
    pub fn paint(&mut self, shape: &Mask, offset: (i32, i32), role: Role, brush: &Brush<'_, 'a>) {
        match (brush.paint, brush.colour()) {
            (Paint::Pattern(pattern), _) => {
                self.paint_pattern(
                    &shape.moved(offset, self.painter.visible()),
                    pattern,
                    role,
                    brush,
                );
            }
            (_, Some(colour)) if colour.alpha() > 0 => {
                self.painter.paint(shape, offset, colour, role, &brush.effect)
            }
            _ => {}
        }
    }

    pub fn clip(&mut self, path: &BezPath, rule: FillRule) {
        match as_rectangle(path) {
            Some(rect) => self.push_clip_rect(&rect),
            None => {
                let shape =
                    scan::fill(path, Affine::IDENTITY, rule, Fit::Generous, self.painter.visible());
                self.painter.clip_to(&shape);
            }
        }
    }

    /// `None` on a layer that is not printed.
    fn brush<'b>(&mut self, props: &'b DrawProps<'a>, mode: &DrawMode) -> Option<Brush<'b, 'a>> {
        if !self.is_shown() {
            return None;
        } else if matches!(&props.paint, Paint::Pattern(pattern) if matches!(**pattern, Pattern::Shading(_)))
        {
            self.place.cues.shadings = self.place.cues.shadings.saturating_sub(1);
        }
        let effect = self.effect(props.soft_mask.as_ref(), props.blend_mode);
        Some(Brush { paint: &props.paint, effect, is_stroke: matches!(mode, DrawMode::Stroke(_)) })
    }

    fn is_shown(&self) -> bool {
        self.place.shown.last() != Some(&false)
    }

    fn effect(&mut self, mask: Option<&hayro_interpret::SoftMask<'a>>, blend: BlendMode) -> Effect {
        Effect { blend, mask: mask.map(|mask| self.soft_mask(mask)), ..Effect::NONE }
    }

    fn soft_mask(&mut self, mask: &hayro_interpret::SoftMask<'a>) -> Rc<SoftMask> {
        let key = mask.cache_key();
        if let Some((_, last)) = self.last_mask.as_ref().filter(|(last, _)| *last == key) {
            return Rc::clone(last);
        }
        let canvas =
            self.apart(self.painter.bounds(), |drawing| mask.interpret(drawing)).into_canvas();
        let is_luminosity = mask.mask_type() == MaskType::Luminosity;
        let backdrop = is_luminosity.then(|| Rgba(mask.background_color().to_rgba().to_rgba8()));
        let mut transfer = std::array::from_fn(|level| level as u8);
        mask.transfer_function().inspect(|function| function.apply_to(&mut transfer));
        let drawn = Rc::new(SoftMask { canvas, backdrop, transfer });
        Rc::clone(&self.last_mask.insert((key, drawn)).1)
    }

    pub fn fill(
        &mut self,
        path: &BezPath,
        to_pixels: Affine,
        rule: FillRule,
        brush: &Brush<'_, 'a>,
    ) {
        let shape = scan::fill(path, to_pixels, rule, brush.fit(), self.painter.visible());
        // Pale shapes stay ground, because programs cut gradients into slivers.
        let is_inked =
            brush.colour().is_some_and(|colour| colour.is_dark() || colour.luma() >= 240);
        let longest = f64::from(shape.area().width().max(shape.area().height()));
        let is_letter = is_inked && shape.thickness() <= THICKEST_LETTER.min(0.25 * longest);
        self.paint(&shape, (0, 0), if is_letter { Role::Print } else { Role::Ground }, brush);
    }

    pub fn stroke(
        &mut self,
        path: &BezPath,
        to_pixels: Affine,
        pen: &StrokeProps,
        role: Role,
        brush: &Brush<'_, 'a>,
    ) {
        let pen = Stroke::new(pen.line_width.into())
            .with_caps(pen.line_cap)
            .with_join(pen.line_join)
            .with_miter_limit(pen.miter_limit.into())
            .with_dashes(
                pen.dash_offset.into(),
                pen.dash_array.iter().map(|&length| f64::from(length)),
            );
        let shape = scan::stroke(path, to_pixels, pen, brush.fit(), self.painter.visible());
        self.paint(&shape, (0, 0), role, brush);
    }
}

impl<'a> Device<'a> for Drawing<'_, 'a> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        let Some(brush) = self.brush(&props, mode) else { return };
        if let DrawMode::Fill(rule) | DrawMode::FillAndStroke(rule, _) = mode {
            self.fill(path, props.transform, *rule, &brush);
        }
        if let DrawMode::Stroke(pen) | DrawMode::FillAndStroke(_, pen) = mode {
            self.stroke(path, props.transform, pen, Role::Ground, &brush);
        }
    }

    fn draw_rect(&mut self, rect: &Rect, props: DrawProps<'a>, mode: &DrawMode) {
        if !(matches!(mode, DrawMode::Fill(_)) && is_upright(props.transform)) {
            self.draw_path(&rect.to_path(0.1), props, mode);
        } else if let Some(brush) = self.brush(&props, mode) {
            let area = scan::rectangle(props.transform.transform_rect_bbox(*rect), brush.fit());
            self.paint(
                &Mask::full(area.intersect(self.painter.visible())),
                (0, 0),
                Role::Ground,
                &brush,
            );
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        if let Some(brush) = self.brush(&props, mode) {
            self.draw_glyphs(run, props.transform, mode, &brush);
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let announced = self.place.announced.take();
        if self.is_shown() {
            self.paint_image(&image, props.transform, announced.clone().unwrap_or(Effect::NONE));
        }
        self.place.announced = announced;
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        if let Some(effect) = self.place.announced.take() {
            let group = self.is_shown().then(|| self.place.cues.groups.pop_front()).flatten();
            self.painter.clip_to_area(Area::around(clip.path.bounding_box()));
            self.painter.begin_group(
                group.unwrap_or(Group { has_blending: true, ..Group::default() }),
                effect,
            );
        }
        self.clip(&clip.path, clip.fill);
    }

    /// Rounded outwards, so that a hairline along the edge of a form stays.
    fn push_clip_rect(&mut self, rect: &Rect) {
        self.painter.clip_to_area(if rect.is_zero_area() {
            Area::default()
        } else {
            Area::around(rect.abs().inset(-0.01))
        });
    }

    fn pop_clip(&mut self) {
        self.painter.unclip();
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<hayro_interpret::SoftMask<'a>>,
        blend: BlendMode,
    ) {
        self.place.announced = Some(self.effect(mask.as_ref(), blend).faded(opacity));
    }

    fn pop_transparency_group(&mut self) {
        if self.place.announced.take().is_none() {
            self.painter.end_group();
            self.painter.unclip();
        }
    }

    /// The interpreter hides layers itself, but knows no visibility expressions.
    fn begin_marked_content(&mut self, tag: &[u8], layer: Option<&Dict<'_>>) {
        let is_on =
            tag != b"OC" || layer.is_none_or(|layer| self.caches.interpreter.layers.is_on(layer));
        self.place.shown.push(self.is_shown() && is_on);
    }

    fn end_marked_content(&mut self) {
        self.place.shown.pop();
    }
}

/// Whether it keeps edges along the rows and columns.
pub(super) fn is_upright(transform: Affine) -> bool {
    let [a, b, c, d, ..] = transform.as_coeffs().map(f64::abs);
    let is_nothing = |small: f64, large: f64| small <= large * 1e-5;
    (is_nothing(b, a) && is_nothing(c, d)) || (is_nothing(a, b) && is_nothing(d, c))
}

fn as_rectangle(path: &BezPath) -> Option<Rect> {
    let [
        PathEl::MoveTo(_),
        PathEl::LineTo(_),
        PathEl::LineTo(_),
        PathEl::LineTo(_),
        PathEl::ClosePath,
    ] = path.elements()
    else {
        return None;
    };
    Some(path.bounding_box()).filter(|bounds| bounds.area() - path.area().abs() < 0.01)
}
