//! The record of which rows could not be read.

use std::fmt;
use std::ops::Range;

/// The rows of a page that are not as they were sent.
///
/// A bad row repeats the last good one, and a row that the data never reached is white. As text,
/// rows count from 1, as people count them: `rows 8-9, 41`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Damage {
    spans: Vec<Range<u32>>,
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

    /// Records bad rows, in any order.
    pub(crate) fn add(&mut self, mut rows: Range<u32>) {
        if rows.is_empty() {
            return;
        }
        let first = self.spans.partition_point(|span| span.end < rows.start);
        let last = self.spans.partition_point(|span| span.start <= rows.end);
        for span in &self.spans[first..last] {
            rows = rows.start.min(span.start)..rows.end.max(span.end);
        }
        self.spans.splice(first..last, [rows]);
    }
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
