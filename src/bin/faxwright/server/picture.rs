//! A page as a PNG file, for a browser.

use faxwright::{Colour, Page};
use png::{BitDepth, ColorType, Encoder};

use crate::failure::Failure;

/// Enough to know a form by, and too few to read it.
const THUMBNAIL_WIDTH: u32 = 112;
const THUMBNAIL_HEIGHT: u32 = 144;

/// Pixel for pixel, so its proportions are true only with the page's resolution.
pub fn whole(mut page: Page) -> Result<Vec<u8>, Failure> {
    page.invert();
    encode((page.width(), page.height()), BitDepth::One, page.data())
}

/// The top of the page in its true proportions, small and grey.
pub fn thumbnail(page: &Page) -> Result<Vec<u8>, Failure> {
    encode((THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT), BitDepth::Eight, &greys(page))
}

fn encode((width, height): (u32, u32), depth: BitDepth, rows: &[u8]) -> Result<Vec<u8>, Failure> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, width, height);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(depth);
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(rows)?;
        writer.finish()
    });
    written.map(|()| file).map_err(Failure::new)
}

fn greys(page: &Page) -> Vec<u8> {
    let across = f64::from(page.width()) / f64::from(THUMBNAIL_WIDTH);
    let down = across * f64::from(page.resolution().y()) / f64::from(page.resolution().x());
    let span = |cell: u32, step: f64, end: u32| {
        let start = (f64::from(cell) * step) as u32;
        start..((f64::from(cell + 1) * step) as u32).max(start.saturating_add(1)).min(end)
    };
    let grey = |column: u32, row: u32| {
        let (xs, ys) = (span(column, across, page.width()), span(row, down, page.height()));
        let area = (xs.len() * ys.len()).max(1);
        let black = |y| xs.clone().filter(|&x| page.pixel(x, y) == Colour::Black).count();
        // Print covers little of its line, and at its true grey would hardly show.
        let ink = (ys.map(black).sum::<usize>() as f64 / area as f64).powf(0.7);
        (255.0 * (1.0 - ink)).round() as u8
    };
    let row = |row| (0..THUMBNAIL_WIDTH).map(move |column| grey(column, row));
    (0..THUMBNAIL_HEIGHT).flat_map(row).collect()
}

#[cfg(test)]
mod tests {
    use faxwright::Resolution;

    use super::*;

    fn black_rows(width: u32, height: u32, resolution: Resolution) -> usize {
        let mut page = Page::blank(width, height, resolution).unwrap();
        page.invert();
        greys(&page).iter().filter(|&&grey| grey == 0).count() / THUMBNAIL_WIDTH as usize
    }

    #[test]
    fn a_thumbnail_has_the_proportions_of_the_paper_at_any_resolution() {
        assert_eq!(black_rows(1728, 980, Resolution::FINE), 67);
        assert_eq!(black_rows(1728, 490, Resolution::STANDARD), 67);
        assert_eq!(black_rows(1, 1, Resolution::new(72, 72).unwrap()), 112);
    }
}
