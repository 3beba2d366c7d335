//! What all kinds of form field have in common.

use hayro_interpret::hayro_syntax::object::{Dict, Object};
use hayro_interpret::kurbo::{Affine, Circle, Line, Rect, Size};

use super::appearance::Annotation;
use super::sketch::Sketch;
use super::text_box::Writing;
use super::values;

/// Parents are followed no further, as they may go round in a circle.
const MAX_GENERATIONS: usize = 32;

/// A field's flags, by the numbers of their bits.
#[derive(Clone, Copy)]
pub(super) enum Flag {
    Multiline = 13,
    Password = 14,
    Radio = 16,
    PushButton = 17,
    Combo = 18,
    Comb = 25,
}

/// A widget, with what it inherits from the field that it shows.
pub(super) struct Field<'f, 'a> {
    pub widget: &'f Annotation<'f, 'a>,
    /// The widget, its parent and so on.
    pub lineage: Vec<Dict<'a>>,
    /// Its colours, caption and rotation.
    pub characteristics: Dict<'a>,
}

impl<'f, 'a> Field<'f, 'a> {
    pub fn new(widget: &'f Annotation<'f, 'a>) -> Self {
        let lineage = std::iter::successors(Some(widget.dict.clone()), |child| child.get("Parent"));
        let characteristics = widget.dict.get("MK").unwrap_or_default();
        Self { widget, lineage: lineage.take(MAX_GENERATIONS).collect(), characteristics }
    }

    pub fn inherited(&self, key: &str) -> Option<Object<'a>> {
        let is_set = |object: &Object<'_>| !matches!(object, Object::Null(_));
        self.lineage.iter().find_map(|dict| dict.get(key).filter(is_set))
    }

    pub fn number(&self, key: &str) -> Option<usize> {
        self.inherited(key)?.into_i32()?.try_into().ok()
    }

    pub fn text(&self, key: &str) -> Option<String> {
        values::text(&self.inherited(key)?)
    }

    pub fn value(&self) -> Option<Object<'a>> {
        self.inherited("V")
    }

    pub fn kind(&self) -> String {
        self.text("FT").unwrap_or_default()
    }

    pub fn name(&self) -> String {
        self.text("TU").or_else(|| self.text("T")).unwrap_or_default()
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.number("Ff").unwrap_or(0) >> (flag as u32 - 1) & 1 == 1
    }

    pub fn is_filled_in(&self) -> bool {
        ["V", "RV", "I", "AS"].iter().filter_map(|key| self.inherited(key)).any(|value| match value
        {
            Object::Array(chosen) => chosen.raw_iter().next().is_some(),
            other => values::text(&other).is_some_and(|text| !matches!(text.trim(), "" | "Off")),
        })
    }

    pub fn writing(&self) -> Writing {
        let form = self.widget.form;
        let instructions =
            self.text("DA").or_else(|| values::text_at(form, "DA")).unwrap_or_default();
        Writing::new(
            &instructions,
            self.inherited("Q").and_then(Object::into_u8).or_else(|| form.get("Q")),
            form,
        )
    }

    fn quarter_turns(&self) -> i32 {
        self.characteristics.get::<i32>("R").unwrap_or(0).rem_euclid(360) / 90
    }

    /// Its box, in the coordinates of its [`Self::canvas`].
    pub fn bounds(&self) -> Rect {
        let Size { width, height } = self.widget.rect.size();
        if self.quarter_turns() % 2 == 0 {
            Size::new(width, height)
        } else {
            Size::new(height, width)
        }
        .to_rect()
    }

    /// The part of its box that is inside the border.
    pub fn inside(&self) -> Rect {
        self.bounds()
            .inset(-values::pen(&self.widget.dict).width.min(self.bounds().size().min_side() / 4.0))
    }

    /// An empty sketch, turned as the field's text is.
    pub fn canvas(&self) -> Sketch {
        let mut sketch = Sketch::default();
        sketch.to_page = Affine::translate(self.widget.rect.center().to_vec2())
            * Affine::rotate(f64::from(self.quarter_turns()) * std::f64::consts::FRAC_PI_2)
            * Affine::translate(-self.bounds().center().to_vec2());
        sketch
    }

    /// Its background and border.
    pub fn frame(&self) -> Sketch {
        let (mut sketch, bounds, pen) =
            (self.canvas(), self.bounds(), values::pen(&self.widget.dict));
        let [background, border] = ["BG", "BC"].map(|key| {
            values::colour(&self.characteristics.get::<Vec<f32>>(key).unwrap_or_default())
        });
        let style = values::name(&self.widget.dict.get("BS").unwrap_or_default(), "S");
        let along = bounds.inset(-pen.width / 2.0);
        if self.kind() == "Btn" && self.has(Flag::Radio) {
            let circle = Circle::new(along.center(), along.size().min_side() / 2.0);
            sketch.fill(&circle, background);
            sketch.stroke(&circle, &pen, border);
        } else if style == "U" {
            sketch.fill(&bounds, background);
            sketch.stroke(&Line::new((bounds.x0, along.y0), (bounds.x1, along.y0)), &pen, border);
        } else {
            sketch.fill(&bounds, background);
            sketch.stroke(&along, &pen, border);
        }
        sketch
    }
}
