//! Tells a dark area that is printed, such as a logo or a heading bar, from paper in shadow.
//!
//! A dark area is paper if it fades into bright paper, or if the print on it is darker still. The
//! rest is a fill, and stays black. A pale area of that kind may be a letter of a large heading or
//! an empty field of a form, so it keeps only its outline.

/// The side of the squares that are judged, in pixels.
const CELL: usize = 4;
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
        let (columns, rows) = (width.div_ceil(CELL), (pixels.len() / width).div_ceil(CELL));
        let grid = |bright| Grid { pixels, paper, width, white, bright, columns, rows };
        Self {
            columns,
            dark_below: grid(BRIGHT).fills(0, |level| level * 9 / 8 + 4),
            pale_below: grid(FAINT).fills(BRIGHT, |level| level.midpoint(white)),
        }
    }

    pub fn dark_below(&self, x: usize, y: usize) -> i32 {
        self.dark_below[self.cell(x, y)].into()
    }

    pub fn pale_below(&self, x: usize, y: usize) -> u8 {
        self.pale_below[self.cell(x, y)]
    }

    fn cell(&self, x: usize, y: usize) -> usize {
        y / CELL * self.columns + x / CELL
    }
}

/// A picture and its paper level, seen as cells that are numbered row after row.
struct Grid<'a> {
    pixels: &'a [u8],
    paper: &'a [u8],
    width: usize,
    white: i32,
    /// From this share of the white, in percent, a cell is no part of an area.
    bright: i32,
    columns: usize,
    rows: usize,
}

impl Grid<'_> {
    /// For each cell, the highest `limit` of the fills' levels in and beside it. Areas that have
    /// nowhere `darkest` percent of the white are passed over.
    fn fills(&self, darkest: i32, limit: impl Fn(i32) -> i32) -> Vec<u8> {
        let mut limits = vec![0; self.columns * self.rows];
        let mut seen = vec![false; limits.len()];
        for start in 0..limits.len() {
            if seen[start]
                || self.is_bright(start)
                || self.level(start) * 100 < self.white * darkest
            {
                continue;
            }
            let area = self.dark_area(start, &mut seen);
            if !self.is_fill(&area) {
                continue;
            }
            for cell in area {
                let limit = limit(self.level(cell)) as u8;
                self.around(cell).for_each(|near| limits[near] = limit.max(limits[near]));
            }
        }
        limits
    }

    /// The dark cells that are joined to this one by gentle steps.
    fn dark_area(&self, start: usize, seen: &mut [bool]) -> Vec<usize> {
        let (mut area, mut done) = (vec![start], 0);
        seen[start] = true;
        while let Some(&cell) = area.get(done) {
            done += 1;
            for next in self.around(cell) {
                if !seen[next] && !self.is_bright(next) && self.are_alike(cell, next) {
                    seen[next] = true;
                    area.push(next);
                }
            }
        }
        area
    }

    fn is_fill(&self, area: &[usize]) -> bool {
        let bright_neighbours = |cell| self.around(cell).filter(|&next| self.is_bright(next));
        let (rim, inside): (Vec<usize>, Vec<usize>) =
            area.iter().partition(|&&cell| bright_neighbours(cell).next().is_some());
        let fades =
            |&&cell: &&usize| bright_neighbours(cell).any(|next| self.are_alike(cell, next));
        // A few gentle steps happen by chance on the smoothed edges of white letters.
        if area.len() < SMALLEST_FILL || rim.iter().filter(fades).count() * 12 > rim.len() {
            return false;
        }
        // An outline is not print.
        let dark_print = inside.iter().filter(|&&cell| self.bears_print(cell)).count();
        // White print makes its cells bright, and the fill shows only between the letters.
        let beside_white_print = |&&cell: &&usize| {
            let is_gap =
                |pixel, paper| is_gentle(pixel, self.level(cell)) && !is_gentle(pixel, paper);
            bright_neighbours(cell).any(|next| self.has_stroke(next, is_gap))
        };
        // Only the edge of white print is counted, so it weighs more.
        rim.iter().filter(beside_white_print).count() * 4 >= dark_print
    }

    fn bears_print(&self, cell: usize) -> bool {
        let level = self.level(cell);
        let is_print = |pixel, paper| is_gentle(paper, level) && pixel * 100 < level * PRINT;
        level * 100 >= self.white * DIMMEST_PRINTED && self.has_stroke(cell, is_print)
    }

    /// Whether enough pixels to cross the cell pass a test of their grey and their paper's.
    fn has_stroke(&self, cell: usize, test: impl Fn(i32, i32) -> bool) -> bool {
        let (left, top) = (cell % self.columns * CELL, cell / self.columns * CELL);
        let row = |y: usize| y * self.width + left..y * self.width + self.width.min(left + CELL);
        let inside = (top..top + CELL).flat_map(row).take_while(|&at| at < self.pixels.len());
        inside.filter(|&at| test(self.pixels[at].into(), self.paper[at].into())).count() >= CELL
    }

    /// The cell and its neighbours.
    fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        let near = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
        let columns = self.columns;
        near(cell / columns, self.rows)
            .flat_map(move |y| near(cell % columns, columns).map(move |x| y * columns + x))
    }

    fn level(&self, cell: usize) -> i32 {
        self.paper[(cell / self.columns * self.width + cell % self.columns) * CELL].into()
    }

    fn is_bright(&self, cell: usize) -> bool {
        self.level(cell) * 100 >= self.white * self.bright
    }

    fn are_alike(&self, cell: usize, other: usize) -> bool {
        is_gentle(self.level(cell), self.level(other))
    }
}

fn is_gentle(one: i32, other: i32) -> bool {
    (one - other).abs() <= one.max(other) * GENTLE_STEP / 100 + 2
}
