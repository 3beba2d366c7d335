//! Finds out whether the detail of a picture is print: ink of one darkness on even paper.
//!
//! The picture is cut into tiles, of every pixel, every second, every fourth and so on, so that
//! small letters and the squares of a QR code each show at some scale. Fur, leaves and gravel have
//! as much detail, but their lightest and darkest greys vary from spot to spot.

use std::array::from_fn;

use crate::page::GreyPage;

/// The side of a block, in samples.
const BLOCK: usize = 8;
/// The side of a tile, in blocks.
const BLOCKS: usize = 4;
const TILE: usize = BLOCK * BLOCKS;
/// A scale with more tiles than this is finer than any print that the fax could show.
const MAX_TILES: usize = 1200;

/// A tile has detail if so many of its blocks have contrast, and so many samples lie at an edge.
const DETAIL: (i32, u32) = (4, 90);
/// At some scale, this many percent of a document's tiles with detail are print.
const PRINT_SHARE: usize = 28;
/// A few tiles prove little, so this many more are taken to be no print.
const DOUBT: usize = 4;
/// So many tiles of print, some lines of a page, need only half the share.
const MUCH_PRINT: usize = 50;

pub(super) fn bears_print(grey: &GreyPage) -> bool {
    let (width, height) = (grey.width as usize, grey.height as usize);
    (0..10).rev().map(|power| 1 << power).any(|step| {
        let (across, down) = (width / step / TILE, height / step / TILE);
        if across * down > MAX_TILES && step < 4 {
            return false;
        }
        let (mut detailed, mut printed) = (DOUBT, 0);
        for index in 0..across * down {
            let tile = Tile::at(grey, index % across * TILE, index / across * TILE, step);
            if tile.has_detail() {
                detailed += 1;
                printed += usize::from(tile.is_print());
            }
        }
        printed * if printed >= MUCH_PRINT { 200 } else { 100 } >= detailed * PRINT_SHARE
    })
}

struct Block {
    samples: [u8; BLOCK * BLOCK],
    lightest: i32,
    darkest: i32,
}

impl Block {
    fn contrast(&self) -> i32 {
        self.lightest - self.darkest
    }

    fn has_contrast(&self) -> bool {
        self.contrast() >= (self.lightest / 5).max(20)
    }

    /// The places where a dark sample meets a light one.
    fn edges(&self) -> u32 {
        let middle = self.lightest.midpoint(self.darkest) as u8;
        let dark = self.samples.iter().fold(0, |bits, &grey| bits << 1 | u64::from(grey < middle));
        let (across, down) = (dark ^ dark >> 1, dark ^ dark >> BLOCK);
        (across & 0x7F7F_7F7F_7F7F_7F7F).count_ones() + (down << BLOCK).count_ones()
    }

    fn count(&self, from: i32, to: i32) -> i32 {
        let (from, to) = (from.max(0) as u8, to as u8);
        self.samples.iter().map(|&grey| u8::from((from <= grey) & (grey <= to))).sum::<u8>().into()
    }
}

struct Tile([Block; BLOCKS * BLOCKS]);

impl Tile {
    /// Takes one pixel in `step`, each way. The corner is counted in those samples.
    fn at(grey: &GreyPage, left: usize, top: usize, step: usize) -> Self {
        Self(from_fn(|block| {
            let (left, top) = (left + block % BLOCKS * BLOCK, top + block / BLOCKS * BLOCK);
            let mut samples = [0; BLOCK * BLOCK];
            for (y, samples) in (top..).zip(samples.as_chunks_mut::<BLOCK>().0) {
                let row = &grey.pixels[(y * grey.width as usize + left) * step..];
                *samples = from_fn(|x| row[x * step]);
            }
            let lightest = samples.iter().fold(0, |most, &grey| grey.max(most)).into();
            let darkest = samples.iter().fold(u8::MAX, |least, &grey| grey.min(least)).into();
            Block { samples, lightest, darkest }
        }))
    }

    fn marked(&self) -> impl Iterator<Item = &Block> {
        self.0.iter().filter(|block| block.has_contrast())
    }

    fn has_detail(&self) -> bool {
        self.marked().count() as i32 >= DETAIL.0
            && self.marked().map(Block::edges).sum::<u32>() >= DETAIL.1
    }

    /// Of a tile that has detail.
    fn is_print(&self) -> bool {
        let marked = self.marked().count() as i32;
        let mean = |of: &dyn Fn(&Block) -> i32| self.marked().map(of).sum::<i32>() / marked;
        let contrast = mean(&Block::contrast);
        let lightest = self.0.each_ref().map(|block| block.lightest);

        // All in percent: of the contrast, or of the samples.
        let spread = lightest.iter().fold(0, |most, &one| one.max(most))
            - lightest.iter().fold(255, |least, &one| one.min(least));
        let (spread, bend) = (spread * 100 / contrast, bend(&lightest) / contrast);
        let paper = self.0.iter().map(|block| block.count(block.lightest - contrast / 5, 255));
        let paper = paper.sum::<i32>() * 100 / (TILE * TILE) as i32;
        let is_on_even_paper = bend < 9 && spread < 60 && paper > 42;

        // The light may vary more on a tile that is plainly in two tones, as a bar code is.
        let is_in_two_tones = || {
            let midtones = mean(&|block| {
                let third = block.contrast() / 3;
                block.count(block.darkest + third + 1, block.lightest - third - 1) * 100
            }) / (BLOCK * BLOCK) as i32;
            let darkness = |block: &Block| block.contrast() * 1000 / block.lightest;
            let usual = mean(&darkness);
            midtones < 25 && mean(&|block| (darkness(block) - usual).abs()) * 100 < usual * 7
        };
        is_on_even_paper || (marked > 8 && bend < 35 && paper > 25 && is_in_two_tones())
    }
}

/// How far the blocks' greys depart from an even slope: the mean second difference, in hundredths.
fn bend(greys: &[i32; BLOCKS * BLOCKS]) -> i32 {
    let at = |at: usize, step: usize| (greys[at - step] + greys[at + step] - 2 * greys[at]).abs();
    let inner = (0..BLOCKS).flat_map(|line| (1..BLOCKS - 1).map(move |place| (line, place)));
    let bends =
        inner.map(|(line, place)| at(line * BLOCKS + place, 1) + at(place * BLOCKS + line, BLOCKS));
    bends.sum::<i32>() * 100 / (2 * BLOCKS * (BLOCKS - 2)) as i32
}
