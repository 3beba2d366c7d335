//! Cutting a rectangle out of a page, or setting a page on a larger one.

use crate::{Page, PageError};

/// What a frame of this size shows when its corner lies at `(left, top)` on the page. All beyond
/// the page's edges is white, so a negative corner adds a margin.
pub(crate) fn window(
    page: &Page,
    (left, top): (i64, i64),
    (width, height): (u32, u32),
) -> Result<Page, PageError> {
    let blank = Page::blank(width, height, page.resolution())?;
    let (stride, mut data) = (blank.stride(), blank.into_data());
    let (first_byte, shift) = (left.div_euclid(8), left.rem_euclid(8));
    for (y, framed) in (top..).zip(data.chunks_exact_mut(stride)) {
        let Some(y) = u32::try_from(y).ok().filter(|&y| y < page.height()) else { continue };
        let row = page.row(y);
        let byte = |x: i64| usize::try_from(x).ok().and_then(|x| row.get(x)).copied().unwrap_or(0);
        for (x, framed) in (first_byte..).zip(framed) {
            *framed = (u16::from_be_bytes([byte(x), byte(x + 1)]) << shift >> 8) as u8;
        }
    }
    Page::from_packed(width, height, page.resolution(), data)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Colour, Resolution};

    #[test]
    fn moves_every_pixel_by_the_corner_whatever_its_sign() {
        let mut random = fastrand::Rng::with_seed(1);
        let pixels = std::iter::repeat_with(|| random.u8(..)).take(3 * 5).collect();
        let page = Page::from_packed(21, 5, Resolution::FINE, pixels).unwrap();
        for (left, top) in (-12..25).zip((-3..7).cycle()) {
            let framed = window(&page, (left, top), (27, 6)).unwrap();
            for (x, y) in (0..27).flat_map(|x| (0..6).map(move |y| (x, y))) {
                let source = u32::try_from(left + x).ok().zip(u32::try_from(top + y).ok());
                let expected = source.map_or(Colour::White, |(x, y)| page.pixel(x, y));
                assert_eq!(framed.pixel(x as u32, y as u32), expected, "{left} {top}");
            }
        }
    }
}
