//! Telling the empty back of a sheet from a page with little on it.

use crate::Page;

/// The band along each edge where the sheet's own shadow falls, in pixels of a fine page: 4 mm.
const MARGIN: usize = 32;
/// The side of the squares in which ink is counted: 4 mm again.
const TILE: usize = 32;
/// More ink than a speck of dust makes, and less than one small digit.
const INK_IN_A_MARK: u32 = 20;

/// Errs towards keeping the page: one mark anywhere inside the margins is enough.
pub(super) fn looks_blank(page: &Page) -> bool {
    let rows: Vec<_> = page.rows().collect();
    let (stride, edge) = (page.stride(), MARGIN / 8);
    if rows.len() <= 2 * MARGIN || stride <= 2 * edge {
        return page.is_blank();
    }
    rows[MARGIN..rows.len() - MARGIN].chunks(TILE).all(|band| {
        let mut ink = vec![0; stride];
        for row in band {
            for (column, byte) in row[edge..stride - edge].iter().enumerate() {
                ink[column / (TILE / 8)] += byte.count_ones();
            }
        }
        ink.iter().all(|&pixels| pixels < INK_IN_A_MARK)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Colour, Resolution};

    fn paint(page: &mut Page, (left, top): (u32, u32), (width, height): (u32, u32)) {
        for y in top..top + height {
            (left..left + width).for_each(|x| page.set_pixel(x, y, Colour::Black));
        }
    }

    #[test]
    fn dust_and_edge_shadows_are_blank_but_one_small_stroke_is_not() {
        let mut page = Page::blank(1728, 2292, Resolution::FINE).unwrap();
        paint(&mut page, (0, 0), (20, 2292));
        paint(&mut page, (0, 2280), (1728, 12));
        (1..20).for_each(|speck| paint(&mut page, (speck * 80, speck * 110), (3, 3)));
        assert!(looks_blank(&page));
        paint(&mut page, (900, 2190), (3, 20));
        assert!(!looks_blank(&page));
    }
}
