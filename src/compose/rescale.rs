//! Resizes a black and white page on its packed rows.
//!
//! Each new pixel takes the old one at its centre, which keeps the weight of print. A line that
//! falls between two centres is then put back, one pixel thick.

use std::ops::Range;

use super::fit::Placement;
use crate::page::limits;
use crate::{Page, PageError, Resolution, codec};

/// The page stretched or shrunk to this many pixels, with its thin lines kept.
pub(crate) fn rescale(
    page: &Page,
    width: u32,
    height: u32,
    resolution: Resolution,
) -> Result<Page, PageError> {
    place(page, Placement { turned: false, width, height, page_width: width, resolution })
}

/// The page, already turned, resized to its placement and centred.
pub(super) fn place(page: &Page, to: Placement) -> Result<Page, PageError> {
    limits::check_size(to.page_width, to.height)?;
    let stride = to.page_width.div_ceil(8) as usize;
    let mut data = vec![0; stride * to.height as usize];
    let (mut above, mut merged) = (vec![0; page.stride()], vec![0; page.stride()]);
    for y in 0..to.height {
        merge_rows(page, y, to.height, &above, &mut merged);
        let start = y as usize * stride;
        if y > 0 && merged == above {
            data.copy_within(start - stride..start, start);
        } else if page.width() == to.width && to.width == to.page_width {
            data[start..][..stride].copy_from_slice(&merged);
        } else {
            resize_row(&merged, page.width(), to, &mut data[start..][..stride]);
        }
        std::mem::swap(&mut above, &mut merged);
    }
    Page::from_packed(to.page_width, to.height, to.resolution, data)
}

/// Makes row `y` of `height`, still at the page's own width. `above` is the row made before it.
fn merge_rows(page: &Page, y: u32, height: u32, above: &[u8], merged: &mut [u8]) {
    let old_row = |half_rows: u32| {
        (u64::from(half_rows) * u64::from(page.height()) / (2 * u64::from(height))) as u32
    };
    let centre = old_row(2 * y + 1);
    merged.copy_from_slice(page.row(centre));
    if height >= page.height() {
        return;
    }
    let below = (y + 1 < height).then(|| page.row(old_row(2 * y + 3)));
    for skipped in (old_row(2 * y)..old_row(2 * y + 2)).filter(|&row| row != centre) {
        let rows = page.row(skipped).iter().zip(page.row(centre));
        for (x, (merged, (&skipped_byte, &sampled))) in merged.iter_mut().zip(rows).enumerate() {
            let below = below.map_or(0, |row| row[x]);
            let neighbour = if skipped < centre { above[x] } else { below };
            let lost_line = skipped_byte & !neighbour;
            let lost_gap = !skipped_byte & sampled & above[x] & below;
            *merged = (*merged | lost_line) & !lost_gap;
        }
    }
}

fn resize_row(row: &[u8], width: u32, to: Placement, resized: &mut [u8]) {
    let margin = (to.page_width - to.width) / 2;
    // Widths have 16 bits, so the products fit.
    let nearest_edge = |x: u32| margin + (x * to.width + width / 2) / width;
    let pixel_at = |x: u32| margin + x * to.width / width;
    let (mut end, mut previous) = (0, 0..0);
    for (index, run) in codec::runs(row, width).enumerate() {
        let start = end;
        end += run;
        if index % 2 == 0 || run == 0 {
            continue;
        }
        let mut span = nearest_edge(start)..nearest_edge(end);
        if span.is_empty() {
            span = pixel_at(start)..pixel_at(start) + 1;
        }
        let gap_is_lost = span.start == previous.end && !previous.is_empty();
        if gap_is_lost && span.len() > 1 {
            span.start += 1;
        } else if gap_is_lost && previous.len() > 1 {
            resized[(previous.end as usize - 1) / 8] &= !(0x80 >> ((previous.end - 1) % 8));
        }
        paint(resized, &span);
        previous = span;
    }
}

fn paint(row: &mut [u8], span: &Range<u32>) {
    let (first, last) = (span.start as usize / 8, (span.end as usize - 1) / 8);
    let (head, tail) = (0xFF >> (span.start % 8), 0xFF << (7 - (span.end - 1) % 8));
    if first == last {
        row[first] |= head & tail;
    } else {
        row[first] |= head;
        row[first + 1..last].fill(0xFF);
        row[last] |= tail;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour::{self, Black, White};

    fn drawn(width: u32, height: u32, is_black: impl Fn(u32, u32) -> bool) -> Page {
        let mut page = Page::blank(width, height, Resolution::FINE).unwrap();
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            page.set_pixel(x, y, if is_black(x, y) { Black } else { White });
        }
        page
    }

    /// How many pixels of a colour the middle row and the middle column have.
    fn crossings(page: &Page, colour: Colour) -> (usize, usize) {
        let across = (0..page.width()).filter(|&x| page.pixel(x, page.height() / 2) == colour);
        let down = (0..page.height()).filter(|&y| page.pixel(page.width() / 2, y) == colour);
        (across.count(), down.count())
    }

    #[test]
    fn a_hairline_of_either_colour_stays_one_pixel_thick_wherever_it_falls() {
        for size in [20, 33, 50, 71, 99] {
            for at in 10..40 {
                let mut page = drawn(100, 100, |x, y| x == at || y == at);
                for colour in [Black, White] {
                    let small = rescale(&page, size, size, Resolution::FINE).unwrap();
                    assert_eq!(crossings(&small, colour), (1, 1), "{colour:?} {at} at {size}");
                    page.invert();
                }
            }
        }
    }

    #[test]
    fn thick_strokes_keep_their_weight() {
        let page = drawn(600, 600, |x, y| (7..37).contains(&x) || (101..131).contains(&y));
        assert_eq!(
            crossings(&rescale(&page, 200, 100, page.resolution()).unwrap(), Black),
            (10, 5)
        );
    }

    #[test]
    fn enlarging_by_whole_numbers_repeats_pixels() {
        let pattern = |x: u32, y: u32| (x * x + y * 3) % 7 < 3;
        let large = rescale(&drawn(37, 11, pattern), 111, 22, Resolution::FINE);
        assert_eq!(large, Ok(drawn(111, 22, |x, y| pattern(x / 3, y / 2))));
    }

    #[test]
    fn ink_survives_at_any_size() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let [width, height, new_width, new_height] = [(); 4].map(|()| random.u32(1..40));
            let dot = (random.u32(..width), random.u32(..height));
            let page = drawn(width, height, |x, y| (x, y) == dot);
            let resized = rescale(&page, new_width, new_height, Resolution::FINE).unwrap();
            assert!(!resized.is_blank(), "{dot:?} of {page:?} to {resized:?}");
        }
    }
}
