//! How a coloured ground shows in black and white: solid, as dots, or by its outline alone.

use std::collections::HashMap;

use super::area::Area;
use super::canvas::Canvas;
use super::mask::Mask;
use super::pixel::{Pixel, Rgba};

/// A tint that is lighter than this is paper.
const PALEST: u8 = 245;
/// Tints that differ by this much get a line between them, and solid grounds by that much a gap.
const TINT_STEP: u8 = 10;
const SOLID_STEP: u8 = 48;
/// A strip of this many pixels or fewer is a rule, if it is darker or lighter than its two sides.
const DARK_RULE: i32 = 6;
const LIGHT_RULE: i32 = 3;

/// The tone below which each pixel of a dot is black. Dots stand in a diagonal grid, and stay far
/// lighter than the tint, so that print stands out and most rows are quick to send.
const DOT: [[u8; 4]; 4] = [[216, 196, 0, 0], [172, 172, 0, 0], [140, 140, 0, 0], [0; 4]];

/// Its brightness, but less for a vivid colour: yellow is bright, yet far from paper.
fn tone(ground: Rgba) -> u8 {
    let Rgba([red, green, blue, _]) = ground;
    ground.luma() - ground.luma().saturating_sub(red.min(green).min(blue)) / 8
}

/// A paler tint has only its outline.
pub(super) fn is_dotted(ground: Rgba) -> bool {
    tone(ground) < DOT[0][0]
}

pub(super) fn has_dot(ground: Rgba, x: i32, y: i32) -> bool {
    let limit = if (x ^ y) & 4 == 0 { DOT[(y & 3) as usize][(x & 3) as usize] } else { 0 };
    limit > 0 && tone(ground) < limit
}

/// The dots of a word that is all of one tint.
pub(super) fn dots(tint: Rgba, y: i32) -> u64 {
    let byte = (0..8).fold(0, |byte, x| byte << 1 | u8::from(has_dot(tint, x, y)));
    u64::from_be_bytes([byte; 8])
}

/// The colour of most of the page. It means no more than the colour of paper does.
pub(super) fn background(canvas: &Canvas) -> Option<Rgba> {
    const STEP: usize = 37;
    let (area, mut counts, mut total) = (canvas.area(), HashMap::new(), 0);
    for y in area.rows().step_by(STEP) {
        for x in area.columns().step_by(STEP) {
            *counts.entry(canvas.pixel(x, y).ground.0).or_insert(0) += 1;
            total += 1;
        }
    }
    counts.into_iter().find(|&(_, count)| count * 2 > total).map(|(colour, _)| Rgba(colour))
}

/// The lines that show where one ground ends and another begins.
pub(super) struct Edges {
    /// Around tints.
    pub outlines: Mask,
    /// Lines that are pale, or white on a tint.
    pub rules: Mask,
    /// Between two solid grounds.
    pub gaps: Mask,
    /// Around tints on a picture, which its threshold takes for shadows.
    pub marks: Mask,
}

impl Edges {
    pub fn find(canvas: &Canvas, area: Area) -> Self {
        let [outlines, rules, gaps, marks] = [(); 4].map(|()| Mask::empty(area));
        let mut edges = Self { outlines, rules, gaps, marks };
        for (word, y) in area.rows().flat_map(|y| area.words().map(move |word| (word, y))) {
            let flat = canvas.flat(word, y);
            let neighbours = [(area.words().start.max(word - 1), y), (word, area.top.max(y - 1))];
            if flat.is_some() && neighbours.iter().all(|&(word, y)| canvas.flat(word, y) == flat) {
                continue;
            }
            let (row, above) = (canvas.block(word, y), canvas.block(word, area.top.max(y - 1)));
            let mut left = canvas.pixel(area.left.max(word * 64 - 1), y);
            for (x, (&pixel, &above)) in (word * 64..area.right).zip(row.iter().zip(&above)) {
                if pixel.ground != left.ground && !pixel.is_picture {
                    edges.add(canvas, (x, y), (1, 0), left, pixel.ground);
                }
                if pixel.ground != above.ground && !pixel.is_picture {
                    edges.add(canvas, (x, y), (0, 1), above, pixel.ground);
                }
                let is_bare = |pixel: Pixel| pixel.is_picture && !pixel.is_marked;
                if pixel.is_marked && (is_bare(left) || is_bare(above))
                    || is_bare(pixel) && (left.is_marked || above.is_marked)
                {
                    edges.marks.insert(x, y);
                }
                left = pixel;
            }
        }
        edges
    }

    /// Marks the edge that is crossed in taking `step` to the place `at`.
    fn add(&mut self, canvas: &Canvas, at: (i32, i32), step: (i32, i32), from: Pixel, to: Rgba) {
        let (before, distance) = (from.ground, from.ground.distance(to));
        let place = |steps: i32| (at.0 + steps * step.0, at.1 + steps * step.1);
        if from.is_picture || before.is_dark() != to.is_dark() {
            return;
        } else if to.is_dark() {
            if distance >= SOLID_STEP {
                self.gaps.insert(at.0, at.1);
            }
            return;
        } else if distance < TINT_STEP || tone(before).min(tone(to)) >= PALEST {
            return;
        }
        let ground = |steps| canvas.pixel(place(steps).0, place(steps).1).ground;
        let is_darker = tone(to) < tone(before);
        let ends = |&steps: &i32| ground(steps).distance(before) < TINT_STEP;
        let thickness = (1..=if is_darker { DARK_RULE } else { LIGHT_RULE }).find(ends);
        // The white inside a small pale letter or between two pale rules is no rule.
        let is_wide = |side| (1..=DARK_RULE).all(|steps| ground(side * (steps + 1)) != to);
        match thickness.filter(|_| is_darker || is_wide(-1)) {
            Some(thickness) => (0..thickness).map(place).for_each(|(x, y)| self.rules.insert(x, y)),
            None => {
                let (x, y) = place(if is_darker { 0 } else { -1 });
                self.outlines.insert(x, y);
            }
        }
    }
}
