//! Tells ink from paper.

mod cells;
mod fills;
mod hues;
mod insets;
mod light_print;
mod photograph;
mod print;
mod qr_codes;
mod strokes;
mod window;

use cells::CELL;
use fills::Fills;
pub(super) use hues::reveal_coloured_print;
pub(super) use photograph::{looks_like_photograph, loses_shades};
use strokes::Strokes;

use super::dither;
use crate::page::GreyPage;

/// Below this share of the page's white, in percent, nothing is paper however deep the shadow.
const DARKEST_PAPER: i32 = 13;
/// The thickness of a pale area's outline, in pixels.
const OUTLINE: usize = 2;
/// One pixel in so many tells a page's white and its noise.
const SAMPLE_STEP: usize = 13;

/// Packed rows in which all that is below `level` is black.
pub(super) fn fixed(grey: &GreyPage, level: u8) -> Vec<u8> {
    let mut packer = Packer::new(grey);
    for row in grey.pixels.chunks_exact(grey.width as usize) {
        packer.push(|black| {
            black.iter_mut().zip(row).for_each(|(black, &pixel)| *black = (pixel < level).into())
        });
    }
    packer.packed
}

/// Packed rows in which all that is darker than the paper around it is black.
pub(super) fn adaptive(grey: &GreyPage) -> Vec<u8> {
    let (width, pixels) = (grey.width as usize, grey.pixels.as_slice());
    let paper = &window::without_strokes(pixels, width);
    let sample = || (0..pixels.len()).step_by(SAMPLE_STEP);
    // The lower bound keeps a picture that is dark all over from passing for dim paper.
    let white = percentile(sample().map(|at| paper[at]), 99).max(96);
    // The paper level rides on the peaks of the noise, so most pixels are this far below it.
    let depths = sample().map(|at| paper[at].saturating_sub(pixels[at]));
    let noise = percentile(depths, 50).min(white / 10) as u8;
    let fills = Fills::find(pixels, paper, width, white);
    let always_black = (white * DARKEST_PAPER / 100) as u8;

    let (mut packer, mut windows) = (Packer::new(grey), window::Darkest::new(width));
    for rows in window::bands(grey.height as usize) {
        let (darkest, strongest) = windows.of(pixels, rows.clone());
        let band_start = rows.start * width;
        let strokes = Strokes { pixels, width, paper, noise, band_start, darkest, strongest };
        for y in rows {
            let row = &pixels[y * width..][..width];
            packer.push(|black| {
                for (black, &pixel) in black.iter_mut().zip(row) {
                    *black = (pixel < always_black).into();
                }
                strokes.mark(y, black);
                for (left, dark, pale) in fills.cells_of_row(y) {
                    for x in left..width.min(left + CELL) {
                        black[x] |= u8::from(
                            row[x] < dark || (row[x] < pale && is_at_edge(grey, x, y, pale)),
                        );
                    }
                }
            });
        }
    }
    qr_codes::find(grey).iter().for_each(|code| code.draw(grey, &mut packer.packed));
    packer.packed
}

/// Whether a page of print has photographs on it.
pub(super) fn bears_photographs(grey: &GreyPage) -> bool {
    !insets::find(grey).is_empty()
}

/// As [`adaptive`], but any photograph on the page is dithered.
pub(super) fn adaptive_with_photographs(grey: &GreyPage) -> Vec<u8> {
    let (mut packed, stride) = (adaptive(grey), grey.width.div_ceil(8) as usize);
    for (xs, ys) in insets::find(grey) {
        let dots = dither::diffuse(&insets::part(grey, xs.clone(), ys.clone()));
        for (y, dots) in ys.zip(dots.chunks_exact(xs.len().div_ceil(8))) {
            for (at, x) in xs.clone().enumerate() {
                set_pixel(&mut packed[y * stride..], x, dots[at / 8] << (at % 8) >= 0x80);
            }
        }
    }
    packed
}

fn set_pixel(row: &mut [u8], x: usize, is_black: bool) {
    row[x / 8] = row[x / 8] & !(0x80 >> (x % 8)) | u8::from(is_black) << (7 - x % 8);
}

/// Whether a pixel is at the edge of all that is below `limit`.
fn is_at_edge(grey: &GreyPage, x: usize, y: usize, limit: u8) -> bool {
    let (width, height) = (grey.width as usize, grey.height as usize);
    let (left, right) = (x.saturating_sub(OUTLINE), (x + OUTLINE).min(width - 1));
    let (top, bottom) = (y.saturating_sub(OUTLINE), (y + OUTLINE).min(height - 1));
    let around = [(left, y), (right, y), (x, top), (x, bottom)];
    around.iter().any(|(x, y)| grey.pixels[y * width + x] >= limit)
}

/// Packs rows that are first made at a byte a pixel.
struct Packer {
    width: usize,
    row: Vec<[u8; 8]>,
    packed: Vec<u8>,
}

impl Packer {
    fn new(grey: &GreyPage) -> Self {
        let (width, stride) = (grey.width as usize, grey.width.div_ceil(8) as usize);
        Self {
            width,
            row: vec![[0; 8]; stride],
            packed: Vec::with_capacity(stride * grey.height as usize),
        }
    }

    /// `make` sets every pixel, to 1 for black or 0 for white.
    fn push(&mut self, make: impl FnOnce(&mut [u8])) {
        make(&mut self.row.as_flattened_mut()[..self.width]);
        // The product gathers the low bits of eight bytes in its top byte.
        let gather =
            |&eight| (u64::from_le_bytes(eight).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8;
        self.packed.extend(self.row.iter().map(gather));
    }
}

/// The level that this many percent of the values do not exceed.
fn percentile(values: impl Iterator<Item = u8>, percent: u64) -> i32 {
    let mut counts = [0_u64; 256];
    values.for_each(|value| counts[usize::from(value)] += 1);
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

    fn is_lettering(x: usize, y: usize, top: usize) -> bool {
        (60..180).contains(&x) && x % 9 < 3 && (top..top + 20).contains(&y)
    }

    #[test]
    fn a_pale_bar_turns_black_around_its_white_print() {
        for level in [170, 190, 215] {
            assert_separates(|x, y| {
                let is_ink = is_in_box(x, y) && !is_lettering(x, y, 100);
                (if is_ink { level } else { 255 }, is_ink)
            });
        }
    }

    #[test]
    fn black_and_white_print_on_one_fill_both_stand_out() {
        let grey = |x, y| match (is_lettering(x, y, 80), is_lettering(x, y, 140)) {
            (_, true) => 0,
            (false, _) if is_in_box(x, y) => 140,
            _ => 255,
        };
        let (size, pixels) =
            (SIZE as u32, (0..SIZE * SIZE).map(|at| grey(at % SIZE, at / SIZE)).collect());
        let packed = adaptive(&GreyPage { width: size, height: size, pixels, resolution: None });
        let is_black = |x: usize, y: usize| packed[(y * SIZE + x) / 8] << (x % 8) >= 0x80;
        assert!(
            (60..180).all(|x| is_black(x, 90) != (x % 9 < 3) && is_black(x, 150) == (x % 9 < 3))
        );
    }

    #[test]
    fn empty_white_boxes_do_not_blacken_the_tint_of_a_form() {
        assert_separates(|x, y| {
            match (is_lettering(x, y, 80), x % 40 < 22 && (130..152).contains(&y)) {
                (true, _) => (0, true),
                (_, false) if is_in_box(x, y) && x < 198 => (200, false),
                _ => (255, false),
            }
        });
    }

    #[test]
    fn the_blocks_of_a_pale_qr_code_are_solid() {
        assert_separates(|x, y| {
            let (column, row) = ((x / 8).wrapping_sub(4), (y / 8).wrapping_sub(4));
            let rings =
                [(3, 3), (17, 3), (3, 17)].map(|(x, y)| column.abs_diff(x).max(row.abs_diff(y)));
            let is_ink = match rings.into_iter().min() {
                Some(ring @ ..=4) => ring != 2 && ring != 4,
                _ => column.max(row) < 21 && (column / 2 + row / 3) % 2 == 0,
            };
            (if is_ink { 180 } else { 255 }, is_ink)
        });
    }

    #[test]
    fn pictures_of_any_size_and_content_are_taken() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let (width, height, run) =
                (random.u32(1..150), random.u32(1..150), random.usize(1..40));
            let runs = std::iter::repeat_with(|| [0, 120, 200, 255][random.usize(..4)]);
            let pixels =
                runs.flat_map(|grey| vec![grey; run]).take((width * height) as usize).collect();
            let grey = GreyPage { width, height, pixels, resolution: None };
            assert_eq!(
                adaptive_with_photographs(&grey).len(),
                (width.div_ceil(8) * height) as usize
            );
        }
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
