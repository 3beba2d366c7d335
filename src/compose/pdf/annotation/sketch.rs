//! An appearance that we make.

use hayro_interpret::FillRule;
use hayro_interpret::kurbo::{Affine, BezPath, Point, Shape, Stroke};

use crate::compose::lettering::Style;
use crate::compose::pdf::drawing::Drawing;
use crate::compose::raster::scan::{self, Fit};
use crate::compose::raster::{Effect, Rgba, Role};

enum Mark {
    Fill,
    Stroke(Stroke),
    Print,
}

#[derive(Default)]
pub(super) struct Sketch {
    /// From its coordinates to the page's.
    pub to_page: Affine,
    marks: Vec<(BezPath, Mark, Rgba)>,
    /// The characters in it that no font has.
    missing: Vec<char>,
    /// Some of its text had no room.
    pub overflows: bool,
}

/// Straight lines from point to point.
pub(super) fn polyline(points: impl IntoIterator<Item = Point>) -> BezPath {
    let mut path = BezPath::new();
    for point in points {
        if path.elements().is_empty() { path.move_to(point) } else { path.line_to(point) }
    }
    path
}

impl Sketch {
    pub fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    pub fn fill(&mut self, shape: &impl Shape, colour: Rgba) {
        self.add(shape.to_path(0.01), Mark::Fill, colour);
    }

    pub fn stroke(&mut self, shape: &impl Shape, pen: &Stroke, colour: Rgba) {
        if pen.width > 0.0 {
            self.add(shape.to_path(0.01), Mark::Stroke(pen.clone()), colour);
        }
    }

    pub fn print(&mut self, outline: BezPath, colour: Rgba) {
        self.add(outline, Mark::Print, colour);
    }

    /// Writes one line from this point on its baseline.
    pub fn write(&mut self, text: &str, style: Style, start: Point, colour: Rgba) {
        self.missing.extend(text.chars().filter(|&character| !style.typeface.has(character)));
        self.print(Affine::translate(start.to_vec2()) * style.outline(text), colour);
    }

    /// Adds all that another has, moved by a transform.
    pub fn append(&mut self, other: Self, transform: Affine) {
        self.marks.extend(
            other.marks.into_iter().map(|(path, mark, colour)| (transform * path, mark, colour)),
        );
        self.missing.extend(other.missing);
        self.overflows |= other.overflows;
    }

    fn add(&mut self, path: BezPath, mark: Mark, colour: Rgba) {
        if colour.alpha() > 0 && !path.is_empty() {
            self.marks.push((path, mark, colour));
        }
    }

    pub fn draw(self, to_pixels: Affine, drawing: &mut Drawing<'_, '_>) {
        let (to_pixels, visible) = (to_pixels * self.to_page, drawing.painter.visible());
        for (path, mark, colour) in self.marks {
            let role = if matches!(mark, Mark::Print) { Role::Print } else { Role::Ground };
            let shape = match mark {
                Mark::Stroke(pen) => scan::stroke(&path, to_pixels, pen, Fit::Generous, visible),
                _ => scan::fill(&path, to_pixels, FillRule::NonZero, Fit::Generous, visible),
            };
            drawing.painter.paint(&shape, (0, 0), colour, role, &Effect::NONE);
        }
        drawing.findings.characters.extend(self.missing);
    }
}
