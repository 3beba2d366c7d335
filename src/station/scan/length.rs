//! Giving a shorter sheet its length back, when it was scanned in an area long enough for Legal.
//!
//! Scanners fill what lies beyond the sheet with white, grey or black, streaks and all. So the
//! filling is known by its sameness: it is the rows at the end that are like the last one.

use std::slice::ChunksExact;

use crate::page::GreyPage;
use crate::station::Paper;
use crate::station::paper::UNITS_PER_INCH;
use crate::{Page, PageError};

/// Grey levels: more than a sensor's noise, and less than pencil.
const CONTRAST: u8 = 32;
/// So many pixels of a row must differ from the last row's.
const LEAST_PIXELS: usize = 3;
/// What is kept below the last mark, in hundredths of a millimetre.
const SLACK: u32 = 200;

pub(super) fn trim_grey(mut grey: GreyPage) -> GreyPage {
    let Some(resolution) = grey.resolution else { return grey };
    let rows = grey.pixels.chunks_exact(grey.width as usize);
    let differing = |a: u8, b: u8| (a.abs_diff(b) > CONTRAST).into();
    let height = rows_to_keep(rows, resolution.y(), differing);
    grey.pixels.truncate(height * grey.width as usize);
    GreyPage { height: height as u32, ..grey }
}

pub(super) fn trim_page(page: Page) -> Result<Page, PageError> {
    let differing = |a: u8, b: u8| (a ^ b).count_ones() as usize;
    let height = rows_to_keep(page.rows(), page.resolution().y(), differing);
    let data = page.data()[..height * page.stride()].to_vec();
    Page::from_packed(page.width(), height as u32, page.resolution(), data)
}

/// Never fewer than A4 has. `differing` counts the pixels in which two bytes differ.
fn rows_to_keep(mut rows: ChunksExact<u8>, dpi: u32, differing: impl Fn(u8, u8) -> usize) -> usize {
    let in_rows =
        |length: u32| (u64::from(length) * u64::from(dpi) / u64::from(UNITS_PER_INCH)) as usize;
    let (all, a4) = (rows.len(), in_rows(Paper::A4.size().1));
    let Some(last) = rows.next_back() else { return all };
    // An image that is little longer than A4 has ended with its sheet.
    if all < a4.midpoint(in_rows(Paper::Legal.size().1)) {
        return all;
    }
    let has_marks = |row: &[u8]| {
        row.iter().zip(last).map(|(&a, &b)| differing(a, b)).sum::<usize>() >= LEAST_PIXELS
    };
    rows.rposition(has_marks).map_or(a4, |y| (y + 1 + in_rows(SLACK)).clamp(a4, all))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Colour, Resolution};

    /// A noisy scan at 100 dpi with a streak, in which the sheet has a faint mark and then ends.
    fn scan(height: u32, mark: u32, end: u32, filling: u8) -> GreyPage {
        let mut random = fastrand::Rng::with_seed(1);
        let level = |at: u32| match (at % 50, at / 50) {
            (40, _) => 90,
            (10..14, y) if y == mark => 170,
            (_, y) if y < end => 230,
            _ => filling,
        };
        let pixels = (0..50 * height).map(|at| level(at) + random.u8(..16)).collect();
        GreyPage { width: 50, height, pixels, resolution: Resolution::new(100, 100) }
    }

    #[test]
    fn takes_off_filling_of_any_shade_but_no_mark() {
        for filling in [0, 128, 230] {
            assert_eq!(trim_grey(scan(1400, 900, 1100, filling)).height, 1169);
            assert_eq!(trim_grey(scan(1400, 1300, 1400, filling)).height, 1308);
            assert_eq!(trim_grey(scan(1400, 1397, 1400, filling)).height, 1400);
            assert_eq!(trim_grey(scan(1200, 900, 1100, filling)).height, 1200);
        }
    }

    #[test]
    fn does_the_same_in_black_and_white() {
        let mut page = Page::blank(1728, 2744, Resolution::FINE).unwrap();
        assert_eq!(trim_page(page.clone()).unwrap().height(), 2291);
        (7..10).for_each(|x| page.set_pixel(x, 2600, Colour::Black));
        assert_eq!(trim_page(page).unwrap().height(), 2616);
    }
}
