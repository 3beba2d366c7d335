//! A picture as small squares, numbered row after row.

/// The side of a cell, in pixels.
pub(super) const CELL: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub columns: usize,
    pub rows: usize,
}

impl Cells {
    pub fn of(width: usize, height: usize) -> Self {
        Self { columns: width.div_ceil(CELL), rows: height.div_ceil(CELL) }
    }

    /// The cell and its neighbours. At the edge of the picture some come twice.
    #[inline]
    pub fn around(self, cell: usize) -> [usize; 9] {
        let near = |at: usize, count: usize| [at.saturating_sub(1), at, (at + 1).min(count - 1)];
        let (ys, xs) =
            (near(cell / self.columns, self.rows), near(cell % self.columns, self.columns));
        std::array::from_fn(|index| ys[index / 3] * self.columns + xs[index % 3])
    }

    /// The cells that are no further from this one than so many across and down.
    pub fn within(self, cell: usize, across: usize, down: usize) -> impl Iterator<Item = usize> {
        let (x, y) = (cell % self.columns, cell / self.columns);
        Bounds { left: x, top: y, right: x + 1, bottom: y + 1 }
            .widened(across, down, self)
            .cells(self)
    }

    /// The cells that can be reached from `start` by steps that `joins` allows. They become `seen`.
    pub fn area(
        self,
        start: usize,
        seen: &mut [bool],
        joins: impl Fn(usize, usize) -> bool,
    ) -> Vec<usize> {
        let (mut area, mut done) = (vec![start], 0);
        seen[start] = true;
        while let Some(&cell) = area.get(done) {
            done += 1;
            for next in self.around(cell) {
                if !seen[next] && joins(cell, next) {
                    seen[next] = true;
                    area.push(next);
                }
            }
        }
        area
    }

    /// Of an area that is not empty.
    pub fn bounds(self, area: &[usize]) -> Bounds {
        let none = Bounds { left: usize::MAX, top: usize::MAX, right: 0, bottom: 0 };
        area.iter().fold(none, |Bounds { left, top, right, bottom }, cell| {
            let (x, y) = (cell % self.columns, cell / self.columns);
            Bounds {
                left: left.min(x),
                top: top.min(y),
                right: right.max(x + 1),
                bottom: bottom.max(y + 1),
            }
        })
    }
}

/// A rectangle of cells. The right and the bottom lie outside it.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub left: usize,
    pub top: usize,
    pub right: usize,
    pub bottom: usize,
}

impl Bounds {
    pub fn size(self) -> (usize, usize) {
        (self.right - self.left, self.bottom - self.top)
    }

    pub fn widened(self, across: usize, down: usize, cells: Cells) -> Self {
        Self {
            left: self.left.saturating_sub(across),
            top: self.top.saturating_sub(down),
            right: cells.columns.min(self.right + across),
            bottom: cells.rows.min(self.bottom + down),
        }
    }

    pub fn cells(self, cells: Cells) -> impl Iterator<Item = usize> {
        (self.top..self.bottom)
            .flat_map(move |y| y * cells.columns + self.left..y * cells.columns + self.right)
    }
}
