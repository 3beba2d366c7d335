//! Reading a stream as strictly as an encoder writes it, from any row.

use super::{Effort, Model};
use crate::codec::changes::Changes;
use crate::codec::decode::reader::{self, EOL_ZEROS, Position};
use crate::codec::decode::{Input, Rows, eol_after_empty_runs, is_padding};
use crate::codec::encode::row_bits;
use crate::codec::{Coding, DecodeOptions};

/// Starting on a row takes as long as reading this many bits.
const ROW_STEPS: usize = 90;

/// A row that has been read.
#[derive(Clone, Default)]
pub struct Row {
    pub start: Position,
    pub changes: Box<[u16]>,
    /// The zeros between its code and its EOL.
    pub fill: usize,
}

/// Rows that follow one another in the stream.
pub struct Trail {
    /// The first is only the reference for the second.
    pub rows: Vec<Row>,
    /// Where the next starts.
    pub at: Position,
}

impl Trail {
    pub fn new(at: Position, reference: Box<[u16]>) -> Self {
        Self { rows: vec![Row { changes: reference, ..Row::default() }], at }
    }

    pub fn start_of(&self, index: usize) -> Position {
        self.rows.get(index).map_or(self.at, |row| row.start)
    }

    /// The row that holds a bit, which may be the next one.
    pub fn index_of(&self, bit: Position) -> usize {
        match bit >= self.at {
            true => self.rows.len(),
            false => self.rows.partition_point(|row| row.start <= bit).max(2) - 1,
        }
    }

    /// Makes a row the next one again.
    pub fn rewind(&mut self, index: usize) {
        self.at = self.start_of(index);
        self.rows.truncate(index);
    }

    pub fn last(&self) -> &[u16] {
        self.rows.last().map_or(&[], |row| &row.changes)
    }
}

/// What stands where a row should start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A row, and the start of the next.
    Row(Position),
    /// Likewise, but the standard's encoder would have coded it otherwise.
    OddRow(Position),
    /// An end mark, or the end of the data.
    End,
    /// No row; it stops making sense here.
    Fault(Position),
}

pub struct Scanner<'a> {
    /// First bit highest.
    pub data: Vec<u8>,
    has_eols: bool,
    pub model: Model,
    pub effort: &'a mut Effort,
    /// Whether the encoder is taken to write no odd rows.
    pub is_strict: bool,
    pub boundary_bits: usize,
    rows: Rows,
    latest_fill: usize,
    scratch: Vec<u8>,
}

impl<'a> Scanner<'a> {
    pub fn new(
        data: Vec<u8>,
        options: &DecodeOptions,
        model: Model,
        effort: &'a mut Effort,
    ) -> Self {
        let white = Changes::new(options.width);
        Self {
            data,
            has_eols: options.has_eols(),
            model,
            effort,
            is_strict: true,
            boundary_bits: options.alignment.bits(),
            rows: Rows { coding: options.coding, row: white.clone(), above: white },
            latest_fill: 0,
            scratch: Vec::new(),
        }
    }

    pub fn end(&self) -> Position {
        self.data.len() * 8
    }

    pub fn is_one_dimensional(&self, at: Position) -> bool {
        self.rows.is_one_dimensional(&self.data, at)
    }

    /// The row that was read last.
    pub fn latest(&self) -> &[u16] {
        self.rows.above.list()
    }

    pub fn set_latest(&mut self, changes: &[u16]) {
        self.effort.spend(changes.len() / 8);
        self.rows.above.set(changes);
    }

    /// What the row that was read last is worth.
    pub fn cost_of_latest(&mut self) -> f32 {
        self.model.cost(self.rows.above.list(), self.latest_fill, self.effort)
    }

    pub fn step(&mut self, at: Position) -> Step {
        let reading = self.rows.try_read(&self.data, at);
        let stopped_at = reading.unwrap_or_else(|stop| stop.at);
        self.effort.spend(ROW_STEPS + stopped_at - at);
        let Some(next) = reading.ok().and_then(|end| self.start_after(end)) else {
            return if self.is_end(at) { Step::End } else { Step::Fault(stopped_at) };
        };
        let is_odd = self.is_strict && !self.is_as_encoded(at, stopped_at);
        std::mem::swap(&mut self.rows.row, &mut self.rows.above);
        self.latest_fill = next.saturating_sub(stopped_at + EOL_ZEROS + 1);
        if is_odd { Step::OddRow(next) } else { Step::Row(next) }
    }

    /// Adds rows to the trail until `until`, and returns the step that it did not take, if any.
    pub fn follow(&mut self, trail: &mut Trail, until: impl Fn(&Trail) -> bool) -> Option<Step> {
        self.set_latest(trail.last());
        while !until(trail) {
            match self.step(trail.at) {
                Step::Row(next) => self.keep(trail, next),
                other => return Some(other),
            }
        }
        None
    }

    /// Adds the row that was read last.
    pub fn keep(&mut self, trail: &mut Trail, next: Position) {
        self.effort.spend(ROW_STEPS);
        trail.rows.push(Row {
            start: trail.at,
            changes: self.latest().into(),
            fill: self.latest_fill,
        });
        trail.at = next;
    }

    /// The place with so many zeros between it and `from`. Ones prove nothing: in two-dimensional
    /// code any number of them repeat the row above.
    pub fn after_zeros(&self, from: Position, mut zeros: u32) -> Position {
        let rest = self.data.get(from / 8..).unwrap_or_default();
        let is_enough = |byte: &u8| {
            zeros = zeros.saturating_sub(byte.count_zeros());
            zeros == 0
        };
        rest.iter().position(is_enough).map_or(Position::MAX, |bytes| from + bytes * 8)
    }

    fn input(&self) -> Input<'_> {
        Input { data: &self.data, is_whole: true }
    }

    fn start_after(&self, end: Position) -> Option<Position> {
        let eol = reader::eol_at(&self.data, end);
        if end > self.end() {
            None
        } else if self.has_eols {
            eol.or_else(|| eol_after_empty_runs(&self.data, end, self.rows.row.colour()))
                .or_else(|| is_padding(self.input(), end).then_some(self.end()))
        } else if self.boundary_bits > 1 && self.is_end(end) {
            Some(end)
        } else {
            Some(end.next_multiple_of(self.boundary_bits))
        }
    }

    fn is_end(&self, at: Position) -> bool {
        let tag = |at| usize::from(self.rows.coding == Coding::Mr && self.is_one_dimensional(at));
        let eol = |at| reader::eol_at(&self.data, at + tag(at));
        let is_over = |at| is_padding(self.input(), at + tag(at));
        // MMR's data has been cut after its EOFB. One bit would forge another in any sector of zeros.
        let is_last = |end| self.rows.coding != Coding::Mmr || is_over(end);
        is_over(at) || eol(at).is_some_and(|next| eol(next).is_some_and(is_last) || is_over(next))
    }

    fn is_as_encoded(&mut self, start: Position, end: Position) -> bool {
        let Rows { coding, row, above } = &self.rows;
        let has_empty_run = !row.list().is_sorted_by(|a, b| a < b);
        let above = (!self.is_one_dimensional(start)).then_some(above);
        let bits = end - start - usize::from(*coding == Coding::Mr);
        self.effort.spend(bits / 2);
        !has_empty_run && row_bits(row, above, &mut self.scratch) == bits
    }
}
