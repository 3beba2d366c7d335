//! Which pixels a shape takes: those whose centres it covers, so that shapes which abut leave no
//! seam, and one more wherever it would slip between two centres, so that hairlines stay.

use std::ops::Range;

use hayro_interpret::FillRule;
use hayro_interpret::kurbo::{self, Affine, BezPath, PathEl, Point, Rect, Stroke, StrokeOpts};

use super::area::{Area, FAR};
use super::mask::Mask;

/// How far a curve may be from the lines that stand for it, in pixels.
const TOLERANCE: f64 = 0.05;
/// Edges that are closer than this many pixels lie on each other, and enclose nothing.
const NOTHING: f64 = 0.001;
/// Dashes that repeat within this many pixels make a solid line.
const FINEST_DASHES: f64 = 2.0;

/// How closely the pixels follow a shape's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::compose) enum Fit {
    /// For what lets its ground show through, where an overlap would be a darker line.
    Exact,
    /// A trifle larger, which closes the gaps that a file's rounded numbers leave between shapes.
    Generous,
}

impl Fit {
    /// The pixels whose centres lie between two places. There may be none.
    fn centres(self, from: f64, to: f64) -> Range<i32> {
        let spare = if self == Self::Generous { 0.04 } else { 0.0 };
        let first_from = |at: f64| (at.clamp(-FAR, FAR) - 0.5).ceil() as i32;
        first_from(from - spare)..first_from(to + spare)
    }

    fn at_least_one(self, from: f64, to: f64) -> Range<i32> {
        let centres = self.centres(from, to);
        let middle = from.midpoint(to).clamp(-FAR, FAR).floor() as i32;
        if centres.is_empty() { middle..middle + 1 } else { centres }
    }
}

/// The pixels of an upright rectangle.
pub(in crate::compose) fn rectangle(rect: Rect, fit: Fit) -> Area {
    let rect = rect.abs();
    let (columns, rows) = (fit.at_least_one(rect.x0, rect.x1), fit.at_least_one(rect.y0, rect.y1));
    Area { left: columns.start, top: rows.start, right: columns.end, bottom: rows.end }
}

/// The pixels inside a path, as far as they are `within`.
pub(in crate::compose) fn fill(
    path: &BezPath,
    to_pixels: Affine,
    rule: FillRule,
    fit: Fit,
    within: Area,
) -> Mask {
    let edges = edges(path, to_pixels);
    let Some(bounds) =
        edges.iter().map(|&[a, b]| Rect::from_points(a, b)).reduce(|a, b| a.union(b))
    else {
        return Mask::default();
    };
    let area = Area::around(bounds).intersect(within);
    let mut mask = Mask::empty(area);
    if area.is_empty() {
        return mask;
    }
    spans(edges.iter().copied(), area.rows(), rule, |y, span| {
        mask.insert_span(span.pixels(fit), y);
    });
    let transposed = edges.iter().map(|edge| edge.map(|point| Point::new(point.y, point.x)));
    spans(transposed, area.columns(), rule, |x, span| {
        // Those between the ends have been found row by row.
        let rows = span.pixels(fit);
        if !rows.is_empty() {
            mask.insert(x, rows.start);
            mask.insert(x, rows.end - 1);
        }
    });
    if bounds.width().max(bounds.height()) < 2.0 && bounds.area() > 0.1 && mask.count() == 0 {
        mask.insert(bounds.center().x.floor() as i32, bounds.center().y.floor() as i32);
    }
    mask
}

/// The pixels of a line along a path, which is at least one thick.
pub(in crate::compose) fn stroke(
    path: &BezPath,
    to_pixels: Affine,
    mut pen: Stroke,
    fit: Fit,
    within: Area,
) -> Mask {
    let [a, b, c, d, ..] = to_pixels.as_coeffs();
    let scale = a.hypot(b).max(c.hypot(d));
    if !scale.is_normal() || !path.is_finite() {
        return Mask::default();
    }
    pen.width = pen.width.abs().max(1.0 / scale);
    let period: f64 = pen.dash_pattern.iter().sum();
    if period * scale < FINEST_DASHES || pen.dash_pattern.iter().any(|&length| length < 0.0) {
        pen.dash_pattern.clear();
    } else {
        pen.dash_offset = pen.dash_offset.rem_euclid(2.0 * period);
        pen.dash_pattern.iter_mut().for_each(|length| *length = length.max(0.5 / scale));
    }
    let outline = kurbo::stroke(path, &pen, &StrokeOpts::default(), TOLERANCE / scale);
    fill(&outline, to_pixels, FillRule::NonZero, fit, within)
}

/// The path as straight lines, each of its parts closed.
fn edges(path: &BezPath, to_pixels: Affine) -> Vec<[Point; 2]> {
    let near = |point: Point| Point::new(point.x.clamp(-FAR, FAR), point.y.clamp(-FAR, FAR));
    let elements = path.iter().map(|element| match to_pixels * element {
        PathEl::MoveTo(to) => PathEl::MoveTo(near(to)),
        PathEl::LineTo(to) => PathEl::LineTo(near(to)),
        PathEl::QuadTo(by, to) => PathEl::QuadTo(near(by), near(to)),
        PathEl::CurveTo(by, and, to) => PathEl::CurveTo(near(by), near(and), near(to)),
        PathEl::ClosePath => PathEl::ClosePath,
    });
    let (mut edges, mut start, mut last) = (Vec::new(), Point::ZERO, Point::ZERO);
    let closed = elements.filter(PathEl::is_finite).chain([PathEl::ClosePath]);
    kurbo::flatten(closed, TOLERANCE, |element| {
        let end = if let PathEl::LineTo(to) = element { to } else { start };
        if end != last {
            edges.push([last, end]);
        }
        last = end;
        if let PathEl::MoveTo(to) = element {
            (start, last) = (to, to);
        }
    });
    edges
}

/// Where an edge crosses the middle of a row.
#[derive(Clone, Copy)]
struct Crossing {
    row: i32,
    winding: i32,
    x: f64,
    slope: f64,
}

/// A stretch of a row's middle that is inside the shape.
struct Span(Crossing, Crossing);

impl Span {
    fn pixels(&self, fit: Fit) -> Range<i32> {
        let Self(from, to) = self;
        // A corner or the top of a curve that just reaches the row would become a stray dot.
        let is_tip = to.x - from.x < 0.7 * (to.slope - from.slope).abs();
        match to.x - from.x {
            ..NOTHING => 0..0,
            _ if is_tip => fit.centres(from.x, to.x),
            _ => fit.at_least_one(from.x, to.x),
        }
    }
}

fn spans(
    edges: impl Iterator<Item = [Point; 2]>,
    rows: Range<i32>,
    rule: FillRule,
    mut give: impl FnMut(i32, Span),
) {
    let mut crossings = Vec::new();
    for [from, to] in edges {
        let (top, bottom, winding) = if from.y < to.y { (from, to, 1) } else { (to, from, -1) };
        let (crossed, slope) =
            (Fit::Exact.centres(top.y, bottom.y), (to.x - from.x) / (to.y - from.y));
        crossings.extend((crossed.start.max(rows.start)..crossed.end.min(rows.end)).map(|row| {
            Crossing { row, winding, x: top.x + (f64::from(row) + 0.5 - top.y) * slope, slope }
        }));
    }
    crossings.sort_unstable_by(|a, b| a.row.cmp(&b.row).then(a.x.total_cmp(&b.x)));
    for row in crossings.chunk_by(|a, b| a.row == b.row) {
        let (mut winding, mut entry) = (0, None);
        for &crossing in row {
            winding += crossing.winding;
            if winding != 0 && (rule == FillRule::NonZero || winding % 2 != 0) {
                entry.get_or_insert(crossing);
            } else if let Some(entry) = entry.take() {
                give(crossing.row, Span(entry, crossing));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use hayro_interpret::kurbo::{Circle, Line, Shape};

    use super::*;

    const ALL: Area = Area { left: 0, top: 0, right: 200, bottom: 200 };

    fn filled(path: &BezPath, rule: FillRule) -> Mask {
        fill(path, Affine::IDENTITY, rule, Fit::Exact, ALL)
    }

    #[test]
    fn a_ring_has_its_area_and_its_hole_by_the_rule() {
        let circles = [80.0, 40.0].map(|radius| Circle::new((100.3, 99.6), radius).to_path(0.01));
        let ring: BezPath = circles.iter().flatten().collect();
        assert!(filled(&ring, FillRule::EvenOdd).count().abs_diff(15_080) < 40);
        assert!(filled(&ring, FillRule::NonZero).count().abs_diff(20_106) < 40);
    }

    #[test]
    fn triangles_that_share_an_edge_leave_no_pixel_between_them() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..50 {
            let (top, bottom) = (random.f64() * 200.0, random.f64() * 200.0);
            let halves = [0, 200].map(|side| format!("M{side} 0 H{top} L{bottom} 200 H{side} Z"));
            let [left, right] =
                halves.map(|half| filled(&BezPath::from_svg(&half).unwrap(), FillRule::NonZero));
            assert!(
                Mask::full(ALL).pixels().all(|(x, y)| left.contains(x, y) || right.contains(x, y))
            );
        }
    }

    #[test]
    fn a_hairline_is_unbroken_at_any_angle_and_however_it_is_squashed() {
        let mut random = fastrand::Rng::with_seed(5);
        for squash in [1.0, 0.5, 0.01].repeat(20) {
            let [from, to] = [(); 2].map(|()| (5.0 + random.f64() * 190.0) / squash);
            let line = Line::new((0.0, from), (200.0, to)).to_path(0.1);
            let squashed = Affine::scale_non_uniform(1.0, squash);
            let mask = stroke(&line, squashed, Stroke::new(0.0), Fit::Exact, ALL);
            assert!(ALL.columns().all(|x| ALL.rows().any(|y| mask.contains(x, y))));
            assert!(mask.count() <= 420, "{} pixels", mask.count());
        }
    }
}
