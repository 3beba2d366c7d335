//! The record of which rows could not be read.

use std::fmt;
use std::ops::Range;

/// The rows of a page that are not as they were sent.
///
/// A bad row repeats the last good one unless it was [mended](Self::guessed), and a row that the data
/// never reached is white. As text, rows count from 1, as people count them: `rows 8-9, 41`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Damage {
    spans: Vec<Range<u32>>,
    guessed: Vec<Range<u32>>,
}

impl Damage {
    /// Whether every row was read.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The stretches of bad rows from the top down, counted from 0. No two touch.
    pub fn spans(&self) -> &[Range<u32>] {
        &self.spans
    }

    /// How many rows are bad.
    pub fn bad_rows(&self) -> u32 {
        self.spans.iter().map(|span| span.end - span.start).sum()
    }

    /// The most bad rows that follow one another.
    pub fn longest_span(&self) -> u32 {
        self.spans.iter().map(|span| span.end - span.start).max().unwrap_or(0)
    }

    /// The stretches of bad rows that [repair](super::DecodeOptions::repair) has mended. Most such
    /// rows are as they were sent, but nothing proves it.
    pub fn guessed(&self) -> &[Range<u32>] {
        &self.guessed
    }

    /// How many of the bad rows are guessed.
    pub fn guessed_rows(&self) -> u32 {
        self.guessed.iter().map(|span| span.end - span.start).sum()
    }

    pub(crate) fn contains(&self, row: u32) -> bool {
        let next = self.spans.partition_point(|span| span.end <= row);
        self.spans.get(next).is_some_and(|span| span.start <= row)
    }

    /// Records bad rows, in any order.
    pub(crate) fn add(&mut self, rows: Range<u32>) {
        insert(&mut self.spans, rows);
    }

    pub(super) fn add_guess(&mut self, rows: Range<u32>) {
        insert(&mut self.guessed, rows.clone());
        self.add(rows);
    }

    /// Records another's rows, each stretch at the place that `to` gives it.
    pub(crate) fn add_moved(&mut self, other: &Self, to: impl Fn(&Range<u32>) -> Range<u32>) {
        other.spans.iter().for_each(|span| self.add(to(span)));
        other.guessed.iter().for_each(|span| self.add_guess(to(span)));
    }
}

fn insert(spans: &mut Vec<Range<u32>>, mut rows: Range<u32>) {
    if rows.is_empty() {
        return;
    }
    let first = spans.partition_point(|span| span.end < rows.start);
    let last = spans.partition_point(|span| span.start <= rows.end);
    for span in &spans[first..last] {
        rows = rows.start.min(span.start)..rows.end.max(span.end);
    }
    spans.splice(first..last, [rows]);
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SPANS_SHOWN: usize = 12;
        f.write_str(match self.bad_rows() {
            0 => "no rows",
            1 => "row",
            _ => "rows",
        })?;
        for (index, span) in self.spans.iter().take(SPANS_SHOWN).enumerate() {
            write!(f, "{} {}", if index == 0 { "" } else { "," }, span.start + 1)?;
            if span.len() > 1 {
                write!(f, "-{}", span.end)?;
            }
        }
        match self.spans.iter().skip(SPANS_SHOWN).map(Range::len).sum::<usize>() {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_rows_that_touch_whatever_their_order() {
        let mut damage = Damage::default();
        for rows in [40..41, 9..10, 7..8, 8..9, 3..3] {
            damage.add(rows);
        }
        assert_eq!(damage.spans(), [7..10, 40..41]);
        assert_eq!((damage.bad_rows(), damage.longest_span()), (4, 3));
        assert_eq!(damage.to_string(), "rows 8-10, 41");
    }
}
