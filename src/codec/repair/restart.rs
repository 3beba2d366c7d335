//! Reading on after a burst of noise, in a stream that has no EOLs to find the rows by.
//!
//! Each row is coded against the one above, which is lost. But sooner or later that is white, and a
//! reading from a wrong place soon comes to a code that no encoder would write. Before the white row
//! there may be one that holds only the rules of a form, much as they were before the noise. A reading
//! against those is a pixel or two out at first, and comes right as horizontal mode restates them.

use std::ops::Range;

use faxwright_tables::HORIZONTAL;

use super::scanner::{Row, Scanner, Step, Trail};
use crate::codec::decode::reader::{self, Position};

/// A reading that gets through so many zeros is no chance.
pub const PROOF: u32 = 600;
/// And so many will do if it then comes to the end of the page.
const PROOF_AT_THE_END: u32 = 60;
/// A row with more changes does not come again.
const MOST_CHANGES: usize = 16;
/// So many rows before a fault may be made of the noise.
const DOUBTFUL_ROWS: usize = 4;

impl Scanner<'_> {
    /// The first place after `fault` at which the stream can be read again.
    pub fn restart(&mut self, before: &[Row], fault: Position) -> Option<Trail> {
        let below_white = self.starts(fault..self.end()).find(|&at| {
            // Against white, ink can only open in horizontal mode.
            HORIZONTAL.opens(reader::window_at(&self.data, at)) && self.is_proven(at, &[])
        });
        let goal = below_white.map_or(Position::MAX, |at| self.after_zeros(at, PROOF));
        let mut best = below_white.map(|at| Trail::new(at, Box::default()));
        for rules in sparse_rows(before) {
            let end = best.as_ref().map_or(self.end(), |best| best.at);
            let start = self.start_below(rules, fault..end, goal);
            best = start.map(|at| Trail::new(at, rules.into())).or(best);
        }
        best
    }

    /// The first start from which the stream reads on to `goal`, or to the end of the page.
    fn start_below(
        &mut self,
        rules: &[u16],
        range: Range<Position>,
        goal: Position,
    ) -> Option<Position> {
        let (mut failed_at, end) = (0, range.end);
        self.starts(range).find(|&at| {
            // A row that only repeats its reference leads to a start that is tried anyway.
            let is_repeat = reader::window_at(&self.data, at).leading_ones() as usize > rules.len();
            // What follows the range can be read anyway, and proves nothing.
            if at < failed_at
                || is_repeat
                || !self.is_proven(at, rules)
                || self.after_zeros(at, PROOF) > end
            {
                return false;
            }
            let (stop, step) = self.skim(at, rules, goal);
            failed_at = stop;
            stop >= goal || step == Some(Step::End)
        })
    }

    fn starts(&self, range: Range<Position>) -> impl Iterator<Item = Position> + use<> {
        (range.start.next_multiple_of(self.boundary_bits)..range.end).step_by(self.boundary_bits)
    }

    /// Reads rows up to `goal` without keeping them. Returns where it stopped, and if early, why.
    fn skim(
        &mut self,
        mut at: Position,
        reference: &[u16],
        goal: Position,
    ) -> (Position, Option<Step>) {
        self.set_latest(reference);
        while at < goal && !self.effort.is_spent() {
            match self.step(at) {
                Step::Row(next) => at = next,
                other => return (at, Some(other)),
            }
        }
        (at, None)
    }

    fn is_proven(&mut self, at: Position, reference: &[u16]) -> bool {
        // Most readings fail within a few rows, before it is worth counting zeros.
        let mut reach = self.skim(at, reference, at + PROOF as usize);
        if reach.1.is_none() && !self.effort.is_spent() {
            reach = self.skim(at, reference, self.after_zeros(at, PROOF));
        }
        match reach {
            (end, Some(Step::End)) => end > self.after_zeros(at, PROOF_AT_THE_END),
            (_, stop) => stop.is_none() && !self.effort.is_spent(),
        }
    }
}

/// For each small number of changes, the last row before the noise that had so many.
fn sparse_rows(before: &[Row]) -> impl Iterator<Item = &[u16]> {
    let rows = before.iter().rev().skip(DOUBTFUL_ROWS).map(|row| &*row.changes);
    (1..=MOST_CHANGES).filter_map(move |count| rows.clone().find(|row| row.len() == count))
}
