//! Tells a dark area that is printed, such as a logo or a heading bar, from paper in shadow.
//!
//! A dark area is paper if it fades into bright paper, or if the print on it is darker still. The
//! rest is a fill, and stays black. A pale area of that kind may be a letter of a large heading or
//! an empty field of a form, so it keeps only its outline.

use super::cells::{CELL, Cells};
use super::light_print::LightPrint;

/// From this share of the page's white, in percent, an area is paper or a mere tint.
const BRIGHT: i32 = 65;
/// From this share a tint is not worth an outline.
const FAINT: i32 = 84;
/// Below this share, what looks like print on an area is noise.
const DIMMEST_PRINTED: i32 = 20;
/// Print has at most this share of its paper's brightness.
const PRINT: i32 = 68;
/// Light changes by at most this many percent from one cell to the next.
const GENTLE_STEP: i32 = 10;
/// Fewer cells than this are a step on the steep edge of a shadow.
const SMALLEST_FILL: usize = 6;

/// For each cell, the greys below which a pixel belongs to a dark or a pale fill in or beside it.
pub(super) struct Fills {
    columns: usize,
    dark_below: Vec<u8>,
    pale_below: Vec<u8>,
}

impl Fills {
    pub fn find(pixels: &[u8], paper: &[u8], width: usize, white: i32) -> Self {
        let cells = Cells::of(width, pixels.len() / width);
        let mut levels = Vec::with_capacity(cells.columns * cells.rows);
        for row in paper.chunks_exact(width).step_by(CELL) {
            levels.extend(row.chunks(CELL).map(|cell| cell[0]));
        }
        let levels = &levels;
        let grid = |percent: i32| {
            let bright = (white * percent + 99) / 100;
            Grid { pixels, paper, levels, width, white, bright, cells }
        };
        let (mut dark_below, mut pale_below) = (vec![0; levels.len()], vec![0; levels.len()]);
        let raise = |limits: &mut [u8], area: &[usize], limit: &dyn Fn(i32) -> i32| {
            for &cell in area {
                let limit = limit(levels[cell].into()) as u8;
                for near in cells.around(cell) {
                    limits[near] = limit.max(limits[near]);
                }
            }
        };
        for area in grid(BRIGHT).fills(0) {
            raise(&mut dark_below, &area, &|level| level * 9 / 8 + 4);
        }
        for area in grid(FAINT).fills(BRIGHT) {
            raise(&mut pale_below, &area, &|level| level.midpoint(white));
        }
        LightPrint { pixels, width, cells }.keep(levels, white, &mut dark_below);
        Self { columns: cells.columns, dark_below, pale_below }
    }

    /// The first column and the two greys of each cell in a row of pixels that is near a fill.
    pub fn cells_of_row(&self, y: usize) -> impl Iterator<Item = (usize, u8, u8)> {
        let [dark, pale] = [&self.dark_below, &self.pale_below]
            .map(|limits| &limits[y / CELL * self.columns..][..self.columns]);
        let has_any = |limits: &[u8]| limits.iter().fold(0, |any, limit| any | limit) != 0;
        let columns = if has_any(dark) || has_any(pale) { self.columns } else { 0 };
        (0..columns).filter(|&x| dark[x] | pale[x] != 0).map(|x| (x * CELL, dark[x], pale[x]))
    }
}

/// A picture and its paper level, seen as cells.
struct Grid<'a> {
    pixels: &'a [u8],
    paper: &'a [u8],
    /// The paper at each cell's corner.
    levels: &'a [u8],
    width: usize,
    white: i32,
    /// From this level on, a cell is no part of an area.
    bright: i32,
    cells: Cells,
}

impl Grid<'_> {
    /// The areas that are fills. Those with nowhere `darkest` percent of the white are passed over.
    fn fills(&self, darkest: i32) -> impl Iterator<Item = Vec<usize>> {
        // Bright cells are never visited.
        let mut seen: Vec<bool> =
            self.levels.iter().map(|&level| i32::from(level) >= self.bright).collect();
        let areas = (0..seen.len()).filter_map(move |start| {
            if seen[start] || self.level(start) * 100 < self.white * darkest {
                return None;
            }
            Some(self.cells.area(start, &mut seen, |cell, next| self.are_alike(cell, next)))
        });
        areas.filter(|area| self.is_fill(area))
    }

    fn is_fill(&self, area: &[usize]) -> bool {
        let bright_neighbours =
            |cell| self.cells.around(cell).into_iter().filter(|&next| self.is_bright(next));
        let rim: Vec<usize> = area.iter().copied().filter(|&cell| self.is_rim(cell)).collect();
        let fades =
            |&&cell: &&usize| bright_neighbours(cell).any(|next| self.are_alike(cell, next));
        // A few gentle steps happen by chance on the smoothed edges of white letters.
        if area.len() < SMALLEST_FILL || rim.iter().filter(fades).count() * 12 > rim.len() {
            return false;
        }
        // White print makes its cells bright, and the fill shows only between the letters.
        let beside_white_print = |&&cell: &&usize| {
            let is_gap =
                |pixel, paper| is_gentle(pixel, self.level(cell)) && !is_gentle(pixel, paper);
            bright_neighbours(cell).any(|next| self.has_stroke(next, is_gap))
        };
        // Only the edge of white print is counted, so it weighs more.
        let white_print = rim.iter().filter(beside_white_print).count() * 4;
        // An outline is not print, so only the inside can outweigh that.
        area.iter()
            .filter(|&cell| !self.is_rim(*cell) && self.bears_print(*cell))
            .nth(white_print)
            .is_none()
    }

    fn bears_print(&self, cell: usize) -> bool {
        let level = self.level(cell);
        let is_print = |pixel, paper| pixel * 100 < level * PRINT && is_gentle(paper, level);
        level * 100 >= self.white * DIMMEST_PRINTED && self.has_stroke(cell, is_print)
    }

    /// Whether enough pixels to cross the cell pass a test of their grey and their paper's.
    fn has_stroke(&self, cell: usize, test: impl Fn(i32, i32) -> bool) -> bool {
        let (left, top) = (cell % self.cells.columns * CELL, cell / self.cells.columns * CELL);
        let mut passed = 0;
        for y in top..top + CELL {
            let row = y * self.width + left..y * self.width + self.width.min(left + CELL);
            let Some(pixels) = self.pixels.get(row.clone()) else { break };
            for (&pixel, &paper) in pixels.iter().zip(&self.paper[row]) {
                passed += usize::from(test(pixel.into(), paper.into()));
            }
        }
        passed >= CELL
    }

    fn is_rim(&self, cell: usize) -> bool {
        self.cells.around(cell).iter().any(|&next| self.is_bright(next))
    }

    fn level(&self, cell: usize) -> i32 {
        self.levels[cell].into()
    }

    fn is_bright(&self, cell: usize) -> bool {
        self.level(cell) >= self.bright
    }

    fn are_alike(&self, cell: usize, other: usize) -> bool {
        is_gentle(self.level(cell), self.level(other))
    }
}

fn is_gentle(one: i32, other: i32) -> bool {
    (one - other).abs() <= one.max(other) * GENTLE_STEP / 100 + 2
}
