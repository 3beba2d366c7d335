//! The lightest or darkest grey in a square around each pixel.

use std::ops::Range;

/// The rows that are worked on at a time, so that all passes over them run in the cache.
const BAND: usize = 96;

/// The rows of a picture, a band at a time.
pub(super) fn bands(height: usize) -> impl Iterator<Item = Range<usize>> {
    (0..height).step_by(BAND).map(move |top| top..height.min(top + BAND))
}

/// The paper with all strokes under 15 pixels thick wiped off (a morphological closing). Unlike a
/// blur, it follows the edge of a shadow exactly.
pub(super) fn without_strokes(pixels: &[u8], width: usize) -> Vec<u8> {
    closed(pixels, width, &[1, 2, 4])
}

/// The same for strokes under 3 pixels thick.
pub(super) fn without_fine_strokes(pixels: &[u8], width: usize) -> Vec<u8> {
    closed(pixels, width, &[1])
}

fn closed(pixels: &[u8], width: usize, steps: &[usize]) -> Vec<u8> {
    let (mut paper, mut band) = (Vec::with_capacity(pixels.len()), Band::new(width));
    for rows in bands(pixels.len() / width) {
        band.load(pixels, rows, 2 * steps.iter().sum::<usize>());
        band.spread(steps, u8::max);
        band.spread(steps, u8::min);
        paper.extend_from_slice(band.rows());
    }
    paper
}

/// The darkest greys around the pixels of some rows.
pub(super) struct Darkest {
    nearby: Vec<u8>,
    band: Band,
}

impl Darkest {
    pub fn new(width: usize) -> Self {
        Self { nearby: Vec::new(), band: Band::new(width) }
    }

    /// The darkest within three pixels, and within eight, which takes in the pixel's JPEG block.
    pub fn of(&mut self, pixels: &[u8], rows: Range<usize>) -> (&[u8], &[u8]) {
        self.band.load(pixels, rows, 8);
        self.band.spread(&[1, 2], u8::min);
        self.band.rows().clone_into(&mut self.nearby);
        self.band.spread(&[5], u8::min);
        (&self.nearby, self.band.rows())
    }
}

/// A copy of some rows, with those above and below that bear on them.
struct Band {
    width: usize,
    pixels: Vec<u8>,
    spare: Vec<u8>,
    wanted: Range<usize>,
    is_blank: bool,
}

impl Band {
    fn new(width: usize) -> Self {
        Self { width, pixels: Vec::new(), spare: Vec::new(), wanted: 0..0, is_blank: false }
    }

    fn load(&mut self, pixels: &[u8], rows: Range<usize>, reach: usize) {
        let start = rows.start.saturating_sub(reach) * self.width;
        pixels[start..pixels.len().min((rows.end + reach) * self.width)]
            .clone_into(&mut self.pixels);
        self.spare.resize(self.pixels.len(), 0);
        self.wanted = rows.start * self.width - start..rows.end * self.width - start;
        self.is_blank = self.pixels[1..] == self.pixels[..self.pixels.len() - 1];
    }

    fn rows(&self) -> &[u8] {
        &self.pixels[self.wanted.clone()]
    }

    /// Gives each pixel the pick of all within the sum of `steps`.
    fn spread(&mut self, steps: &[usize], pick: impl Fn(u8, u8) -> u8 + Copy) {
        for &step in steps.iter().filter(|_| !self.is_blank) {
            let rows = self.pixels.chunks_exact(self.width);
            for (row, into) in rows.zip(self.spare.chunks_exact_mut(self.width)) {
                pick_of_three(row, step, into, pick);
            }
            pick_of_three(&self.spare, step * self.width, &mut self.pixels, pick);
        }
    }
}

/// Picks from each value and the two at this distance from it, in loops that become vector code.
fn pick_of_three(from: &[u8], distance: usize, into: &mut [u8], pick: impl Fn(u8, u8) -> u8) {
    let head = distance.min(from.len());
    let tail = (from.len() - head).max(head);
    let end_of = |at: Range<usize>, into: &mut [u8], others: &[u8]| {
        into[at.clone()].copy_from_slice(&from[at.clone()]);
        into[at].iter_mut().zip(others).for_each(|(out, &other)| *out = pick(*out, other));
    };
    end_of(0..head, into, &from[head..]);
    end_of(tail..from.len(), into, &from[tail - head..]);
    let sides = from.iter().zip(from.get(2 * head..).unwrap_or_default());
    for ((out, &own), (&before, &after)) in into[head..].iter_mut().zip(&from[head..]).zip(sides) {
        *out = pick(own, pick(before, after));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_give_what_a_square_around_each_pixel_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for (width, height) in [(1, 1), (3, 5), (7, 2 * BAND + 1), (40, BAND + 9)] {
            let pixels: Vec<u8> =
                (0..width * height).map(|_| random.u8(..) / random.u8(1..9)).collect();
            let each = |pixels: &[u8], reach: usize, pick: fn(u8, u8) -> u8| -> Vec<u8> {
                let near =
                    |at: usize, size: usize| at.saturating_sub(reach)..size.min(at + reach + 1);
                let square = |at: usize| {
                    let row = move |y: usize| near(at % width, width).map(move |x| y * width + x);
                    near(at / width, height).flat_map(row).map(|at| pixels[at]).reduce(pick)
                };
                (0..pixels.len()).filter_map(square).collect()
            };
            assert_eq!(
                without_strokes(&pixels, width),
                each(&each(&pixels, 7, u8::max), 7, u8::min)
            );
            let mut darkest = Darkest::new(width);
            let nearby = bands(height).flat_map(|rows| darkest.of(&pixels, rows).0.to_vec());
            assert_eq!(nearby.collect::<Vec<_>>(), each(&pixels, 3, u8::min));
        }
    }
}
