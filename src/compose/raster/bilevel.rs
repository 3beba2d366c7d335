//! Makes a painted page black and white, each thing by what it is.

use super::area::Area;
use super::canvas::{Colours, VISIBLE};
use super::mask::Mask;
use super::painter::Painter;
use super::pictures::{Pictures, grey};
use super::pixel::{Pixel, Rgba, Role};
use super::tints::{self, Edges};
use crate::compose::options::{ComposeOptions, Mode};
use crate::compose::{dither, threshold};

const PAPER: Pixel = Pixel::of(Rgba::WHITE, Role::Ground);
/// On a solid ground, print must differ by this much. Black on all but black is meant to be hidden.
const VISIBLE_ON_SOLID: u8 = 48;
/// On a picture, print that is lighter than this is white, and a ground that is darker may be black.
const MIDDLE: u8 = 150;
/// How many pixels across and down a tint's dots keep away from print, and all else that would
/// touch it.
const CLEARING: (i32, i32) = (20, 10);
const HALO: i32 = 2;
/// Dots fill only what has room for a square of twice this many pixels. A thin row of them beside a
/// line of print would pass for its punctuation.
const LEAST_DOTTED: i32 = 7;

/// The rows of the page, packed.
pub(in crate::compose) fn to_packed_rows(painter: &Painter, options: &ComposeOptions) -> Vec<u8> {
    let canvas = painter.canvas();
    let whole = || grey(canvas, canvas.area(), |pixel| pixel.shown);
    let coloured = match (options.threshold, options.mode) {
        _ if canvas.coloured().is_empty() => Mask::default(),
        (Some(level), _) => return threshold::fixed(&whole(), level),
        (None, Mode::Photo) => return dither::diffuse(&whole()),
        (None, mode) => Separation::of(painter, mode).ink(),
    };
    let (area, stride) = (coloured.area(), canvas.area().width().div_ceil(8) as usize);
    let mut packed = Vec::with_capacity(stride * canvas.area().height() as usize + 8);
    for (y, row) in (0..).zip(canvas.rows_of_bits()) {
        let start = packed.len();
        packed.extend(row.iter().flat_map(|[shown, _]| shown.to_be_bytes()));
        for word in area.words().filter(|_| area.rows().contains(&y)) {
            packed[start + word as usize * 8..][..8]
                .copy_from_slice(&coloured.word(word, y).to_be_bytes());
        }
        packed.truncate(start + stride);
    }
    packed
}

/// The things on the part of a page that has colours.
struct Separation {
    /// What is black of solid grounds and of pictures.
    ground: Mask,
    /// The tints that are shown by dots, and those dots.
    tinted: Mask,
    dots: Mask,
    edges: Edges,
    black_print: Mask,
    white_print: Mask,
    /// Print on a picture, which needs a rim of the other colour.
    rimmed_black: Mask,
    rimmed_white: Mask,
}

impl Separation {
    fn of(painter: &Painter, mode: Mode) -> Self {
        let canvas = painter.canvas();
        // Whole words, and room for the print that dots must keep away from.
        let near = canvas.coloured().grown(CLEARING.1);
        let area = Area { left: near.left & !63, right: (near.right + 63) & !63, ..near }
            .intersect(canvas.area());
        let pictures = Pictures::of(painter, area, mode);
        let mut masks = [(); 8].map(|()| Mask::empty(area));
        let background = tints::background(canvas);
        let is_dotted =
            |tint| mode == Mode::Auto && Some(tint) != background && tints::is_dotted(tint);
        for (word, y) in area.rows().flat_map(|y| area.words().map(move |word| (word, y))) {
            let mut found = [0; 8];
            let [ground, tinted, dots, black, white, rimmed_black, rimmed_white, pale] = &mut found;
            match canvas.colours(word, y) {
                Colours::Flat(flat) => {
                    let [shown, solid] = canvas.bits(word, y);
                    (*ground, *black, *white) = (solid, shown & !solid, solid & !shown);
                    if *flat != Rgba::WHITE && is_dotted(*flat) {
                        (*tinted, *dots) = (!solid, tints::dots(*flat, y));
                    }
                }
                Colours::Each(block) => {
                    let [picture, dithered, drawn] =
                        [&pictures.ink, &pictures.dithered, &pictures.drawn]
                            .map(|mask| mask.word(word, y));
                    for (place, pixel) in (0..).zip(&**block).filter(|(_, pixel)| **pixel != PAPER)
                    {
                        let (bit, contrast) =
                            (1 << (63 - place), pixel.shown.distance(pixel.ground));
                        let bit_if = |holds: bool| if holds { bit } else { 0 };
                        if pixel.is_picture {
                            let (is_print, is_light) =
                                (contrast >= VISIBLE, pixel.shown.luma() > MIDDLE);
                            let needs_rim = dithered & bit != 0 || pixel.ground.luma() < MIDDLE;
                            *ground |= picture & bit;
                            *white |= bit_if(is_print && is_light);
                            *black |= bit_if(is_print && !is_light);
                            *rimmed_white |= bit_if(is_print && is_light);
                            *rimmed_black |= bit_if(is_print && !is_light && needs_rim);
                        } else if pixel.ground.is_dark() {
                            *ground |= bit;
                            *white |= bit_if(contrast >= VISIBLE_ON_SOLID);
                        } else if contrast >= VISIBLE {
                            *black |= bit;
                            *pale |= bit_if(pixel.shown.distance(Rgba::WHITE) < VISIBLE);
                        }
                        let may_have_dots = !pixel.is_picture || drawn & bit != 0;
                        if may_have_dots && !pixel.ground.is_dark() && is_dotted(pixel.ground) {
                            *tinted |= bit;
                            *dots |= bit_if(tints::has_dot(pixel.ground, word * 64 + place, y));
                        }
                    }
                }
            }
            for (mask, bits) in masks.iter_mut().zip(found).filter(|&(_, bits)| bits != 0) {
                mask.insert_bits(word, y, bits);
            }
        }
        let [ground, tinted, dots, print, white_print, rimmed_black, rimmed_white, pale] = masks;
        let black_print = if pale.count() == 0 { print } else { without_halos(&print, &pale) };
        let edges = Edges::find(canvas, area);
        Self { ground, tinted, dots, edges, black_print, white_print, rimmed_black, rimmed_white }
    }

    fn ink(&self) -> Mask {
        let (area, clearing) =
            (self.ground.area(), self.black_print.spread(CLEARING.0, CLEARING.1));
        let bare =
            Mask::from_words(area, |word, y| clearing.word(word, y) | !self.tinted.word(word, y));
        let near_bare = bare.spread(LEAST_DOTTED, LEAST_DOTTED);
        let dotted = Mask::from_words(area, |word, y| !near_bare.word(word, y))
            .spread(LEAST_DOTTED, LEAST_DOTTED);
        let [halo, white_rim, black_rim] =
            [&self.black_print, &self.rimmed_black, &self.rimmed_white]
                .map(|print| print.spread(HALO, HALO));
        let near_ground = match self.edges.marks.count() {
            0 => Mask::default(),
            _ => self.ground.spread(HALO, HALO),
        };
        Mask::from_words(area, |word, y| {
            let of = |mask: &Mask| mask.word(word, y);
            let outlines = of(&self.edges.outlines) | of(&self.edges.marks) & !of(&near_ground);
            let tints = of(&self.dots) & of(&dotted) | outlines & !of(&halo);
            let ground = of(&self.ground) & !of(&self.edges.gaps) | of(&self.edges.rules) | tints;
            (ground & !of(&white_rim) | of(&black_rim) | of(&self.black_print))
                & !of(&self.white_print)
        })
    }
}

/// White print on a tint turns black, but not where it only surrounds the darker letters of a label.
/// A shadow behind white letters is different, since it touches the tint.
fn without_halos(print: &Mask, pale: &Mask) -> Mask {
    const WIDEST: i32 = 6;
    let area = print.area();
    let dark = Mask::from_words(area, |word, y| print.word(word, y) & !pale.word(word, y));
    let near_tint = Mask::from_words(area, |word, y| !print.word(word, y)).spread(1, 1);
    let exposed = Mask::from_words(area, |word, y| dark.word(word, y) & near_tint.word(word, y));
    let [near_dark, near_exposed] = [dark, exposed].map(|mask| mask.spread(WIDEST, WIDEST));
    Mask::from_words(area, |word, y| {
        let halo = pale.word(word, y) & near_dark.word(word, y) & !near_exposed.word(word, y);
        print.word(word, y) & !halo
    })
}
