//! Tells a dark area that is printed, such as a logo or a heading bar, from paper in shadow.
//!
//! Paper is whatever is bright, or has darker print on it, or is reached from such a place with no
//! sudden step in brightness. The rest is a fill, and stays black.

/// The side of the squares that are judged, in pixels.
const CELL: usize = 4;
/// From this share of the page's white, in percent, an area is paper or a mere tint.
const BRIGHT: i32 = 65;
/// Below this share, what looks like print on an area is noise.
const DIMMEST_PRINTED: i32 = 20;
/// Print has at most this share of its paper's brightness.
const PRINT: i32 = 60;
/// Light changes by at most this many percent from one cell to the next.
const GENTLE_STEP: i32 = 10;

/// For each cell, the grey below which a pixel belongs to a fill in or beside it.
pub(super) struct Fills {
    columns: usize,
    black_below: Vec<u8>,
}

impl Fills {
    pub fn find(pixels: &[u8], paper: &[u8], width: usize, white: i32) -> Self {
        let height = pixels.len() / width;
        let (columns, rows) = (width.div_ceil(CELL), height.div_ceil(CELL));
        let corner = |cell: usize| (cell % columns * CELL, cell / columns * CELL);
        let levels: Vec<u8> =
            (0..columns * rows).map(corner).map(|(x, y)| paper[y * width + x]).collect();
        let level = |cell: usize| i32::from(levels[cell]);
        let bears_print = |cell| {
            let (left, top) = corner(cell);
            let inside = (top..height.min(top + CELL))
                .flat_map(|y| y * width + left..y * width + width.min(left + CELL));
            let on_this_level = inside.filter(|&at| is_gentle(paper[at].into(), level(cell)));
            let print =
                on_this_level.filter(|&at| i32::from(pixels[at]) * 100 < level(cell) * PRINT);
            level(cell) * 100 >= white * DIMMEST_PRINTED && print.count() >= CELL
        };
        let around = |cell: usize| {
            let near = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
            near(cell / columns, rows)
                .flat_map(move |y| near(cell % columns, columns).map(move |x| y * columns + x))
        };

        let mut is_paper: Vec<bool> = (0..levels.len())
            .map(|cell| level(cell) * 100 >= white * BRIGHT || bears_print(cell))
            .collect();
        let mut pending = Vec::new();
        for cell in 0..levels.len() {
            let joins = |other: usize| is_paper[other] && is_gentle(level(cell), level(other));
            if !is_paper[cell] && around(cell).any(joins) {
                is_paper[cell] = true;
                pending.push(cell);
            }
            while let Some(reached) = pending.pop() {
                for next in around(reached) {
                    if !is_paper[next] && is_gentle(level(reached), level(next)) {
                        is_paper[next] = true;
                        pending.push(next);
                    }
                }
            }
        }

        // A lone cell is a step on the steep edge of a shadow, not a fill.
        let is_fill = |cell: usize| {
            let alike = |&other: &usize| !is_paper[other] && is_gentle(level(cell), level(other));
            !is_paper[cell] && around(cell).filter(alike).count() >= 4
        };
        let mut black_below = vec![0; levels.len()];
        for cell in (0..levels.len()).filter(|&cell| is_fill(cell)) {
            let limit = levels[cell].saturating_add(levels[cell] / 8 + 4);
            around(cell).for_each(|near| black_below[near] = limit.max(black_below[near]));
        }
        Self { columns, black_below }
    }

    pub fn black_below(&self, x: usize, y: usize) -> i32 {
        self.black_below[y / CELL * self.columns + x / CELL].into()
    }
}

fn is_gentle(one: i32, other: i32) -> bool {
    (one - other).abs() <= one.max(other) * GENTLE_STEP / 100 + 2
}
