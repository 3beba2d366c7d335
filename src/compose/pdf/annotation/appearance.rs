//! An appearance that the file stores.

use hayro_interpret::FillRule;
use hayro_interpret::hayro_syntax::object::{Dict, Object, Stream};
use hayro_interpret::hayro_syntax::page::Resources;
use hayro_interpret::hayro_syntax::xref::XRef;
use hayro_interpret::kurbo::{Affine, Rect, Shape};

use super::probe::Probe;
use super::sketch::Sketch;
use super::values;
use crate::compose::pdf::content::Content;
use crate::compose::pdf::drawing::Drawing;
use crate::compose::pdf::interpreter::Interpreter;
use crate::compose::pdf::survey::group_of;
use crate::compose::raster::{Effect, Group};

/// An annotation on its page.
pub(super) struct Annotation<'p, 'a> {
    pub dict: Dict<'a>,
    pub rect: Rect,
    /// The document's form, with the defaults for its fields.
    pub form: &'p Dict<'a>,
    /// For an appearance that has none of its own.
    pub resources: &'p Resources<'a>,
    pub interpreter: Interpreter<'a>,
    pub file: &'a XRef,
}

pub(super) struct Appearance<'a> {
    content: Content<'a>,
    bounds: Rect,
    to_page: Affine,
    group: Group,
    pub shows: Probe,
}

/// What is drawn for an annotation: one, the other, or both in this order.
#[derive(Default)]
pub(super) struct Looks<'a> {
    pub stored: Option<Appearance<'a>>,
    pub made: Sketch,
    pub caveat: Option<Caveat>,
}

/// Why what is drawn may not be what the user expects.
#[derive(Clone, Copy)]
pub(super) enum Caveat {
    /// The stored appearance shows something else, and some viewers show that.
    Stale,
    /// The stored appearance has no room for all of the value.
    CutOff,
}

impl<'a> From<Appearance<'a>> for Looks<'a> {
    fn from(stored: Appearance<'a>) -> Self {
        Self { stored: Some(stored), ..Self::default() }
    }
}

impl From<Sketch> for Looks<'_> {
    fn from(made: Sketch) -> Self {
        Self { made, ..Self::default() }
    }
}

impl<'a> Annotation<'_, 'a> {
    /// Whether the file asks viewers to make its fields' appearances afresh.
    pub fn is_redrawn(&self) -> bool {
        self.form.get("NeedAppearances") == Some(true)
    }

    /// That the stored appearance is stale, unless viewers are told so too.
    pub fn staleness(&self) -> Option<Caveat> {
        (!self.is_redrawn()).then_some(Caveat::Stale)
    }

    /// Its one appearance, or a dictionary with one for each state.
    pub fn normal(&self) -> Option<Object<'a>> {
        self.dict.get::<Dict<'_>>("AP")?.get("N")
    }

    /// The stream for the state that it says it is in.
    pub fn stream(&self) -> Option<Stream<'a>> {
        match self.normal()? {
            Object::Dict(states) => states.get(self.dict.get::<Object<'_>>("AS")?.into_name()?),
            other => other.into_stream(),
        }
    }

    pub fn appearance(&self) -> Option<Appearance<'a>> {
        self.read(&self.stream()?)
    }

    /// `None` if it is corrupt or draws nothing.
    pub fn read(&self, form: &Stream<'a>) -> Option<Appearance<'a>> {
        let content = Content::of_whole_form(form, self.resources)?;
        let matrix = form.dict().get::<[f64; 6]>("Matrix").map_or(Affine::IDENTITY, Affine::new);
        let bounds = values::rect(form.dict(), "BBox").unwrap_or(self.rect.size().to_rect());
        let to_unit = Affine::map_unit_square(matrix.transform_rect_bbox(bounds)).inverse();
        let to_page = Some(Affine::map_unit_square(self.rect) * to_unit * matrix)
            .filter(Affine::is_finite)?;
        let mut shows = Probe::new(self.rect);
        self.interpreter.run(&content.mended(), to_page, self.rect, &mut shows);
        let group =
            form.dict().get::<Dict<'_>>("Group").map(|group| group_of(&group)).unwrap_or_default();
        shows.has_marks.then_some(Appearance { content, bounds, to_page, group, shows })
    }
}

impl<'a> Appearance<'a> {
    pub fn is_same(&self, other: &Self) -> bool {
        self.content.is_same(&other.content)
    }

    pub fn draw(&self, to_pixels: Affine, drawing: &mut Drawing<'_, 'a>) {
        let to_pixels = to_pixels * self.to_page;
        drawing.clip(&(to_pixels * self.bounds.to_path(0.1)), FillRule::NonZero);
        drawing.run_as(self.group, Effect::NONE, &self.content, to_pixels);
        drawing.painter.unclip();
    }
}
