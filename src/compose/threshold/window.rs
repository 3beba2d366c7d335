//! The lightest or darkest grey in a square around each pixel.

use crate::compose::SQUARE;
use crate::page::GreyPage;

/// Steps that reach 3 and 7 pixels to each side.
const NEAR: &[usize] = &[1, 2];
const FAR: &[usize] = &[1, 2, 4];

/// The paper with all strokes under 15 pixels thick wiped off (a morphological closing). Unlike a
/// blur, it follows the edge of a shadow exactly.
pub(super) fn without_strokes(grey: &GreyPage) -> Vec<u8> {
    // In the coarse rows of standard resolution, 15 would take a tinted line of text for a stroke.
    let steps = |dpi: u32, other: u32| if dpi * 3 < other * 2 { NEAR } else { FAR };
    let resolution = grey.resolution.unwrap_or(SQUARE);
    let reach = (steps(resolution.x(), resolution.y()), steps(resolution.y(), resolution.x()));
    let mut paper = grey.pixels.clone();
    spread(&mut paper, grey.width as usize, reach, u8::max);
    spread(&mut paper, grey.width as usize, reach, u8::min);
    paper
}

/// The darkest grey within three pixels.
pub(super) fn darkest_nearby(grey: &GreyPage) -> Vec<u8> {
    let mut darkest = grey.pixels.clone();
    spread(&mut darkest, grey.width as usize, (NEAR, NEAR), u8::min);
    darkest
}

/// Gives each pixel the pick of all within the sum of the steps, in one pass for each step.
/// Each pass combines whole rows, which the compiler turns into vector code.
fn spread(
    pixels: &mut [u8],
    width: usize,
    (across, down): (&[usize], &[usize]),
    pick: impl Fn(u8, u8) -> u8,
) {
    let combine = |into: &mut [u8], other: &[u8]| {
        into.iter_mut().zip(other).for_each(|(pixel, &other)| *pixel = pick(*pixel, other));
    };
    let mut copy = vec![0; width];
    for row in pixels.chunks_exact_mut(width) {
        for &step in across.iter().filter(|&&step| step < width) {
            copy.copy_from_slice(row);
            combine(row, &copy[step..]);
            combine(&mut row[step..], &copy);
        }
    }
    let height = pixels.len() / width;
    for &step in down {
        let pairs = 0..height.saturating_sub(step);
        for y in pairs.clone() {
            let (upper, lower) = pixels[y * width..].split_at_mut(step * width);
            combine(&mut upper[..width], lower);
        }
        for y in pairs.rev() {
            let (upper, lower) = pixels[y * width..].split_at_mut(step * width);
            combine(&mut lower[..width], upper);
        }
    }
}
