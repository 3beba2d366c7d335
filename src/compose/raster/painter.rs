//! Paints on a canvas through clips, soft masks and transparency groups.

use std::mem;
use std::rc::Rc;

use hayro_interpret::BlendMode;

use super::area::Area;
use super::canvas::{Canvas, Plain};
use super::mask::{Mask, places};
use super::pixel::{Pixel, Rgba, Role, share};

/// A drawing that says how opaque paint is at each place.
pub(in crate::compose) struct SoftMask {
    pub canvas: Canvas,
    /// With a backdrop the drawing's brightness on it counts, and without one its alpha.
    pub backdrop: Option<Rgba>,
    pub transfer: [u8; 256],
}

/// How paint joins what is there already.
#[derive(Clone)]
pub(in crate::compose) struct Effect {
    pub opacity: u8,
    pub blend: BlendMode,
    pub mask: Option<Rc<SoftMask>>,
}

impl Effect {
    /// It covers what is there.
    pub const NONE: Self = Self { opacity: u8::MAX, blend: BlendMode::Normal, mask: None };

    pub fn is_none(&self) -> bool {
        self.opacity == u8::MAX && self.blend == BlendMode::Normal && self.mask.is_none()
    }

    pub fn faded(&self, opacity: f32) -> Self {
        Self { opacity: share(self.opacity, (opacity * 255.0 + 0.5) as u8), ..self.clone() }
    }

    #[inline]
    fn opacity_at(&self, x: i32, y: i32) -> u8 {
        let Some(mask) = &self.mask else { return self.opacity };
        let shown = mask.canvas.pixel(x, y).shown;
        let on = |backdrop| shown.over(backdrop, BlendMode::Normal).luma();
        share(self.opacity, mask.transfer[usize::from(mask.backdrop.map_or(shown.alpha(), on))])
    }
}

/// How the parts of a transparency group join each other.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::compose) struct Group {
    /// They do not blend with what is under the group.
    pub is_isolated: bool,
    /// They replace each other.
    pub is_knockout: bool,
    /// Some have a blend mode. Otherwise isolation changes nothing.
    pub has_blending: bool,
}

/// What is left to do at a group's end.
enum Ending {
    Nothing,
    /// It is on a canvas of its own, to be painted on this one.
    PaintOn(Canvas, Effect),
    /// It is painted in full strength, and this was there before.
    FadeInto(Canvas, Effect),
}

#[derive(Clone)]
struct Clip {
    area: Area,
    shape: Option<Rc<Mask>>,
}

pub(in crate::compose) struct Painter {
    canvas: Canvas,
    clip: Clip,
    outer_clips: Vec<Clip>,
    /// Each open group, and whether the one around it is a knockout group.
    groups: Vec<(Ending, bool)>,
    knocks_out: bool,
    /// Around the photographs and scans. Those that touch are one, as files cut them into strips.
    pictures: Vec<Area>,
}

impl Painter {
    pub fn new(canvas: Canvas) -> Self {
        let clip = Clip { area: canvas.area(), shape: None };
        let (outer_clips, groups, pictures) = Default::default();
        Self { canvas, clip, outer_clips, groups, knocks_out: false, pictures }
    }

    pub fn canvas(&self) -> &Canvas {
        &self.canvas
    }

    pub fn into_canvas(self) -> Canvas {
        self.canvas
    }

    pub fn pictures(&self) -> &[Area] {
        &self.pictures
    }

    /// Around all that can be painted now.
    pub fn visible(&self) -> Area {
        self.clip.area.intersect(self.canvas.area())
    }

    /// The whole page, whatever is open.
    pub fn bounds(&self) -> Area {
        self.outer_clips.first().unwrap_or(&self.clip).area
    }

    pub fn clip_to_area(&mut self, area: Area) {
        self.outer_clips.push(self.clip.clone());
        self.clip.area = self.clip.area.intersect(area);
    }

    pub fn clip_to(&mut self, shape: &Mask) {
        self.clip_to_area(shape.area());
        let outer = self.clip.shape.take();
        self.clip.shape = Some(Rc::new(Mask::from_words(self.clip.area, |word, y| {
            shape.word(word, y) & outer.as_ref().map_or(u64::MAX, |outer| outer.word(word, y))
        })));
    }

    pub fn unclip(&mut self) {
        if let Some(outer) = self.outer_clips.pop() {
            self.clip = outer;
        }
    }

    /// The group can take no more room than is visible now.
    pub fn begin_group(&mut self, group: Group, effect: Effect) {
        let sees_backdrop = group.has_blending && !group.is_isolated;
        let ending =
            if effect.is_none() && !group.is_knockout && sees_backdrop == group.has_blending {
                Ending::Nothing
            } else if sees_backdrop && effect.blend == BlendMode::Normal {
                Ending::FadeInto(self.canvas.part(self.visible()), effect)
            } else {
                let own = Canvas::clear(self.visible());
                Ending::PaintOn(mem::replace(&mut self.canvas, own), effect)
            };
        let knocks_out = group.is_knockout && matches!(ending, Ending::PaintOn(..));
        self.groups.push((ending, mem::replace(&mut self.knocks_out, knocks_out)));
    }

    pub fn end_group(&mut self) {
        let Some((ending, knocks_out)) = self.groups.pop() else { return };
        self.knocks_out = knocks_out;
        match ending {
            Ending::Nothing => {}
            Ending::PaintOn(under, effect) => {
                let group = mem::replace(&mut self.canvas, under);
                self.paint_canvas(&group, &effect);
            }
            Ending::FadeInto(before, effect) => self.fade_into(&before, &effect),
        }
    }

    /// Paints a shape, moved by `offset`, in one colour.
    pub fn paint(
        &mut self,
        shape: &Mask,
        offset: (i32, i32),
        colour: Rgba,
        role: Role,
        effect: &Effect,
    ) {
        let area = shape.area().moved(offset).intersect(self.visible());
        let covers = colour.is_opaque() && effect.is_none();
        let plain = self.canvas.plain(colour, role).filter(|_| covers);
        for word in area.words() {
            let within = area.bits_of(word);
            for y in area.rows() {
                let pixels = shape.bits_from(word * 64 - offset.0, y - offset.1) & within;
                let pixels = self.clipped(word, y, pixels);
                let is_done = |plain| self.canvas.paint_plain(word, y, pixels, plain);
                if pixels != 0 && !plain.is_some_and(is_done) {
                    self.paint_word(word, y, pixels, effect, |_| Pixel::of(colour, role));
                }
            }
        }
    }

    /// Paints a shape in the colours that `source` has for each place.
    pub fn paint_with(
        &mut self,
        shape: &Mask,
        effect: &Effect,
        source: impl Fn(i32, i32) -> Pixel,
    ) {
        let area = shape.area().intersect(self.visible());
        for y in area.rows() {
            for word in area.words() {
                let pixels = self.clipped(word, y, shape.word(word, y) & area.bits_of(word));
                if pixels != 0 {
                    self.paint_word(word, y, pixels, effect, |x| source(x, y));
                }
            }
        }
    }

    /// Says that a picture is being painted here.
    pub fn add_picture(&mut self, area: Area) {
        let mut area = area.intersect(self.visible());
        while let Some(at) =
            self.pictures.iter().rposition(|other| !other.grown(2).intersect(area).is_empty())
        {
            area = area.union(self.pictures.swap_remove(at));
        }
        self.pictures.extend((!area.is_empty()).then_some(area));
    }

    #[inline]
    fn clipped(&self, word: i32, y: i32, pixels: u64) -> u64 {
        self.clip.shape.as_ref().map_or(pixels, |clip| pixels & clip.word(word, y))
    }

    fn paint_word(
        &mut self,
        word: i32,
        y: i32,
        pixels: u64,
        effect: &Effect,
        source: impl Fn(i32) -> Pixel,
    ) {
        let (covers, knocks_out) = (effect.is_none(), self.knocks_out);
        // Neighbours are mostly alike, and blending is slow.
        let mut last = ((Pixel::CLEAR, Pixel::CLEAR, 0), Pixel::CLEAR);
        self.canvas.change(word, y, |block| {
            for place in places(pixels) {
                let x = word * 64 + place as i32;
                let (paint, mut backdrop) = (source(x), block[place]);
                if covers && paint.ground.is_opaque() && (paint.is_picture || !backdrop.is_picture)
                {
                    block[place] = paint;
                    continue;
                } else if knocks_out && paint.ground.alpha() > 0 {
                    backdrop = Pixel::CLEAR;
                }
                let parts = (paint, backdrop, effect.opacity_at(x, y));
                if parts != last.0 {
                    last = (parts, paint.over(backdrop, parts.2, effect.blend));
                }
                block[place] = last.1;
            }
        });
    }

    fn paint_canvas(&mut self, group: &Canvas, effect: &Effect) {
        let area = group.area();
        for (word, y) in area.rows().flat_map(|y| area.words().map(move |word| (word, y))) {
            let [shown, ground] = group.bits(word, y);
            let mut paint_black =
                |pixels, role| self.canvas.paint_plain(word, y, pixels, Plain::Black(role));
            let is_done = group.flat(word, y) == Some(Rgba::CLEAR)
                && (shown == 0
                    || (effect.is_none()
                        && paint_black(shown, Role::Print)
                        && paint_black(ground, Role::Ground)));
            if !is_done {
                let block = group.block(word, y);
                self.paint_word(word, y, area.bits_of(word), effect, |x| block[(x & 63) as usize]);
            }
        }
    }

    fn fade_into(&mut self, before: &Canvas, effect: &Effect) {
        let area = before.area();
        for (word, y) in area.rows().flat_map(|y| area.words().map(move |word| (word, y))) {
            let old = before.block(word, y);
            if old != self.canvas.block(word, y) {
                self.canvas.change(word, y, |block| {
                    for place in places(area.bits_of(word)) {
                        let opacity = effect.opacity_at(word * 64 + place as i32, y);
                        block[place] = old[place].towards(block[place], opacity);
                    }
                });
            }
        }
    }
}
