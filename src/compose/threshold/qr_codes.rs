//! Finds QR codes by the three squares in their corners, and cuts them by their own two greys.
//!
//! Their blocks are too large for strokes, and as fills they would be hollowed out where they are
//! pale, blurred or unevenly lit. Nothing is decoded.

use std::ops::Range;

use super::set_pixel;
use crate::page::GreyPage;

/// Codes of smaller modules, in pixels, are all strokes and need no help.
const LEAST_MODULE: f32 = 4.0;
/// Every so many rows are searched, which cannot miss the centre of three such modules.
const ROW_STEP: usize = 8;
/// Dark is at least this many percent below light, and this many greys.
const CONTRAST: (i32, i32) = (16, 14);
/// A sheet of labels has fewer finder patterns than this. Each is compared with all pairs of others.
const MAX_FINDERS: usize = 150;
/// The centres of a code's finder patterns are so many modules apart, in versions 1 to 40, if a
/// slanted code's modules are measured too long.
const SPAN: Range<f32> = 9.0..180.0;

/// The centre of a finder pattern: dark, light, dark, light and dark in the ratio 1:1:3:1:1.
#[derive(Clone, Copy)]
struct Finder {
    x: f32,
    y: f32,
    module: f32,
}

pub(super) struct Code {
    corner: Finder,
    /// From that finder pattern to the two others.
    sides: [(f32, f32); 2],
}

pub(super) fn find(grey: &GreyPage) -> Vec<Code> {
    let mut finders = finders(grey);
    let mut codes = Vec::new();
    while let Some(code) = take_smallest_code(&mut finders) {
        codes.push(code);
    }
    codes
}

/// Neighbouring codes' finder patterns form right angles too, but larger ones.
fn take_smallest_code(finders: &mut Vec<Finder>) -> Option<Code> {
    let mut best: Option<(f32, Code, [usize; 3])> = None;
    for (a, &corner) in finders.iter().enumerate() {
        let side = |index: usize| {
            let Finder { x, y, module } = finders[index];
            let (x, y) = (x - corner.x, y - corner.y);
            let is_alike = (0.7..1.4).contains(&(module / corner.module));
            (is_alike && SPAN.contains(&(x.hypot(y) / module))).then_some((
                index,
                (x, y),
                x.hypot(y),
            ))
        };
        let mut sides: Vec<_> = (0..finders.len()).filter_map(side).collect();
        sides.sort_by(|one, other| one.2.total_cmp(&other.2));
        // A code's own finder patterns are among the nearest.
        sides.truncate(8);
        for (at, &(b, one, short)) in sides.iter().enumerate() {
            for &(c, other, long) in &sides[at + 1..] {
                let cosine = (one.0 * other.0 + one.1 * other.1) / (short * long);
                if cosine.abs() < 0.25
                    && long < short * 1.3
                    && best.as_ref().is_none_or(|best| long < best.0)
                {
                    best = Some((long, Code { corner, sides: [one, other] }, [a, b, c]));
                }
            }
        }
    }
    let (_, code, mut used) = best?;
    used.sort_unstable();
    for &index in used.iter().rev() {
        finders.swap_remove(index);
    }
    Some(code)
}

fn finders(grey: &GreyPage) -> Vec<Finder> {
    let (width, height) = (grey.width as usize, grey.height as usize);
    let mut found: Vec<Finder> = Vec::new();
    for (y, row) in grey.pixels.chunks_exact(width).enumerate().step_by(ROW_STEP) {
        for (x, across) in patterns(row) {
            let is_near = |known: &Finder| (known.x - x).hypot(known.y - y as f32) < 4.0 * across;
            if found.iter().any(is_near) {
                continue;
            }
            let reach = (7.0 * across) as usize;
            let rows = y.saturating_sub(reach)..height.min(y + reach);
            let column: Vec<u8> =
                rows.clone().map(|y| grey.pixels[y * width + x as usize]).collect();
            let crossing = patterns(&column).into_iter().find_map(|(middle, down)| {
                let finder =
                    Finder { x, y: rows.start as f32 + middle, module: across.midpoint(down) };
                let is_square = (0.7..1.4).contains(&(down / across));
                (is_square && (finder.y - y as f32).abs() < 2.0 * down).then_some(finder)
            });
            found.extend(crossing);
            if found.len() == MAX_FINDERS {
                return found;
            }
        }
    }
    found
}

/// The middle and the module of each finder pattern that a line of pixels may cross.
fn patterns(line: &[u8]) -> Vec<(f32, f32)> {
    let pattern = |edges: &[usize]| {
        let module = (edges[5] - edges[0]) as f32 / 7.0;
        let fits = |(two, modules): (&[usize], f32)| {
            ((two[1] - two[0]) as f32 / module - modules).abs() < 0.45
        };
        (module >= LEAST_MODULE && edges.windows(2).zip([1.0, 1.0, 3.0, 1.0, 1.0]).all(fits))
            .then(|| ((edges[2] + edges[3]) as f32 / 2.0, module))
    };
    edges(line).windows(6).step_by(2).filter_map(pattern).collect()
}

/// Where a line turns dark, then light, and so on: half-way between each extreme and the next.
fn edges(line: &[u8]) -> Vec<usize> {
    let is_step = |light: u8, dark: u8| {
        let (light, step) = (i32::from(light), i32::from(light) - i32::from(dark));
        step >= CONTRAST.1 && step * 100 >= light * CONTRAST.0
    };
    let (mut extremes, mut extreme) = (Vec::new(), 0);
    for (at, &grey) in line.iter().enumerate() {
        let (is_light, most) = (extremes.len() % 2 == 0, line[extreme]);
        if if is_light { grey >= most } else { grey <= most } {
            extreme = at;
        } else if if is_light { is_step(most, grey) } else { is_step(grey, most) } {
            extremes.push(std::mem::replace(&mut extreme, at));
        }
    }
    extremes.push(extreme);
    let edge = |two: &[usize]| {
        let (from, middle) = (line[two[0]], line[two[0]].midpoint(line[two[1]]));
        (two[0]..two[1]).find(|&at| (line[at] > middle) != (from > middle)).unwrap_or(two[1])
    };
    extremes.windows(2).map(edge).collect()
}

impl Code {
    /// Replaces the code's pixels in the packed rows of its picture.
    pub fn draw(&self, grey: &GreyPage, packed: &mut [u8]) {
        let (width, stride) = (grey.width as usize, grey.width.div_ceil(8) as usize);
        let (Finder { x: x0, y: y0, module }, [one, other]) = (self.corner, self.sides);
        // The finder pattern's half, and a module of the quiet zone.
        let margin = 4.5 * module / one.0.hypot(one.1);
        let area = one.0 * other.1 - one.1 * other.0;
        let is_inside = |x: usize, y: usize| {
            let (x, y) = (x as f32 - x0, y as f32 - y0);
            let shares = [(x * other.1 - y * other.0) / area, (y * one.0 - x * one.1) / area];
            shares.iter().all(|share| (-margin..1.0 + margin).contains(share))
        };
        let extent = |start: f32, one: f32, other: f32, size: u32| {
            let (middle, half) =
                (start + one.midpoint(other), (one.abs() + other.abs()) * (0.5 + margin));
            (middle - half) as usize..((middle + half) as usize).min(size as usize)
        };
        let (xs, ys) =
            (extent(x0, one.0, other.0, grey.width), extent(y0, one.1, other.1, grey.height));
        let side = module as usize;
        for (top, left) in
            ys.clone().step_by(side).flat_map(|y| xs.clone().step_by(side).map(move |x| (y, x)))
        {
            let Some(limit) = limit_at(grey, left + side / 2, top + side / 2, side) else {
                continue;
            };
            for y in top..ys.end.min(top + side) {
                for x in (left..xs.end.min(left + side)).filter(|&x| is_inside(x, y)) {
                    set_pixel(&mut packed[y * stride..], x, grey.pixels[y * width + x] < limit);
                }
            }
        }
    }
}

/// The grey between the darkest and the lightest of the nearest modules that have both.
fn limit_at(grey: &GreyPage, x: usize, y: usize, module: usize) -> Option<u8> {
    [2, 4].into_iter().find_map(|modules| {
        let near = |at: usize, size: u32| {
            (at.saturating_sub(modules * module)..(at + modules * module).min(size as usize))
                .step_by(module / 2)
        };
        let row = |y| near(x, grey.width).map(move |x| grey.pixels[y * grey.width as usize + x]);
        let greys = near(y, grey.height).flat_map(row);
        let (dark, light) =
            greys.fold((u8::MAX, 0), |(dark, light), grey| (grey.min(dark), grey.max(light)));
        let step = i32::from(light) - i32::from(dark);
        (step >= 2 * CONTRAST.1 && step * 100 >= i32::from(light) * CONTRAST.0)
            .then(|| dark.midpoint(light))
    })
}
