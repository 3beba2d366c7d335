//! Tells a photograph, whose shades are what it shows, from a document, a chart or a logo.
//!
//! A photograph is shaded and bears little print. Charts and clean scans are not shaded. A page
//! under a lamp is, but its detail is print. In doubt it is a document, because dithering ruins
//! small print and is slow to send.

use super::print::bears_print;
use super::{percentile, qr_codes, window};
use crate::page::GreyPage;

/// The side of the thumbnail on which shades are judged, in points.
const THUMBNAIL: usize = 64;
/// So many greys may be fills, or paper with its noise.
const FLAT_GREYS: usize = 12;
/// From this share of the lightest grey, in percent, a point may be paper.
const PAPER: usize = 90;
/// A photograph has other greys than these in at least this many percent of its points.
const LEAST_SHADED: usize = 12;
/// A picture whose greys span less than this shows nothing.
const LEAST_RANGE: i32 = 12;
/// A page is nearly empty if less than this many percent of it differ from the rest.
const NEARLY_EMPTY: usize = 4;

/// Whether a picture is in continuous tone, and is no page of print. Its resolution does not matter.
pub(in crate::compose) fn looks_like_photograph(grey: &GreyPage) -> bool {
    ground(grey).is_some_and(|points| is_shaded(&points))
        && !bears_print(grey)
        && qr_codes::find(grey).is_empty()
}

/// Whether the packed rows that a threshold made of a picture show next to nothing of its shades.
pub(in crate::compose) fn loses_shades(grey: &GreyPage, packed: &[u8]) -> bool {
    let has_shades = ground(grey).is_some_and(|points| {
        let [darkest, lightest] =
            [5, 95].map(|percent| percentile(points.iter().copied(), percent));
        lightest - darkest >= LEAST_RANGE
    });
    let is_nearly_empty = || {
        let black: usize = packed.iter().map(|byte| byte.count_ones() as usize).sum();
        black.min(grey.pixels.len() - black) * 100 < grey.pixels.len() * NEARLY_EMPTY
    };
    // The shades on a document are shadows, and well lost.
    has_shades && is_nearly_empty() && !bears_print(grey)
}

/// A thumbnail without strokes, if the picture is large enough to tell. Each point is the mean of
/// nine pixels, which quietens noise and keeps edges sharp.
fn ground(grey: &GreyPage) -> Option<Vec<u8>> {
    let (width, height) = (grey.width as usize, grey.height as usize);
    if width.min(height) < THUMBNAIL / 2 {
        return None;
    }
    let spaced =
        |side: usize| (0..THUMBNAIL).map(move |at| (2 * at + 1) * (side - 2) / (2 * THUMBNAIL));
    let point = |x: usize, y: usize| {
        let pixels = (y..y + 3).flat_map(|y| &grey.pixels[y * width + x..][..3]);
        (pixels.map(|&pixel| u32::from(pixel)).sum::<u32>() / 9) as u8
    };
    let row = |y| spaced(width).map(move |x| point(x, y));
    let points: Vec<u8> = spaced(height).flat_map(row).collect();
    Some(window::without_fine_strokes(&points, THUMBNAIL))
}

fn is_shaded(points: &[u8]) -> bool {
    let paper = percentile(points.iter().copied(), 99) as usize * PAPER / 100;
    let mut greys: [(usize, usize); 256] = std::array::from_fn(|grey| (0, grey));
    points.iter().for_each(|&point| greys[usize::from(point)].0 += 1);
    greys.sort_unstable();
    let rare = greys.iter().rev().skip(FLAT_GREYS).filter(|&&(_, grey)| grey < paper);
    rare.map(|(count, _)| count).sum::<usize>() * 100 >= points.len() * LEAST_SHADED
}

#[cfg(test)]
mod tests {
    use super::super::adaptive;
    use super::*;

    fn picture(size: usize, mut grey: impl FnMut(usize, usize) -> usize) -> GreyPage {
        let pixels = (0..size * size).map(|at| grey(at % size, at / size) as u8).collect();
        GreyPage { width: size as u32, height: size as u32, pixels, resolution: None }
    }

    /// Smooth shapes, in greys from 0 to 200.
    fn hills(x: usize, y: usize) -> usize {
        let (x, y) = (x as f32, y as f32);
        (100.0 + 60.0 * (x / 37.0).sin() * (y / 23.0).cos() + 40.0 * ((x + 2.0 * y) / 90.0).sin())
            as usize
    }

    fn in_lamplight(mut is_ink: impl FnMut(usize, usize) -> bool) -> GreyPage {
        let mut random = fastrand::Rng::with_seed(1);
        picture(512, |x, y| {
            (230 - x / 5 - y / 9) / if is_ink(x, y) { 4 } else { 1 } + random.usize(..6)
        })
    }

    #[test]
    fn shades_make_a_photograph_be_it_soft_or_grainy() {
        let mut random = fastrand::Rng::with_seed(2);
        assert!(looks_like_photograph(&picture(512, |x, y| 150 + hills(x, y) / 2)));
        assert!(looks_like_photograph(&picture(512, |x, y| hills(x, y) + random.usize(..55))));
    }

    #[test]
    fn fills_do_not() {
        assert!(!looks_like_photograph(&picture(512, |x, y| if y > x {
            x / 64 * 25
        } else {
            255
        })));
    }

    #[test]
    fn one_line_of_print_makes_a_document_of_shaded_paper() {
        assert!(!looks_like_photograph(&in_lamplight(|x, y| x % 9 < 3 && (200..222).contains(&y))));
    }

    #[test]
    fn a_photographed_qr_code_is_a_document_at_any_size() {
        for module in [3, 8, 20] {
            let is_ink =
                |x, y| fastrand::Rng::with_seed((y / module * 999 + x / module) as u64).bool();
            assert!(!looks_like_photograph(&in_lamplight(is_ink)), "{module}");
        }
    }

    #[test]
    fn shades_too_faint_for_a_photograph_are_reported_as_lost() {
        let is_reported = |grey: &GreyPage| loses_shades(grey, &adaptive(grey));
        let faint = picture(512, |x, y| 225 + hills(x, y) / 9);
        assert!(!looks_like_photograph(&faint) && is_reported(&faint));
        assert!(!is_reported(&in_lamplight(|x, y| x % 9 < 3 && (200..222).contains(&y))));
    }
}
