//! Telling print from dust and shadows: is a page blank, and does it go on beyond the scan?

use std::ops::Range;

use crate::station::paper::UNITS_PER_INCH;
use crate::{Page, Resolution};

/// The band along each edge where the sheet's own shadow falls, in pixels of a fine page: 4 mm.
const MARGIN: u32 = 32;
/// The side of the squares in which ink is counted: 4 mm again.
const TILE: u32 = 32;
/// More ink than a speck of dust makes, and less than one small digit.
const INK_IN_A_MARK: u32 = 20;

/// Errs towards keeping the page: one mark anywhere inside the margins is enough.
pub(super) fn looks_blank(page: &Page) -> bool {
    let margin = scaled(MARGIN, page);
    if page.height() <= 2 * margin || page.width() <= 2 * MARGIN {
        return page.is_blank();
    }
    let (tile, end) = (scaled(TILE, page), page.height() - margin);
    (margin..end).step_by(tile as usize).all(|top| marks_in(page, top..end.min(top + tile)) == 0)
}

/// Whether the page fills an area of this length, in hundredths of a millimetre, and has print
/// from 9 to 3 mm before its end, where a whole sheet has its margin.
pub(super) fn looks_cut_off(page: &Page, length: u32) -> bool {
    /// More than the shadows of the sheet's sides can make.
    const MARKS_IN_A_LINE: usize = 5;
    let rows = |length: u32| {
        u64::from(length) * u64::from(page.resolution().y()) / u64::from(UNITS_PER_INCH)
    };
    let before_the_end = |length| page.height().saturating_sub(rows(length) as u32);
    // Fitting Letter to the width of a fax shortens it a little.
    u64::from(page.height()) >= rows(length) * 985 / 1000
        && marks_in(page, before_the_end(900)..before_the_end(300)) >= MARKS_IN_A_LINE
}

/// How many tiles of a band, between the margins, hold a mark.
fn marks_in(page: &Page, band: Range<u32>) -> usize {
    let mut ink = vec![0; page.stride()];
    for y in band {
        ink.iter_mut().zip(page.row(y)).for_each(|(ink, byte)| *ink += byte.count_ones());
    }
    let edge = MARGIN as usize / 8;
    let inside = ink.get(edge..ink.len().saturating_sub(edge)).unwrap_or_default();
    let least = scaled(INK_IN_A_MARK, page);
    inside.chunks(TILE as usize / 8).filter(|tile| tile.iter().sum::<u32>() >= least).count()
}

/// A count of a fine page's rows or pixels, for a page whose rows may be coarser or finer.
fn scaled(count: u32, page: &Page) -> u32 {
    (count * page.resolution().y()).div_ceil(Resolution::FINE.y())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;

    fn paint(page: &mut Page, (left, top): (u32, u32), (width, height): (u32, u32)) {
        for y in top..top + height {
            (left..left + width).for_each(|x| page.set_pixel(x, y, Colour::Black));
        }
    }

    /// An A4 page with nothing but dust, and shadows along three edges.
    fn dusty() -> Page {
        let mut page = Page::blank(1728, 2292, Resolution::FINE).unwrap();
        paint(&mut page, (0, 0), (20, 2292));
        paint(&mut page, (1720, 0), (8, 2292));
        paint(&mut page, (0, 2280), (1728, 12));
        (1..20).for_each(|speck| paint(&mut page, (speck * 80, speck * 110), (3, 3)));
        page
    }

    #[test]
    fn dust_and_edge_shadows_are_blank_but_one_small_stroke_is_not() {
        let mut page = dusty();
        assert!(looks_blank(&page));
        paint(&mut page, (900, 2190), (3, 20));
        assert!(!looks_blank(&page));
    }

    #[test]
    fn a_small_stroke_near_the_edge_counts_at_standard_resolution_too() {
        let mut page = Page::blank(1728, 1146, Resolution::STANDARD).unwrap();
        paint(&mut page, (900, 20), (2, 8));
        assert!(!looks_blank(&page));
    }

    #[test]
    fn only_print_at_the_very_end_of_the_area_means_a_cut() {
        let mut page = dusty();
        paint(&mut page, (1685, 0), (6, 2292));
        assert!(!looks_cut_off(&page, 29_700));
        (10..30).for_each(|letter| paint(&mut page, (letter * 16, 2240), (3, 20)));
        assert!(looks_cut_off(&page, 29_700));
        assert!(!looks_cut_off(&page, 35_560));
    }
}
