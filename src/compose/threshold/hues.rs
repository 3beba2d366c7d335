//! Finds print that only its hue tells from its ground, such as yellow on white or red on green.
//! In grey it would vanish.

use super::cells::{Bounds, CELL, Cells};
use super::percentile;
use crate::page::luma;

/// Two colours are plainly different if their red, green or blue is this far apart.
const DISTINCT: u8 = 56;
/// They are alike in grey if their greys are closer than this, and than a third of that distance.
const ALIKE: u8 = 48;
/// An edge that is straight for so many cells is that of a fill.
const STRAIGHT: usize = 20;
/// The letters of a word are at most so many cells apart.
const SPACING: usize = 2;
/// A word has edges in at least this many cells, and is this many wide and high.
const LEAST_WORD: (usize, usize) = (10, 3);
/// The ground takes at least this many percent of a word's rectangle, as nothing in a photograph does.
const LEAST_GROUND: usize = 35;
/// With more than this many percent of marks that show in grey, the colour is a highlight on those.
const MOST_VISIBLE: usize = 5;
/// The ground's own pixels differ from it by no more than this.
const NOISE: u8 = 20;
/// Print that is this much lighter than its ground shows as it is.
const LIGHT_PRINT: i32 = 36;
/// On a ground darker than this, print is made lighter.
const DARK_GROUND: u8 = 64;
/// Print is made to differ from its ground by this much, or by half the ground's grey if that is more.
const CONTRAST: u8 = 48;

type Rgb = [u8; 3];

/// Replaces such print by a grey that shows.
pub(in crate::compose) fn reveal_coloured_print(pixels: &mut [Rgb], width: usize) {
    let cells = Cells { columns: width / CELL, rows: pixels.len() / width / CELL };
    let mut edges = hidden_edges(pixels, width);
    if !edges.contains(&true) {
        return;
    }
    for (y, row) in edges.chunks_exact_mut(cells.columns).enumerate() {
        let mut left = y * CELL * width;
        for run in row.chunk_by_mut(|a, b| a == b) {
            let len = run.len() * CELL;
            if run[0] && run.len() >= STRAIGHT && is_straight(&pixels[left..], width, len) {
                run.fill(false);
            }
            left += len;
        }
    }
    let mut seen = vec![true; edges.len()];
    for cell in (0..edges.len()).filter(|&cell| edges[cell]) {
        cells.within(cell, SPACING / 2, 0).for_each(|near| seen[near] = false);
    }
    // Rectangles may lie in one another, and must not multiply the work.
    let mut allowance = 2 * edges.len();
    for start in 0..edges.len() {
        if seen[start] {
            continue;
        }
        let mut word = cells.area(start, &mut seen, |_, _| true);
        word.retain(|&cell| edges[cell]);
        let bounds = cells.bounds(&word);
        let (across, down) = bounds.size();
        if word.len() >= LEAST_WORD.0
            && across.min(down) >= LEAST_WORD.1
            && across * down <= allowance
        {
            allowance -= across * down;
            reveal_word(pixels, width, bounds, bounds.widened(1, 1, cells));
        }
    }
}

/// For each cell, whether it has distinct colours that are alike in grey.
fn hidden_edges(pixels: &[Rgb], width: usize) -> Vec<bool> {
    let (mut edges, mut least, mut most) = (Vec::new(), vec![[0; 3]; width], vec![[0; 3]; width]);
    for band in pixels.chunks_exact(width * CELL) {
        least.fill([u8::MAX; 3]);
        most.fill([0; 3]);
        for row in band.chunks_exact(width) {
            let ranges = least.as_flattened_mut().iter_mut().zip(most.as_flattened_mut());
            for ((least, most), &sample) in ranges.zip(row.as_flattened()) {
                (*least, *most) = (sample.min(*least), sample.max(*most));
            }
        }
        let ranges = least.as_chunks::<CELL>().0.iter().zip(most.as_chunks::<CELL>().0);
        edges.extend(ranges.enumerate().map(|(column, (least, most))| {
            let pick = |four: &[Rgb; CELL], pick: fn(u8, u8) -> u8| {
                [0, 1, 2].map(|n| pick(pick(four[0][n], four[1][n]), pick(four[2][n], four[3][n])))
            };
            let range = distance(pick(least, u8::min), pick(most, u8::max));
            range >= DISTINCT && {
                let cell = band.chunks_exact(width).flat_map(|row| &row[column * CELL..][..CELL]);
                let (dark, light) = cell.fold((u8::MAX, 0), |(dark, light), &pixel| {
                    (grey(pixel).min(dark), grey(pixel).max(light))
                });
                light - dark < ALIKE.min(range / 3)
            }
        }));
    }
    edges
}

/// Whether the colours of a row of cells, which the pixels begin with, hardly change along it.
fn is_straight(pixels: &[Rgb], width: usize, len: usize) -> bool {
    let pairs = pixels.chunks(width).take(CELL).flat_map(|row| row[..len].windows(3));
    pairs.filter(|three| distance(three[0], three[2]) >= DISTINCT).count() * CELL < len
}

fn reveal_word(pixels: &mut [Rgb], width: usize, tight: Bounds, with_margin: Bounds) {
    let places = |Bounds { left, top, right, bottom }| {
        (top * CELL..bottom * CELL)
            .flat_map(move |y| y * width + left * CELL..y * width + right * CELL)
    };
    let rim = |Bounds { left, top, right, bottom }| {
        let (xs, ys) = (left * CELL..right * CELL, top * CELL..bottom * CELL);
        let (columns, rows) = ([xs.start, xs.end - 1], [ys.start, ys.end - 1]);
        let across = xs.flat_map(move |x| rows.map(|y| y * width + x));
        across.chain(ys.flat_map(move |y| columns.map(|x| y * width + x)))
    };
    // The inner rim may cross some print, and the outer one lie beyond a narrow fill.
    let mut rim: Vec<Rgb> = rim(tight).chain(rim(with_margin)).map(|at| pixels[at]).collect();
    let middle = rim.len() / 2;
    let ground = [0, 1, 2].map(|n| rim.select_nth_unstable_by_key(middle, |pixel| pixel[n]).1[n]);
    let level = grey(ground);

    let word = || places(tight).map(|at| pixels[at]);
    let share = |bounds, test: &dyn Fn(Rgb) -> bool| {
        places(bounds).filter(|&at| test(pixels[at])).count() * 100 / places(bounds).count()
    };
    if share(with_margin, &|pixel| distance(pixel, ground) <= NOISE) < LEAST_GROUND
        || share(tight, &|pixel| grey(pixel).abs_diff(level) >= ALIKE + NOISE) > MOST_VISIBLE
    {
        return;
    }
    let furthest = word().map(|pixel| distance(pixel, ground)).fold(DISTINCT, u8::max);
    let ink = word().filter(|&pixel| distance(pixel, ground) >= furthest - furthest / 4);
    if percentile(ink.map(grey), 50) - i32::from(level) >= LIGHT_PRINT {
        return;
    }
    let full = if level < DARK_GROUND { 2 * CONTRAST } else { CONTRAST.max(level / 2) };
    for at in places(with_margin) {
        let distance = distance(pixels[at], ground);
        let shift = (u16::from(full) * u16::from(distance) / u16::from(furthest)) as u8;
        if distance > NOISE && grey(pixels[at]).abs_diff(level) < shift {
            pixels[at] = [if level < DARK_GROUND { level + shift } else { level - shift }; 3];
        }
    }
}

fn distance(one: Rgb, other: Rgb) -> u8 {
    one[0].abs_diff(other[0]).max(one[1].abs_diff(other[1])).max(one[2].abs_diff(other[2]))
}

fn grey([red, green, blue]: Rgb) -> u8 {
    luma(red, green, blue)
}
