//! Makes the photographs, scans and drawings on a page black and white, each as a whole.

use super::area::Area;
use super::canvas::Canvas;
use super::mask::Mask;
use super::painter::Painter;
use super::pixel::{Pixel, Rgba};
use crate::compose::options::Mode;
use crate::compose::{dither, threshold};
use crate::page::GreyPage;

/// So many pixels of the paper around a picture show the threshold what white is.
const MARGIN: i32 = 10;
/// A picture is a drawing if one part in so many is pure white, which no photograph of paper is.
const WHITE_PART: usize = 4;
/// A drawing's dots keep this many pixels away from its ink, which may be print.
const CLEARING: i32 = 6;

pub(super) struct Pictures {
    pub ink: Mask,
    pub dithered: Mask,
    /// Where the threshold has left a drawing white. Its tints mean something, unlike a scan's shadows.
    pub drawn: Mask,
}

impl Pictures {
    /// `within` holds them all.
    pub fn of(painter: &Painter, within: Area, mode: Mode) -> Self {
        let room = if painter.pictures().is_empty() { Area::default() } else { within };
        let [mut ink, mut dithered, mut drawings] = [(); 3].map(|()| Mask::empty(room));
        let areas = painter.pictures().iter().map(|area| area.grown(MARGIN).intersect(room));
        for area in areas.filter(|area| !area.is_empty()) {
            let grey = grey(painter.canvas(), area, |pixel| pixel.ground);
            let thresholded = match mode {
                Mode::Auto if threshold::looks_like_photograph(&grey) => None,
                Mode::Auto => Some(threshold::adaptive_with_photographs(&grey))
                    .filter(|packed| !threshold::loses_shades(&grey, packed)),
                _ => Some(threshold::adaptive(&grey)),
            };
            let is_dithered = thresholded.is_none();
            let is_drawing = !is_dithered
                && area.rect().area() < painter.bounds().rect().area() / 2.0
                && grey.pixels.iter().filter(|&&level| level == u8::MAX).count() * WHITE_PART
                    > grey.pixels.len();
            let packed = thresholded.unwrap_or_else(|| dither::diffuse(&grey));
            let own = Mask::from_packed(grey.width, grey.height, &packed);
            for (word, y) in area.rows().flat_map(|y| area.words().map(move |word| (word, y))) {
                let all_if = |holds: bool| if holds { area.bits_of(word) } else { 0 };
                ink.insert_bits(word, y, own.bits_from(word * 64 - area.left, y - area.top));
                dithered.insert_bits(word, y, all_if(is_dithered));
                drawings.insert_bits(word, y, all_if(is_drawing));
            }
        }
        let near_ink = ink.spread(CLEARING, CLEARING);
        let drawn =
            Mask::from_words(room, |word, y| drawings.word(word, y) & !near_ink.word(word, y));
        Self { ink, dithered, drawn }
    }
}

/// The brightness of one of each pixel's colours.
pub(super) fn grey(canvas: &Canvas, area: Area, layer: impl Fn(&Pixel) -> Rgba) -> GreyPage {
    let (width, height) = (area.width(), area.height());
    let mut pixels = Vec::with_capacity(width as usize * height as usize);
    for (word, y) in area.rows().flat_map(|y| area.words().map(move |word| (word, y))) {
        let places =
            (area.left - word * 64).max(0) as usize..(area.right - word * 64).min(64) as usize;
        pixels.extend(canvas.block(word, y)[places].iter().map(|pixel| layer(pixel).luma()));
    }
    GreyPage { width, height, pixels, resolution: None }
}
