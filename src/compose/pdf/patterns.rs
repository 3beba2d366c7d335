//! Paints with gradients and with tiles.

use std::ops::RangeInclusive;

use hayro_interpret::FillRule;
use hayro_interpret::kurbo::{Affine, Point, Rect};
use hayro_interpret::pattern::{Pattern, ShadingPattern, TilingPattern};

use super::drawing::{Brush, Drawing};
use crate::compose::raster::{Area, Canvas, Effect, Group, Mask, Pixel, Rgba, Role};

/// A gradient is worked out at every so many pixels, and between them only where it jumps by more
/// than so many levels.
const GRID: i32 = 4;
const SMOOTH: u8 = 6;
/// Up to so many tiles are drawn one by one. Of more, one is drawn and its pixels are repeated.
const MAX_TILES: f64 = 16.0;
/// Tiles that are fewer pixels apart look like a tint, whose colour is found at a larger size.
const FINEST_TILE: f64 = 5.0;
const TINT_TILE: u32 = 16;
const LARGEST_TILE: f64 = 2048.0;

impl<'a> Drawing<'_, 'a> {
    pub(super) fn paint_pattern(
        &mut self,
        shape: &Mask,
        pattern: &Pattern<'a>,
        role: Role,
        brush: &Brush<'_, 'a>,
    ) {
        match pattern {
            _ if shape.area().is_empty() => {}
            Pattern::Shading(gradient) => self.paint_gradient(shape, gradient, role, &brush.effect),
            Pattern::Tiling(tile) => self.paint_tiles(shape, tile, role, brush),
        }
    }

    fn paint_gradient(
        &mut self,
        shape: &Mask,
        gradient: &ShadingPattern,
        role: Role,
        effect: &Effect,
    ) {
        let (encoded, area) = (gradient.encode(), shape.area());
        let exact = |x: i32, y: i32| {
            Rgba::from_shares(encoded.sample(encoded.base_transform * centre(x, y)))
        };
        let across = (area.width() as i32 / GRID + 2) as usize;
        let rows = (area.top..area.bottom + 2 * GRID).step_by(GRID as usize);
        let points = rows
            .flat_map(|y| (area.left..).step_by(GRID as usize).take(across).map(move |x| (x, y)));
        let grid: Vec<Rgba> = points.map(|(x, y)| exact(x, y)).collect();
        let colour = |x: i32, y: i32| {
            let at = ((y - area.top) / GRID) as usize * across + ((x - area.left) / GRID) as usize;
            let is_near = |other: usize| {
                grid[at].distance(grid[other]).max(grid[at].alpha().abs_diff(grid[other].alpha()))
                    <= SMOOTH
            };
            if [at + 1, at + across, at + across + 1].into_iter().all(is_near) {
                grid[at]
            } else {
                exact(x, y)
            }
        };
        match &gradient.shading.clip_path {
            Some(bounds) => self.clip(bounds, FillRule::NonZero),
            None => self.painter.clip_to_area(area),
        }
        self.painter.paint_with(shape, effect, |x, y| Pixel::of(colour(x, y), role));
        self.painter.unclip();
    }

    fn paint_tiles(
        &mut self,
        shape: &Mask,
        tile: &TilingPattern<'a>,
        role: Role,
        brush: &Brush<'_, 'a>,
    ) {
        let (effect, to_tile) = (brush.effect.faded(tile.opacity), tile.matrix.inverse());
        if !to_tile.is_finite() {
            return;
        }
        let (step_x, step_y) = (f64::from(tile.x_step.abs()), f64::from(tile.y_step.abs()));
        let draw =
            |drawing: &mut Self,
             to_pixels: Affine,
             (columns, rows): (RangeInclusive<i32>, RangeInclusive<i32>)| {
                for (column, row) in
                    rows.flat_map(|row| columns.clone().map(move |column| (column, row)))
                {
                    let step =
                        Affine::translate((f64::from(column) * step_x, f64::from(row) * step_y));
                    tile.interpret(drawing, to_pixels * step, brush.is_stroke);
                }
            };
        let (columns, rows) = tiles_over(to_tile.transform_rect_bbox(shape.area().rect()), tile);
        let count =
            |range: &RangeInclusive<i32>| f64::from(*range.end()) - f64::from(*range.start()) + 1.0;
        if count(&columns) * count(&rows) <= MAX_TILES {
            self.painter.clip_to(shape);
            self.painter.begin_group(Group::default(), effect);
            self.aside(|drawing| draw(drawing, tile.matrix, (columns, rows)));
            self.painter.end_group();
            return self.painter.unclip();
        }

        let [a, b, c, d, ..] = tile.matrix.as_coeffs();
        let sides = [step_x * a.hypot(b), step_y * c.hypot(d)];
        let is_tint = sides.iter().all(|&side| side < FINEST_TILE);
        // Rounded down, so that repeating it skips no line.
        let [width, height] = sides
            .map(|side| if is_tint { TINT_TILE } else { side.clamp(1.0, LARGEST_TILE) as u32 });
        let to_cell =
            Affine::scale_non_uniform(f64::from(width) / step_x, f64::from(height) / step_y);
        let neighbours = tiles_over(Rect::new(0.0, 0.0, step_x, step_y), tile);
        let cell =
            self.apart(Area::of_size(width, height), |drawing| draw(drawing, to_cell, neighbours));
        if is_tint {
            return self.painter.paint(shape, (0, 0), average(cell.canvas()), role, &effect);
        } else if !cell.pictures().is_empty() {
            self.painter.add_picture(shape.area());
        }
        let to_cell = to_cell * to_tile;
        self.painter.paint_with(shape, &effect, |x, y| {
            let Point { x, y } = (to_cell * centre(x, y)).floor();
            cell.canvas()
                .pixel((x as i32).rem_euclid(width as i32), (y as i32).rem_euclid(height as i32))
        });
    }
}

pub(super) fn centre(x: i32, y: i32) -> Point {
    Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5)
}

/// The columns and rows of the tiles that reach into a rectangle of the pattern's own space.
fn tiles_over(rect: Rect, tile: &TilingPattern<'_>) -> (RangeInclusive<i32>, RangeInclusive<i32>) {
    let own = tile.bbox.abs();
    let range = |from: f64, to: f64, step: f32| {
        let step = f64::from(step.abs());
        (from / step + 1e-6).ceil() as i32..=(to / step - 1e-6).floor() as i32
    };
    (
        range(rect.x0 - own.x1, rect.x1 - own.x0, tile.x_step),
        range(rect.y0 - own.y1, rect.y1 - own.y0, tile.y_step),
    )
}

fn average(canvas: &Canvas) -> Rgba {
    let (mut sums, area) = ([0.0; 4], canvas.area());
    for (x, y) in Mask::full(area).pixels() {
        let [red, green, blue, alpha] =
            canvas.pixel(x, y).shown.0.map(|part| f32::from(part) / 255.0);
        sums.iter_mut().zip([red, green, blue, 1.0]).for_each(|(sum, part)| *sum += part * alpha);
    }
    let [red, green, blue, alpha] = sums;
    Rgba::from_shares([
        red / alpha,
        green / alpha,
        blue / alpha,
        alpha / (area.width() * area.height()) as f32,
    ])
}
