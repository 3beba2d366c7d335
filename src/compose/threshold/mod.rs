//! Tells ink from paper.

mod fills;
mod window;

use fills::Fills;

use crate::page::GreyPage;

/// Below this share of the page's white, in percent, nothing is paper however deep the shadow.
const DARKEST_PAPER: i32 = 13;
/// A mark counts if it is this many percent darker than its paper, beyond what noise explains.
const FAINTEST_MARK: i32 = 12;
/// A stroke ends this many percent of the way from its darkest pixel to the paper.
const STROKE_EDGE: i32 = 55;
/// JPEG surrounds a stroke with ripples of up to this many percent of its darkness.
const RIPPLE: i32 = 28;
/// A pixel this many percent darker than the paper on both its sides is a hairline.
const HAIRLINE: i32 = 20;
/// The thickness of a pale area's outline, in pixels.
const OUTLINE: usize = 2;

/// Packed rows in which all that is below `level` is black.
pub(super) fn fixed(grey: &GreyPage, level: u8) -> Vec<u8> {
    pack(grey, |x, y| grey.pixels[y * grey.width as usize + x] < level)
}

/// Packed rows in which all that is darker than the paper around it is black.
///
/// Each stroke is cut relative to its own darkness, so grey print comes out as clear as black.
pub(super) fn adaptive(grey: &GreyPage) -> Vec<u8> {
    let (width, pixels) = (grey.width as usize, grey.pixels.as_slice());
    let paper = window::without_strokes(pixels, width);
    let darkest = window::darkest_nearby(pixels, width);
    let strongest = window::darkest_around(&darkest, width);
    // The lower bound keeps a picture that is dark all over from passing for dim paper.
    let white = percentile(paper.iter().copied(), 99).max(96);
    // The paper level rides on the peaks of the noise, so most pixels are this far below it.
    let depths = paper.iter().zip(pixels).map(|(paper, &pixel)| paper.saturating_sub(pixel));
    let noise = percentile(depths, 50).min(white / 10);
    let fills = Fills::find(pixels, &paper, width, white);
    let always_black = white * DARKEST_PAPER / 100;

    pack(grey, |x, y| {
        let at = y * width + x;
        let pixel = i32::from(pixels[at]);
        if pixel < always_black.max(fills.dark_below(x, y))
            || is_outline(grey, x, y, fills.pale_below(x, y))
        {
            return true;
        }
        let (paper, darkest) = (i32::from(paper[at]) - noise, i32::from(darkest[at]));
        if pixel >= paper || paper - darkest < paper * FAINTEST_MARK / 100 + noise * 2 {
            return false;
        }
        if (paper - pixel) * 100 < (paper - i32::from(strongest[at])) * RIPPLE {
            return false;
        }
        // A thin line beside a dark stroke would be lost to that stroke's threshold.
        let is_hairline = |step: usize| {
            let side =
                |at: Option<usize>| at.and_then(|at| pixels.get(at)).map_or(0, |&p| p.into());
            let lighter = |distance| side(at.checked_sub(distance)).min(side(Some(at + distance)));
            let depth = lighter(step).max(lighter(2 * step)) - pixel;
            lighter(step) >= pixel && depth > paper * HAIRLINE / 100 + noise * 2
        };
        (pixel - darkest) * 100 < (paper - darkest) * STROKE_EDGE
            || is_hairline(1)
            || is_hairline(width)
    })
}

/// Whether the pixel is below `limit`, and at the edge of all that is.
fn is_outline(grey: &GreyPage, x: usize, y: usize, limit: u8) -> bool {
    let (width, height) = (grey.width as usize, grey.height as usize);
    let is_below = |(x, y): (usize, usize)| grey.pixels[y * width + x] < limit;
    is_below((x, y)) && {
        let (left, right) = (x.saturating_sub(OUTLINE), (x + OUTLINE).min(width - 1));
        let (top, bottom) = (y.saturating_sub(OUTLINE), (y + OUTLINE).min(height - 1));
        ![(left, y), (right, y), (x, top), (x, bottom)].into_iter().all(is_below)
    }
}

fn pack(grey: &GreyPage, is_black: impl Fn(usize, usize) -> bool) -> Vec<u8> {
    let stride = grey.width.div_ceil(8) as usize;
    let mut packed = vec![0; stride * grey.height as usize];
    for (y, row) in packed.chunks_exact_mut(stride).enumerate() {
        for x in (0..grey.width as usize).filter(|&x| is_black(x, y)) {
            row[x / 8] |= 0x80 >> (x % 8);
        }
    }
    packed
}

/// The level that this many percent of the values do not exceed, judged from a sample.
fn percentile(values: impl Iterator<Item = u8>, percent: u64) -> i32 {
    let mut counts = [0_u64; 256];
    values.step_by(13).for_each(|value| counts[usize::from(value)] += 1);
    let wanted = (counts.iter().sum::<u64>() * percent).div_ceil(100);
    let running = counts.iter().scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    running.take_while(|&sum| sum < wanted).count() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 240;

    /// Checks every pixel of a picture that gives, for each, its grey and whether it is ink.
    #[track_caller]
    fn assert_separates(mut picture: impl FnMut(usize, usize) -> (u8, bool)) {
        let (pixels, ink): (Vec<u8>, Vec<bool>) =
            (0..SIZE * SIZE).map(|at| picture(at % SIZE, at / SIZE)).unzip();
        let size = SIZE as u32;
        let packed = adaptive(&GreyPage { width: size, height: size, pixels, resolution: None });
        let is_wrong = |&at: &usize| (packed[at / 8] & (0x80 >> (at % 8)) != 0) != ink[at];
        let wrong: Vec<_> =
            (0..ink.len()).filter(is_wrong).map(|at| (at % SIZE, at / SIZE)).collect();
        assert!(wrong.is_empty(), "{} wrong, from {:?}", wrong.len(), wrong[0]);
    }

    fn is_stroke(x: usize, y: usize) -> bool {
        x % 20 / 3 == 3 && (8..22).contains(&(y % 30))
    }

    fn is_in_box(x: usize, y: usize) -> bool {
        (41..199).contains(&x) && (62..179).contains(&y)
    }

    #[test]
    fn print_in_a_soft_and_noisy_shadow_is_black_on_white() {
        let mut random = fastrand::Rng::with_seed(4);
        assert_separates(|x, y| {
            let light = 230 - x * 170 / SIZE;
            let level = if is_stroke(x, y) { light / 5 } else { light };
            (level as u8 + random.u8(..10), is_stroke(x, y))
        });
    }

    #[test]
    fn the_hard_edge_of_a_shadow_over_print_leaves_no_line() {
        assert_separates(|x, y| {
            let light = if x > 102 + y / 60 { 80 } else { 240 };
            (if is_stroke(x, y) { light / 5 } else { light }, is_stroke(x, y))
        });
    }

    #[test]
    fn pale_grey_print_is_kept() {
        assert_separates(|x, y| (if is_stroke(x, y) { 200 } else { 255 }, is_stroke(x, y)));
    }

    #[test]
    fn a_tint_behind_print_turns_white() {
        assert_separates(|x, y| match (is_stroke(x, y), is_in_box(x, y)) {
            (true, _) => (0, true),
            (_, true) => (190, false),
            _ => (255, false),
        });
    }

    #[test]
    fn a_pale_shape_with_no_print_on_it_keeps_its_outline() {
        for level in [170, 190, 210] {
            assert_separates(|x, y| {
                let is_inside = (43..197).contains(&x) && (64..177).contains(&y);
                (if is_in_box(x, y) { level } else { 255 }, is_in_box(x, y) && !is_inside)
            });
        }
    }

    #[test]
    fn a_dark_box_stays_solid_around_its_white_print() {
        for level in [10, 70, 110, 150] {
            assert_separates(|x, y| {
                let is_ink = is_in_box(x, y) && !is_stroke(x, y);
                (if is_ink { level } else { 255 }, is_ink)
            });
        }
    }

    #[test]
    fn black_rules_do_not_make_paper_of_a_bar_with_white_print() {
        assert_separates(|x, y| match (is_in_box(x, y), x) {
            (true, 170..172) => (0, true),
            (true, _) if !(65..176).contains(&y) => (0, true),
            (true, 60..140) if x % 8 < 3 && (100..120).contains(&y) => (255, false),
            (true, _) => (110, true),
            _ => (255, false),
        });
    }

    #[test]
    fn a_faint_hairline_runs_right_up_to_a_black_stroke() {
        assert_separates(|x, y| match (x, y) {
            (100..104, _) => (0, true),
            (_, 50) => (180, true),
            _ => (255, false),
        });
    }
}
