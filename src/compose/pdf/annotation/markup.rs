//! Makes the appearance of highlights, lines, shapes, ink and stamps.

use hayro_interpret::hayro_syntax::object::{Dict, Object};
use hayro_interpret::kurbo::{
    Affine, BezPath, Cap, Circle, Join, Line, Point, Rect, Shape, Stroke,
};

use super::sketch::{Sketch, polyline};
use super::text_box::Writing;
use super::values;
use crate::compose::fonts::{Look, Typeface};
use crate::compose::raster::Rgba;

const YELLOW: Rgba = Rgba([255, 255, 0, 255]);
const RED: Rgba = Rgba([200, 0, 0, 255]);
/// A wavy line has no more turns than this, however long it claims to be.
const MAX_TURNS: f64 = 2000.0;

/// Links and the icons of notes and attachments are for the screen, and get none.
pub(super) fn sketch(annotation: &Dict<'_>, kind: &str) -> Sketch {
    let (mut sketch, pen) = (Sketch::default(), values::pen(annotation));
    let stated = values::colour_at(annotation, "C");
    let (colour, interior) =
        (stated.unwrap_or(Rgba::BLACK), values::colour_at(annotation, "IC").unwrap_or(Rgba::CLEAR));
    let bounds = values::inner_rect(annotation);
    let mut outlined = |shape: BezPath| {
        sketch.fill(&shape, interior);
        sketch.stroke(&shape, &pen, colour);
    };
    match kind {
        "Square" => outlined(bounds.inset(-pen.width / 2.0).to_path(0.01)),
        "Circle" => outlined(bounds.inset(-pen.width / 2.0).to_ellipse().to_path(0.01)),
        "Polygon" => outlined(closed(values::points_at(annotation, "Vertices"))),
        "PolyLine" => {
            line(&values::points_at(annotation, "Vertices"), annotation, colour, &mut sketch)
        }
        "Line" => line(&values::points_at(annotation, "L"), annotation, colour, &mut sketch),
        "Ink" => {
            let pen = Stroke { width: pen.width.max(0.1), ..pen }
                .with_caps(Cap::Round)
                .with_join(Join::Round);
            for stroke in annotation.get::<Vec<Vec<f64>>>("InkList").unwrap_or_default() {
                match values::points(&stroke)[..] {
                    [dot, ref rest @ ..] if rest.iter().all(|&point| point == dot) => {
                        sketch.fill(&Circle::new(dot, pen.width / 2.0), colour);
                    }
                    ref points => sketch.stroke(&polyline(points.iter().copied()), &pen, colour),
                }
            }
        }
        "Caret" => {
            let (tip, notch) = (Point::new(bounds.center().x, bounds.y1), bounds.center());
            sketch.fill(
                &closed([(bounds.x0, bounds.y0).into(), tip, (bounds.x1, bounds.y0).into(), notch]),
                colour,
            );
        }
        "Stamp" => stamp(annotation, bounds, stated.unwrap_or(RED), &mut sketch),
        "Highlight" | "Underline" | "StrikeOut" | "Squiggly" | "Redact" => {
            for [top_left, top_right, left, right] in quadrilaterals(annotation, bounds) {
                let (up, whole) = (top_left - left, closed([top_left, top_right, right, left]));
                let pen = Stroke::new((up.length() / 16.0).clamp(0.5, 3.0)).with_caps(Cap::Butt);
                let across = |height: f64| Line::new(left + up * height, right + up * height);
                match kind {
                    "Highlight" => sketch.fill(&whole, stated.unwrap_or(YELLOW)),
                    "Underline" => sketch.stroke(&across(0.06), &pen, colour),
                    "StrikeOut" => sketch.stroke(&across(0.48), &pen, colour),
                    "Redact" => sketch.stroke(&whole, &pen, colour),
                    _ => {
                        let turns =
                            (left.distance(right) / up.length() * 6.0).clamp(2.0, MAX_TURNS) as u32;
                        let turn = |at: u32| {
                            left.lerp(right, f64::from(at) / f64::from(turns))
                                + up * (f64::from(at % 2) / 7.0)
                        };
                        sketch.stroke(&polyline((0..=turns).map(turn)), &pen, colour);
                    }
                }
            }
        }
        _ => {}
    }
    sketch
}

fn closed(points: impl IntoIterator<Item = Point>) -> BezPath {
    let mut path = polyline(points);
    if !path.elements().is_empty() {
        path.close_path();
    }
    path
}

/// Around each marked piece of text: its two upper corners and then its two lower, from the left.
fn quadrilaterals(annotation: &Dict<'_>, bounds: Rect) -> Vec<[Point; 4]> {
    let mut corners = values::points_at(annotation, "QuadPoints");
    if corners.len() < 4 {
        let Rect { x0, y0, x1, y1 } = bounds;
        corners = values::points(&[x0, y1, x1, y1, x0, y0, x1, y0]);
    }
    // The standard says to go round, but most programs give the corners in rows.
    let in_rows = |&[a, b, c, d]: &[Point; 4]| {
        if (b - a).dot(d - c) < 0.0 { [a, b, d, c] } else { [a, b, c, d] }
    };
    let top_first = |[a, b, c, d]: [Point; 4]| {
        if (b - a).cross(a - c) < 0.0 { [c, d, a, b] } else { [a, b, c, d] }
    };
    corners.as_chunks().0.iter().map(in_rows).map(top_first).collect()
}

/// A line through these points, with the annotation's arrowheads or other endings.
pub(super) fn line(points: &[Point], annotation: &Dict<'_>, colour: Rgba, sketch: &mut Sketch) {
    let ([first, second, ..], [.., last_but_one, last]) = (points, points) else { return };
    let pen = values::pen(annotation);
    let pen = Stroke { width: pen.width.max(0.1), ..pen };
    sketch.stroke(&polyline(points.iter().copied()), &pen, colour);
    let endings = match annotation.get::<Object<'_>>("LE") {
        Some(Object::Array(both)) => both.iter::<Object<'_>>().collect(),
        other => Vec::from_iter(other),
    };
    for (ending, (&tip, &from)) in
        endings.iter().filter_map(values::text).zip([(first, second), (last, last_but_one)])
    {
        // Each is drawn as at the right end of a level line.
        let arrow = |back: f64| values::points(&[back, 0.5, 0.0, 0.0, back, -0.5]);
        let (shape, is_closed) = match ending.as_str() {
            "OpenArrow" => (polyline(arrow(-0.9)), false),
            "ROpenArrow" => (polyline(arrow(0.9)), false),
            "ClosedArrow" => (closed(arrow(-0.9)), true),
            "RClosedArrow" => (closed(arrow(0.9)), true),
            "Square" => (Rect::new(-0.5, -0.5, 0.5, 0.5).to_path(0.01), true),
            "Circle" => (Circle::new(Point::ZERO, 0.5).to_path(0.001), true),
            "Diamond" => {
                (closed(values::points(&[-0.5, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0, -0.5])), true)
            }
            "Butt" => (Line::new((0.0, -0.5), (0.0, 0.5)).to_path(0.01), false),
            "Slash" => (Line::new((-0.25, -0.43), (0.25, 0.43)).to_path(0.01), false),
            _ => continue,
        };
        let size = Affine::scale(6.0 * pen.width.max(1.0));
        let shape =
            Affine::translate(tip.to_vec2()) * Affine::rotate((tip - from).angle()) * size * shape;
        if let Some(interior) = values::colour_at(annotation, "IC").filter(|_| is_closed) {
            sketch.fill(&shape, interior);
        }
        sketch.stroke(&shape, &pen.clone().with_dashes(0.0, [0.0; 0]), colour);
    }
    if let Some(caption) =
        values::text_at(annotation, "Contents").filter(|_| annotation.get("Cap") == Some(true))
    {
        let (half, mut words) = (first.distance(*last) / 2.0, Sketch::default());
        centred(Look::default(), Some(9.0), colour).line(
            &caption,
            Rect::new(-half, 1.0, half, 12.0),
            &mut words,
        );
        sketch.append(
            words,
            Affine::translate(first.midpoint(*last).to_vec2())
                * Affine::rotate((*last - *first).angle()),
        );
    }
}

/// Its name in a frame: `NotApproved` as NOT APPROVED.
fn stamp(annotation: &Dict<'_>, bounds: Rect, colour: Rgba, sketch: &mut Sketch) {
    let (name, mut words) =
        (values::text_at(annotation, "Name").unwrap_or("Draft".to_owned()), String::new());
    // Acrobat's business stamps have names such as SBApproved.
    let name = name.strip_prefix("SB").unwrap_or(&name);
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        words.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        words.extend(letter.to_uppercase());
    }
    let edge = (bounds.size().min_side() / 20.0).max(1.0);
    sketch.stroke(&bounds.inset(-edge).to_rounded_rect(3.0 * edge), &Stroke::new(edge), colour);
    centred(Look { is_bold: true, ..Look::default() }, None, colour).line(
        &words,
        bounds.inset(-4.0 * edge),
        sketch,
    );
}

fn centred(look: Look, size: Option<f32>, colour: Rgba) -> Writing {
    Writing { typeface: Typeface::Standard(look), size, colour, alignment: Some(0.5) }
}
