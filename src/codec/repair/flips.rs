//! Finding the bits that noise has turned over, by trying each.

use std::ops::Range;

use super::scanner::{Scanner, Step, Trail};
use crate::codec::decode::reader::Position;

/// The bits that one error on the line turns over. A modem's descrambler adds to each bit two
/// earlier ones, so it makes three errors of one: V.17 and V.29 have the second form, V.27 ter the
/// third. The first is what a disk or a memory does.
const PATTERNS: [&[usize]; 3] = [&[0], &[0, 18, 23], &[0, 6, 7]];
/// From the first bit of any pattern to beyond its last.
pub const SPREAD: usize = 24;
/// The bits by which a pattern that the page has not shown yet is less likely than a single error.
const NOVELTY: f32 = 6.0;
/// Enough for all the ways to mend one fault, unless the page is a regular pattern.
const MOST_SURVIVORS: usize = 400;

/// One error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flip {
    pub first: Position,
    pattern: usize,
}

impl Flip {
    pub fn single(bit: Position) -> Self {
        Self { first: bit, pattern: 0 }
    }

    /// Every error that starts in a range, from the last.
    pub fn all(range: Range<Position>) -> impl Iterator<Item = Self> {
        range
            .rev()
            .flat_map(|first| (0..PATTERNS.len()).map(move |pattern| Self { first, pattern }))
    }

    pub fn bits(self) -> impl Iterator<Item = Position> {
        PATTERNS[self.pattern].iter().map(move |offset| self.first + offset)
    }

    pub fn last(self) -> Position {
        self.bits().last().unwrap_or(self.first)
    }

    /// Doing it again undoes it.
    pub fn apply(self, data: &mut [u8]) {
        for bit in self.bits() {
            if let Some(byte) = data.get_mut(bit / 8) {
                *byte ^= 0x80 >> (bit % 8);
            }
        }
    }
}

/// How often each pattern has mended the page so far.
#[derive(Default)]
pub struct History([u32; PATTERNS.len()]);

impl History {
    pub fn note(&mut self, flip: Flip) {
        self.0[flip.pattern] += 1;
    }

    fn cost(&self, flip: Flip) -> f32 {
        let before = if flip.pattern == 0 { 1.0 } else { (-NOVELTY).exp2() };
        -(self.0[flip.pattern] as f32 + before).log2()
    }
}

/// How far a stream can be read.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The start of the first row that was not read.
    pub at: Position,
    /// The rows before it, counted as in the trail.
    pub rows: usize,
    pub is_end: bool,
}

/// An error without which the stream gets past its fault.
#[derive(Clone, Copy, Debug)]
pub struct Survivor {
    pub flip: Flip,
    pub reach: Reach,
}

impl Scanner<'_> {
    /// Those of the errors that explain why the trail's next row cannot be read. None is
    /// followed beyond `horizon`.
    pub fn survivors(
        &mut self,
        trail: &Trail,
        flips: impl Iterator<Item = Flip>,
        horizon: Position,
    ) -> Vec<Survivor> {
        let mut survivors = Vec::new();
        for flip in flips {
            if self.effort.is_spent() || survivors.len() == MOST_SURVIVORS {
                break;
            }
            let reach = self.try_flip(trail, flip, horizon, |_| {});
            if reach.at > trail.at.max(flip.last()) || reach.is_end && reach.at >= trail.at {
                survivors.push(Survivor { flip, reach });
            }
        }
        survivors
    }

    /// Reads on from the row that an error lies in, with that error undone.
    pub fn try_flip(
        &mut self,
        trail: &Trail,
        flip: Flip,
        horizon: Position,
        mut each_row: impl FnMut(&mut Self),
    ) -> Reach {
        let mut rows = trail.index_of(flip.first);
        let (mut at, mut is_end) = (trail.start_of(rows), false);
        let mut beside = rows;
        self.set_latest(&trail.rows[rows - 1].changes);
        flip.apply(&mut self.data);
        while at < horizon && !self.effort.is_spent() {
            match self.step(at) {
                Step::Row(next) => (at, rows) = (next, rows + 1),
                other => {
                    is_end = other == Step::End;
                    break;
                }
            }
            each_row(self);
            // Back on the trail, it can only come to the same fault.
            while beside < trail.rows.len() && trail.start_of(beside) < at {
                beside += 1;
            }
            if trail.start_of(beside) == at
                && at > flip.last()
                && *trail.rows[beside - 1].changes == *self.latest()
            {
                break;
            }
        }
        flip.apply(&mut self.data);
        Reach { at, rows, is_end }
    }

    /// The errors with what the rows up to `horizon` are worth without each, the likeliest first.
    pub fn ranked(
        &mut self,
        trail: &Trail,
        flips: &[Flip],
        horizon: Position,
        history: &History,
    ) -> Vec<Verdict> {
        let index = |flip: &Flip| trail.index_of(flip.first);
        let top = flips.iter().map(index).min().unwrap_or(trail.rows.len());
        self.show_rows_above(trail, top);
        let mut before = vec![0.0];
        for row in &trail.rows[top..] {
            let cost = self.model.cost(&row.changes, row.fill, self.effort);
            before.push(before[before.len() - 1] + cost);
        }
        let mut verdicts = Vec::new();
        for &flip in flips {
            self.show_rows_above(trail, index(&flip));
            let mut cost = 0.0;
            let reach = self.try_flip(trail, flip, horizon, |this| cost += this.cost_of_latest());
            if self.effort.is_spent() {
                break;
            }
            let bits = reach.at - trail.start_of(index(&flip));
            let total = before[index(&flip) - top] + cost + history.cost(flip);
            verdicts.push(Verdict { flip, total, cost, bits });
        }
        verdicts.sort_by(|a, b| a.total.total_cmp(&b.total));
        verdicts
    }

    fn show_rows_above(&mut self, trail: &Trail, index: usize) {
        self.model.pass(&trail.rows[index.max(2) - 2].changes);
        self.model.pass(&trail.rows[index - 1].changes);
    }
}

/// How likely an error is.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub flip: Flip,
    /// For comparing it with its rivals: the lower the likelier.
    pub total: f32,
    /// What the rows from its own on are worth.
    pub cost: f32,
    /// The code that they take.
    pub bits: usize,
}
