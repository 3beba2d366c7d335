//! Keeping the rows and the height of an MH or MR page when its EOLs cannot all be trusted.
//!
//! Noise can hide an EOL, which joins two rows, or forge one, which splits a row. Each guess here is
//! put to the same proof: the row must come out at exactly the page's width and end at an EOL.

use faxwright_tables::RUN_CODES;

use super::ending::is_padding;
use super::eol_pattern::EolPattern;
use super::finding::{Finding, Gap};
use super::reader::{self, EOL_ZEROS, Position};
use super::reading::Reading;
use super::row_decoder::{Input, RowDecoder};
use crate::codec::{Coding, Ending};

/// No code word opens with more zeros.
const LEADING_ZEROS: usize = 7;
/// Bounds the work on one fault, whatever the data.
const MOST_GUESSES: usize = 16;

impl RowDecoder {
    /// Says what stands at the start of a row, or `None` if that takes more data.
    #[inline(never)]
    pub(super) fn resync(&mut self, input: Input, reading: Reading) -> Option<Finding> {
        let (data, at) = (input.data, self.at);
        if let Ok(end) = reading
            && let Some(next) = reader::eol_at(data, end)
        {
            return Some(self.row(data, at, end..next, false));
        } else if input.may_change(reading) {
            // Uncompressed mode can imitate any number of EOLs within a row.
            return None;
        } else if let Some(eol) = self.any_eol_instead_of_row(data, at) {
            return self.read_eols(input, eol);
        }
        // No guess looks past the second EOL from here.
        let first = reader::next_eol(data, at);
        let second = first.as_ref().and_then(|eol| reader::next_eol(data, eol.end));
        let data = match &second {
            Some(eol) => &data[..eol.end.div_ceil(8)],
            None if input.is_whole => data,
            None => return None,
        };
        if let Some(eol) = self.rest_of_an_eol(data) {
            return self.read_eols(input, eol);
        }
        let end = reading.ok().filter(|&end| end <= data.len() * 8);
        if let Some(end) = end {
            if let Some(next) = eol_after_empty_runs(data, end, self.rows.row.colour()) {
                return Some(self.row(data, at, end..next, false));
            } else if let Some(next) = self.hidden_eol_at(data, end) {
                let is_one_dimensional = self.rows.is_one_dimensional(data, at);
                self.rows.try_read(data, at).ok()?;
                return Some(Finding::Row {
                    gap: end..next,
                    is_one_dimensional,
                    is_mended: false,
                    next_is_suspect: true,
                });
            } else if first.is_none() && is_padding(input, end)
                || self.canvas.lacks(1) && self.has_begun
            {
                self.rows.try_read(data, at).ok()?;
                return Some(self.row(data, at, end..input.end(), false));
            }
        }
        if let Some(finding) = self.row_begun_in_the_eol(data) {
            return Some(finding);
        }
        let Some(first) = first else {
            let (at, ending) = (input.end(), Ending::EndOfData);
            let is_clean = is_padding(input, self.at + usize::from(self.rows.coding == Coding::Mr));
            return Some(if is_clean {
                Finding::End { at, ending }
            } else {
                Finding::BrokenOff { at, ending }
            });
        };
        let finding = self.row_with_a_bit_mended(data, &first);
        Some(finding.unwrap_or_else(|| self.lost_row(data, first, second)))
    }

    fn row(&self, data: &[u8], start: Position, gap: Gap, is_mended: bool) -> Finding {
        let is_one_dimensional = self.rows.is_one_dimensional(data, start);
        Finding::Row { gap, is_one_dimensional, is_mended, next_is_suspect: false }
    }

    /// The gap after the row that starts here, if it is whole and closed by an EOL.
    pub(super) fn proven_row(&mut self, data: &[u8], start: Position) -> Option<Gap> {
        let end = self.rows.try_read(data, start).ok()?;
        Some(end..reader::eol_at(data, end)?)
    }

    /// A stray one in the fill ends an EOL early, and leaves the true end to look like a row.
    fn rest_of_an_eol(&self, data: &[u8]) -> Option<Position> {
        let end = reader::next_one(data, self.at)? + 1;
        let had_fill = self.at > self.gap_start + EOL_ZEROS + 1;
        (had_fill && self.rows.coding == Coding::Mh && reader::eol_at(data, end).is_some())
            .then_some(end)
    }

    /// The end of an EOL in which, or in whose fill, one zero has turned to a one.
    fn hidden_eol_at(&self, data: &[u8], at: Position) -> Option<Position> {
        let stray = reader::next_one(data, at)?;
        let last = reader::next_one(data, stray + 1)?;
        (last - at >= EOL_ZEROS).then_some(last + 1)
    }

    /// An EOL that has lost its one runs on into the row, up to the row's own first one; and a stray
    /// one in the fill ends an EOL early.
    fn row_begun_in_the_eol(&mut self, data: &[u8]) -> Option<Finding> {
        let earliest =
            (self.gap_start + EOL_ZEROS + 1).max(self.at.saturating_sub(LEADING_ZEROS + 2));
        let late = reader::next_one(data, self.at)
            .map(|one| one + 1)
            .filter(|_| self.at > self.gap_start + EOL_ZEROS);
        (earliest..self.at).chain(late).find_map(|start| {
            let gap = self.proven_row(data, start)?;
            Some(self.row(data, start, gap, true))
        })
    }

    /// Tries the bits whose turning over does most harm: an MR tag, and any one whose loss would
    /// have forged the EOL that follows.
    fn row_with_a_bit_mended(&mut self, data: &[u8], eol: &Gap) -> Option<Finding> {
        let base = self.at / 8 * 8;
        let mut copy = data[base / 8..].to_vec();
        let tag = (self.rows.coding == Coding::Mr).then_some(self.at);
        let one = eol.end - 1;
        let forgers =
            one.saturating_sub(EOL_ZEROS).max(eol.start)..(eol.start + EOL_ZEROS).min(one);
        let next_is_sound = self.eol_instead_of_row(data, eol.end).is_some()
            || self.rows.is_one_dimensional(data, eol.end)
                && self.proven_row(data, eol.end).is_some();
        tag.into_iter().chain(forgers.filter(|_| !next_is_sound)).find_map(|bit| {
            let (byte, mask) = ((bit - base) / 8, 0x80 >> (bit % 8));
            copy[byte] ^= mask;
            let gap = self.proven_row(&copy, self.at - base);
            let finding = gap
                .map(|gap| self.row(&copy, self.at - base, base + gap.start..base + gap.end, true));
            copy[byte] ^= mask;
            finding
        })
    }

    /// The row is lost; this finds where the next one starts.
    fn lost_row(&mut self, data: &[u8], first: Gap, second: Option<Gap>) -> Finding {
        if let Some(start) = self.row_after_a_hidden_eol(data, &first) {
            return Finding::Lost { gap: start..start, next_is_suspect: true };
        }
        let gap =
            second.filter(|second| self.is_one_split_row(data, &first, second)).unwrap_or(first);
        Finding::Lost { gap, next_is_suspect: false }
    }

    /// A one-dimensional row that ends at `eol` and follows something much like an EOL.
    fn row_after_a_hidden_eol(&mut self, data: &[u8], eol: &Gap) -> Option<Position> {
        let starts = (self.at + EOL_ZEROS + 1..eol.start)
            .rev()
            .filter(|&start| reader::is_nearly_eol(data, start));
        starts.take(MOST_GUESSES).find(|&start| {
            self.rows.is_one_dimensional(data, start) && self.proven_row(data, start).is_some()
        })
    }

    /// Whether the EOL after a bad row is forged: no row follows it, and either it is not of the
    /// sender's making or the two parts have between them the pixels of only one row.
    fn is_one_split_row(&mut self, data: &[u8], first: &Gap, second: &Gap) -> bool {
        let width = self.rows.row.width;
        let mut pixels = |at| self.rows.try_read(data, at).map_or_else(|stop| stop.x, |_| width);
        let (head, tail) = (pixels(self.at), pixels(first.end));
        // Two parts that are alike are rows of the wrong width, as is one amid others that are bad.
        let is_short = self.rows.coding == Coding::Mh
            && head + tail < width
            && head != tail
            && !self.canvas.is_last_row_bad();
        self.has_begun
            && second.start > first.end + 1
            && (is_short
                || self.canvas.rows() >= EolPattern::ROWS_TO_LEARN
                    && self.eol_pattern.rules_out(first))
            && self.proven_row(data, first.end).is_none()
    }
}

/// Some encoders finish a row with an empty run or two, so as to end on a colour of their choice.
pub fn eol_after_empty_runs(data: &[u8], mut at: Position, last_colour: usize) -> Option<Position> {
    [last_colour ^ 1, last_colour].into_iter().find_map(|colour| {
        let empty = RUN_CODES[colour][0];
        if empty.opens(reader::window_at(data, at)) {
            at += empty.len as usize;
        }
        reader::eol_at(data, at)
    })
}
