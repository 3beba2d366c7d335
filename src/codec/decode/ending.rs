//! Telling the end of a page from damage.

use super::finding::Finding;
use super::reader::{self, EOL_ZEROS, Position};
use super::reading::Reading;
use super::row_decoder::{Input, LONGEST_CODE, RowDecoder};
use crate::codec::{Coding, Ending};

/// RTC is six EOLs, but machines are known to send five.
const SHORTEST_RTC: usize = 5;

/// Whether all from here to the end of the data is zeros, or the ones that fill a last byte.
pub fn is_padding(input: Input, at: Position) -> bool {
    let left = input.end().saturating_sub(at);
    let ones = reader::window_at(input.data, at).leading_ones() as usize;
    reader::next_one(input.data, at).is_none() || left < 8 && ones == left
}

impl RowDecoder {
    /// The end of the EOL that stands where a row should start. In MR it may have lost its tag.
    pub(super) fn eol_instead_of_row(&self, data: &[u8], at: Position) -> Option<Position> {
        let tagged = self.rows.coding == Coding::Mr && reader::window_at(data, at) >> 63 == 1;
        reader::eol_at(data, at + usize::from(tagged))
    }

    /// As `eol_instead_of_row`, but one bit may be wrong if another EOL follows.
    pub(super) fn any_eol_instead_of_row(&self, data: &[u8], at: Position) -> Option<Position> {
        self.eol_instead_of_row(data, at).or_else(|| {
            let end = at + usize::from(self.rows.coding == Coding::Mr) + EOL_ZEROS + 1;
            let is_eol = reader::is_nearly_eol(data, end);
            (is_eol && self.eol_instead_of_row(data, end).is_some()).then_some(end)
        })
    }

    /// Reads a string of EOLs: RTC if there are enough of them and the page has begun.
    pub(super) fn read_eols(&mut self, input: Input, mut last: Position) -> Option<Finding> {
        let data = input.data;
        let (mut count, mut before_last) = (2, self.at);
        // A short row of a narrow page can be as like an EOL as a damaged one is.
        while let Some(next) = self.any_eol_instead_of_row(data, last)
            && self.proven_row(data, last).is_none()
        {
            (count, before_last, last) = (count + 1, last, next);
        }
        let tag = usize::from(self.rows.coding == Coding::Mr);
        let closing_eol = reader::next_eol(data, last + tag);
        if !input.is_whole
            && closing_eol.as_ref().is_none_or(|eol| reader::next_eol(data, eol.end).is_none())
        {
            return None;
        }
        let reading = self.rows.try_read(data, last);
        if input.may_change(reading) {
            return None;
        } else if self.canvas.rows() == 0 {
            return Some(Finding::Nothing { gap: before_last..last });
        }
        let row_follows = reading.is_ok_and(|end| reader::eol_at(data, end).is_some());
        let ending = Ending::EndMark;
        Some(if row_follows && count > SHORTEST_RTC {
            // The last EOL opens the next page.
            Finding::End { at: (last - EOL_ZEROS - 1) / 8 * 8, ending }
        } else if !row_follows
            && (count >= SHORTEST_RTC || closing_eol.is_none() && is_padding(input, last + tag))
        {
            Finding::End { at: last + tag, ending }
        } else {
            Finding::Nothing { gap: before_last..last }
        })
    }

    /// With no EOLs between its rows a stream cannot be picked up again, so this is its end.
    #[inline(never)]
    pub(super) fn resync_without_eols(
        &mut self,
        input: Input,
        reading: Reading,
    ) -> Option<Finding> {
        let (data, at) = (input.data, self.at);
        let stopped_at = reading.unwrap_or_else(|stop| stop.at);
        if input.may_change(reading) {
            return None;
        }
        // Some writers put the end mark straight after the last row, though rows are aligned.
        let eol =
            self.eol_instead_of_row(data, at).or_else(|| reader::eol_at(data, self.gap_start));
        if let Some(first) = eol {
            if reader::next_one(data, first + 1).is_none() {
                return input
                    .is_whole
                    .then_some(Finding::End { at: input.end(), ending: Ending::EndMark });
            }
            // A lone EOL is allowed before a row, as PDF has it; but where one row lacks it, it is damage.
            if let Some(second) = self.eol_instead_of_row(data, first) {
                return Some(Finding::End { at: second, ending: Ending::EndMark });
            } else if self.canvas.rows() == 0 || self.has_lone_eols {
                self.has_lone_eols = true;
                return Some(Finding::Nothing { gap: first..first });
            }
        }
        Some(if input.is_whole && is_padding(input, at) {
            Finding::End { at: input.end(), ending: Ending::EndOfData }
        } else if stopped_at + LONGEST_CODE > input.end() {
            Finding::BrokenOff { at: input.end(), ending: Ending::EndOfData }
        } else {
            Finding::BrokenOff { at: stopped_at, ending: Ending::Fault }
        })
    }
}
