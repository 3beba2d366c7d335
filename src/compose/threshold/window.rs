//! The lightest or darkest grey in a square around each pixel.

/// The paper with all strokes under 15 pixels thick wiped off (a morphological closing). Unlike a
/// blur, it follows the edge of a shadow exactly.
pub(super) fn without_strokes(pixels: &[u8], width: usize) -> Vec<u8> {
    let mut paper = pixels.to_vec();
    spread(&mut paper, width, &[1, 2, 4], u8::max);
    spread(&mut paper, width, &[1, 2, 4], u8::min);
    paper
}

/// The darkest grey within three pixels.
pub(super) fn darkest_nearby(pixels: &[u8], width: usize) -> Vec<u8> {
    let mut darkest = pixels.to_vec();
    spread(&mut darkest, width, &[1, 2], u8::min);
    darkest
}

/// The darkest grey within eight pixels, which takes in the pixel's JPEG block.
pub(super) fn darkest_around(darkest_nearby: &[u8], width: usize) -> Vec<u8> {
    let mut darkest = darkest_nearby.to_vec();
    spread(&mut darkest, width, &[5], u8::min);
    darkest
}

/// Gives each pixel the pick of all within the sum of `steps`, in as many passes as there are
/// steps. Each pass combines whole rows, which the compiler turns into vector code.
fn spread(pixels: &mut [u8], width: usize, steps: &[usize], pick: impl Fn(u8, u8) -> u8) {
    let combine = |into: &mut [u8], other: &[u8]| {
        into.iter_mut().zip(other).for_each(|(pixel, &other)| *pixel = pick(*pixel, other));
    };
    let mut copy = vec![0; width];
    for row in pixels.chunks_exact_mut(width) {
        for &step in steps.iter().filter(|&&step| step < width) {
            copy.copy_from_slice(row);
            combine(row, &copy[step..]);
            combine(&mut row[step..], &copy);
        }
    }
    let height = pixels.len() / width;
    for &step in steps {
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
