//! The two things that make a page costly without adding to what it says: dither and specks.

use crate::Page;

const TILE_BYTES: usize = 8;
const TILE_ROWS: usize = 32;
/// A tile is dithered if the colour changes at this share of its pixels, both across and down.
const DITHERED: f64 = 0.15;

/// Changes of colour along the rows, which are what the fax codings pay for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edges {
    pub all: u64,
    pub dithered: u64,
}

impl Edges {
    pub fn of(page: &Page) -> Self {
        let stride = page.stride();
        let mut edges = Self::default();
        for band in page.data().chunks(stride * TILE_ROWS) {
            for left in (0..stride).step_by(TILE_BYTES) {
                let (mut across, mut down, mut above) = (0, 0, word(&band[left..stride]));
                for row in band.chunks_exact(stride) {
                    let pixels = word(&row[left..]);
                    across += ((pixels ^ pixels >> 1) << 1).count_ones();
                    down += (pixels ^ above).count_ones();
                    above = pixels;
                }
                edges.all += u64::from(across);
                if f64::from(across.min(down)) >= DITHERED * (8 * TILE_BYTES * TILE_ROWS) as f64 {
                    edges.dithered += u64::from(across);
                }
            }
        }
        edges
    }
}

/// The first 64 pixels, made up with white.
fn word(bytes: &[u8]) -> u64 {
    (0..TILE_BYTES).fold(0, |word, n| word << 8 | u64::from(bytes.get(n).copied().unwrap_or(0)))
}

/// The page without the black pixels that touch no other, and how many they were.
pub fn without_specks(page: &Page) -> (Page, u64) {
    let mut specks = 0;
    let mut clean = page.data().to_vec();
    for (y, row) in (0u32..).zip(clean.chunks_exact_mut(page.stride())) {
        for (at, byte) in row.iter_mut().enumerate().filter(|(_, byte)| **byte != 0) {
            let around = |y: u32| three_bytes(page, y, at);
            let beside = around(y.wrapping_sub(1)) | around(y + 1);
            let columns = beside | around(y);
            let touching = ((beside | columns << 1 | columns >> 1) >> 8) as u8;
            specks += u64::from((*byte & !touching).count_ones());
            *byte &= touching;
        }
    }
    (same_width(page, clean), specks)
}

/// The byte `at` of a row between its two neighbours. All beyond the page is white.
fn three_bytes(page: &Page, y: u32, at: usize) -> u32 {
    let row = page.rows().nth(y as usize).unwrap_or_default();
    let bytes = [at.wrapping_sub(1), at, at + 1].map(|at| row.get(at).copied().unwrap_or(0));
    u32::from_be_bytes([0, bytes[0], bytes[1], bytes[2]])
}

/// A page as wide as this one, from one or two packed rows, or at most as many as it has.
pub fn same_width(page: &Page, rows: Vec<u8>) -> Page {
    let height = (rows.len() / page.stride()) as u32;
    Page::from_packed(page.width(), height, page.resolution(), rows)
        .expect("its size is within the limits")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Colour, Resolution};

    #[test]
    fn a_speck_touches_nothing_even_at_a_corner_or_across_bytes() {
        let mut page = Page::blank(24, 5, Resolution::FINE).unwrap();
        for (x, y) in [(7, 1), (8, 2), (15, 0), (16, 0)] {
            page.set_pixel(x, y, Colour::Black);
        }
        let clean = page.clone();
        for (x, y) in [(0, 0), (23, 4), (10, 2)] {
            page.set_pixel(x, y, Colour::Black);
        }
        assert_eq!(without_specks(&page), (clean, 3));
    }
}
