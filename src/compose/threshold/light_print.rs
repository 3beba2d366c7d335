//! Keeps print legible that is lighter than the fill it stands on.
//!
//! However pale such a fill is, it must turn black, except around any dark print that it also bears.
//! Nothing is inverted, so a white box cannot come to look ticked.

use std::ops::Range;

use super::cells::{CELL, Cells};

/// From this share of the page's white, in percent, nothing lighter shows on a fill.
const PALEST: i32 = 89;
/// A fill's pixels differ from its grey by no more than this.
const NOISE: u8 = 9;
/// Light print differs from it by at least this.
const CONTRAST: u8 = 24;
/// And most of its stems by this, unlike the grain of a table.
const PEAK: u8 = 32;
/// No pixel that is this much lighter than a fill counts as a part of it.
const MOST_LEEWAY: u8 = 40;
/// Dark print has at most this share of the fill's grey, in percent.
const DARK_PRINT: u16 = 68;
/// On a fill darker than this it would be noise.
const DIMMEST_PRINTED: u8 = 50;
/// Lettering is so many light stems in a row of pixels. Rules and empty fields are further apart.
const STEMS: usize = 3;
/// The most pixels in a stem, and between two.
const STEM_WIDTH: usize = 18;
const STEM_GAP: usize = 26;
/// A word has lettering in at least this many cells.
const LEAST_LETTERING: usize = 12;
/// The widest letter that a fill goes on behind, in cells.
const LETTER: usize = 12;
/// The margin around print that is on other ground than the rest of its fill, in cells.
const MARGIN: usize = 2;

pub(super) struct LightPrint<'a> {
    pub pixels: &'a [u8],
    pub width: usize,
    pub cells: Cells,
}

impl LightPrint<'_> {
    /// Corrects `black_below`, the grey of each cell below which its pixels are black. `levels` is
    /// the paper in each cell.
    pub fn keep(&self, levels: &[u8], white: i32, black_below: &mut [u8]) {
        let mut seen = vec![false; levels.len()];
        let mut is_by_dark_print = vec![false; levels.len()];
        for (start, &level) in levels.iter().enumerate() {
            // Something light follows, so paper in shadow is hardly ever searched.
            let is_before_light = || {
                levels[start..].iter().take(5).any(|next| next.saturating_sub(level) >= CONTRAST)
            };
            if i32::from(level) * 100 >= white * PALEST || seen[start] || !is_before_light() {
                continue;
            }
            let greys = self.greys(start);
            let fill = (greys.iter().map(|&grey| u16::from(grey)).sum::<u16>() / 16) as u8;
            let of_fill =
                |cell| self.count(cell, fill.saturating_sub(NOISE), fill.saturating_add(NOISE));
            if level.abs_diff(fill) > NOISE || of_fill(start) < CELL * CELL {
                continue;
            }
            let mut area = self.cells.area(start, &mut seen, |_, next| of_fill(next) >= CELL);
            // The ink of a hatched drawing has light between its lines too.
            let plain = area.iter().filter(|&&cell| levels[cell].abs_diff(fill) <= 2 * NOISE);
            if area.len() >= LEAST_LETTERING && plain.count() * 5 >= area.len() {
                area.sort_unstable();
                self.keep_on(&area, fill, &mut is_by_dark_print, black_below);
            }
        }
    }

    fn keep_on(
        &self,
        area: &[usize],
        fill: u8,
        is_by_dark_print: &mut [bool],
        black_below: &mut [u8],
    ) {
        let cells = self.cells;
        let goes_on =
            |a: &usize, b: &usize| b - a <= LETTER && a / cells.columns == b / cells.columns;
        let spans: Vec<_> =
            area.chunk_by(goes_on).map(|span| span[0]..span[span.len() - 1] + 1).collect();
        let mut lettering: Vec<_> =
            spans.iter().flat_map(|span| self.lettering(span, fill)).collect();
        if lettering.len() < LEAST_LETTERING {
            return;
        }
        let dark_print = self.dark_print(area, &spans, fill);
        let by_dark_print =
            || dark_print.iter().flat_map(|&cell| cells.within(cell, 2 * MARGIN, MARGIN));
        by_dark_print().for_each(|cell| is_by_dark_print[cell] = true);
        // A camera's sharpening puts a light halo around dark print.
        lettering.retain(|&(cell, _)| !is_by_dark_print[cell]);
        if lettering.len() < LEAST_LETTERING {
            return;
        }
        let faint = lettering.len() / 4;
        let peak = lettering.select_nth_unstable_by_key(faint, |&(_, peak)| peak).1.1;
        if peak - fill < PEAK {
            return;
        }
        let limit = fill + ((peak - fill) / 2).min(MOST_LEEWAY);

        let mut blacken = |cell: usize| black_below[cell] = limit;
        if dark_print.len() <= lettering.len() {
            spans.into_iter().flatten().flat_map(|cell| cells.around(cell)).for_each(blacken);
        } else {
            let near =
                lettering.iter().flat_map(|&(cell, _)| cells.within(cell, LETTER / 2, 2 * MARGIN));
            let is_on_fill = |cell: &usize| {
                spans
                    .get(spans.partition_point(|span| span.end <= *cell))
                    .is_some_and(|span| span.contains(cell))
            };
            near.filter(is_on_fill).for_each(&mut blacken);
        }
        by_dark_print().for_each(|cell| black_below[cell] = 0);
    }

    /// The cells of a span in which light stems follow one another, and the grey of those.
    fn lettering(&self, span: &Range<usize>, fill: u8) -> Vec<(usize, u8)> {
        let (left, top) = self.corner(span.start);
        let row = &self.pixels[top * self.width..][left..self.width.min(left + span.len() * CELL)];
        let light = fill.saturating_add(CONTRAST);
        let (mut stems, mut x) = (Vec::new(), 0);
        for run in row.chunk_by(|&one, &next| (one > light) == (next > light)) {
            let is_inside = x > 0 && x + run.len() < row.len();
            if run[0] > light && run.len() <= STEM_WIDTH && is_inside {
                stems.push((x..x + run.len(), run.iter().fold(0, |peak, &grey| grey.max(peak))));
            }
            x += run.len();
        }
        let words = stems.chunk_by(|(one, _), (next, _)| next.start - one.end <= STEM_GAP);
        let pairs = words.filter(|word| word.len() >= STEMS).flat_map(|word| word.windows(2));
        let cells = pairs.flat_map(|two| {
            (two[0].0.start / CELL..two[1].0.start / CELL).map(|cell| (span.start + cell, two[0].1))
        });
        cells.collect()
    }

    /// The cells with something dark in them, other than a rule around or across the fill.
    fn dark_print(&self, area: &[usize], spans: &[Range<usize>], fill: u8) -> Vec<usize> {
        let darkest = (u16::from(fill) * DARK_PRINT / 100) as u8;
        let is_dark =
            |&cell: &usize| fill >= DIMMEST_PRINTED && self.count(cell, 0, darkest) >= CELL;
        let mut dark: Vec<usize> = spans.iter().cloned().flatten().filter(is_dark).collect();
        let bounds = self.cells.bounds(area);
        let (width, height) = bounds.size();
        let place = |cell| {
            (cell % self.cells.columns - bounds.left, cell / self.cells.columns - bounds.top)
        };
        let (mut in_column, mut in_row) = (vec![0; width], vec![0; height]);
        for (x, y) in dark.iter().map(|&cell| place(cell)) {
            in_column[x] += 1;
            in_row[y] += 1;
        }
        dark.retain(|&cell| {
            let (x, y) = place(cell);
            let is_rim = x == 0 || y == 0 || x == width - 1 || y == height - 1;
            !is_rim && in_column[x] * 10 < height * 9 && in_row[y] * 10 < width * 9
        });
        dark
    }

    fn corner(&self, cell: usize) -> (usize, usize) {
        (cell % self.cells.columns * CELL, cell / self.cells.columns * CELL)
    }

    /// The pixels of a cell. What lies beyond the picture's last row is white.
    fn greys(&self, cell: usize) -> [u8; CELL * CELL] {
        let (left, top) = self.corner(cell);
        let mut greys = [u8::MAX; CELL * CELL];
        for (y, greys) in (top..).zip(greys.as_chunks_mut::<CELL>().0) {
            let start = y * self.width + left.min(self.width.saturating_sub(CELL));
            *greys =
                self.pixels.get(start..).and_then(<[u8]>::first_chunk).copied().unwrap_or(*greys);
        }
        greys
    }

    fn count(&self, cell: usize, from: u8, to: u8) -> usize {
        let is_in = self.greys(cell).map(|grey| u8::from((from <= grey) & (grey <= to)));
        is_in.iter().sum::<u8>().into()
    }
}
