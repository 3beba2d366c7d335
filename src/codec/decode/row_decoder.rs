//! From row to row through a stream.

use super::canvas::Canvas;
use super::eol_pattern::EolPattern;
use super::finding::Finding;
use super::reader::{self, Position};
use super::reading::Reading;
use super::rows;
use crate::codec::changes::Changes;
use crate::codec::kernel::{Job, Kernel, Portable};
use crate::codec::{Coding, DecodeError, DecodeOptions, Decoded, Ending};

pub const LONGEST_CODE: usize = 13;

/// The data so far, first bit highest.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub data: &'a [u8],
    /// Whether no more will come. Until then nothing is decided that more data could change, so the
    /// page does not depend on where the pieces were cut.
    pub is_whole: bool,
}

impl Input<'_> {
    pub fn end(self) -> Position {
        self.data.len() * 8
    }

    /// Whether more data could change how this row reads, or what is found to follow it.
    pub fn may_change(self, reading: Reading) -> bool {
        let settled = reading.unwrap_or_else(|stop| stop.at + LONGEST_CODE);
        !self.is_whole && reader::next_one(self.data, settled).is_none()
    }
}

/// The row being read, and the last good one.
pub struct Rows {
    pub coding: Coding,
    pub row: Changes,
    pub above: Changes,
}

impl Rows {
    /// Reads the row that starts here, with its tag bit in MR.
    #[inline(always)]
    pub fn read(&mut self, kernel: impl Kernel, data: &[u8], at: Position) -> Reading {
        let start = at + usize::from(self.coding == Coding::Mr);
        if self.is_one_dimensional(data, at) {
            rows::one_dimensional(data, start, &mut self.row)
        } else {
            rows::two_dimensional(kernel, data, start, &mut self.row, &self.above)
        }
    }

    /// As `read`, for all but the main loop, which alone deserves a copy of its own.
    #[inline(never)]
    pub fn try_read(&mut self, data: &[u8], at: Position) -> Reading {
        self.read(Portable, data, at)
    }

    #[inline(always)]
    pub fn is_one_dimensional(&self, data: &[u8], at: Position) -> bool {
        self.coding == Coding::Mh
            || self.coding == Coding::Mr && reader::window_at(data, at) >> 63 == 1
    }
}

pub struct RowDecoder {
    pub rows: Rows,
    pub canvas: Canvas,
    /// The start of the next row, after its EOL; or, once there is an ending, the end of the page.
    pub at: Position,
    pub ending: Option<Ending>,
    pub eol_pattern: EolPattern,
    has_eols: bool,
    /// Whether a stream that needs no EOLs has shown that it has them.
    pub has_lone_eols: bool,
    /// Whether the first bad row ends the page.
    pub stops_at_damage: bool,
    boundary_bits: usize,
    /// Where the row before ended, and so the fill and EOL before `at` begin.
    pub gap_start: Position,
    /// Whether an EOL has been passed. What comes before the first is not counted as a row.
    pub has_begun: bool,
    /// Whether the row above was lost, so that only a one-dimensional row can be trusted.
    is_adrift: bool,
    /// Whether the EOL before this row was damaged.
    is_suspect: bool,
}

/// Reads as many rows as the input allows.
pub struct Advance<'a>(pub &'a mut RowDecoder, pub Input<'a>);

impl Job for Advance<'_> {
    type Output = Result<(), DecodeError>;

    #[inline(always)]
    fn run(self, kernel: impl Kernel) -> Self::Output {
        let Self(decoder, input) = self;
        while decoder.ending.is_none() && decoder.step(kernel, input)? {}
        Ok(())
    }
}

impl RowDecoder {
    pub fn new(options: &DecodeOptions) -> Result<Self, DecodeError> {
        Ok(Self::onto(Canvas::new(options)?, options))
    }

    pub fn onto(canvas: Canvas, options: &DecodeOptions) -> Self {
        let white = Changes::new(options.width);
        Self {
            rows: Rows { coding: options.coding, row: white.clone(), above: white },
            canvas,
            at: 0,
            ending: None,
            eol_pattern: EolPattern::default(),
            has_eols: options.has_eols(),
            has_lone_eols: false,
            stops_at_damage: false,
            boundary_bits: options.alignment.bits(),
            gap_start: 0,
            has_begun: false,
            is_adrift: false,
            is_suspect: false,
        }
    }

    /// Reads a row, or whatever stands in its place. Returns false if that takes more data.
    #[inline(always)]
    pub fn step(&mut self, kernel: impl Kernel, input: Input) -> Result<bool, DecodeError> {
        let reading = self.rows.read(kernel, input.data, self.at);
        if let Ok(end) = reading
            && let Some(next) = self.start_after(input, end)
            && !self.is_adrift
            && !self.is_suspect
        {
            self.keep_row(kernel)?;
            self.eol_pattern.learn(end..next);
            self.move_on(end, next);
            return Ok(true);
        }
        let finding = match self.has_eols {
            true => self.resync(input, reading),
            false => self.resync_without_eols(input, reading),
        };
        finding.map_or(Ok(false), |finding| self.follow(finding).map(|()| true))
    }

    /// The page, once there is no more to read. `input` starts so many bytes into the stream.
    pub fn finish(self, input: Input, dropped_bytes: usize) -> Result<Decoded, DecodeError> {
        let end = dropped_bytes * 8 + self.at.min(input.end());
        let ending = self.ending.unwrap_or(Ending::EndOfData);
        let longest_loss = self.canvas.longest_loss();
        let (page, damage) = self.canvas.finish()?;
        Ok(Decoded { page, damage, ending, consumed: end.div_ceil(8), end, longest_loss })
    }

    /// Where the next row starts, if the one that ends here is closed as it should be.
    #[inline(always)]
    fn start_after(&self, input: Input, end: Position) -> Option<Position> {
        if self.has_eols {
            reader::eol_at(input.data, end)
        } else {
            (end <= input.end())
                .then_some((end + self.boundary_bits - 1) & !(self.boundary_bits - 1))
        }
    }

    #[inline(always)]
    fn keep_row(&mut self, kernel: impl Kernel) -> Result<(), DecodeError> {
        self.canvas.paint(kernel, &self.rows.row)?;
        std::mem::swap(&mut self.rows.row, &mut self.rows.above);
        Ok(())
    }

    #[inline(always)]
    fn move_on(&mut self, gap_start: Position, next: Position) {
        (self.gap_start, self.at, self.has_begun) = (gap_start, next, true);
        if self.canvas.lacks(0) {
            (self.at, self.ending) = (gap_start, Some(Ending::Height));
        }
    }

    #[inline(never)]
    fn follow(&mut self, finding: Finding) -> Result<(), DecodeError> {
        let was_suspect = std::mem::take(&mut self.is_suspect);
        match finding {
            Finding::Row { is_one_dimensional, gap, is_mended, next_is_suspect } => {
                if self.is_adrift && !is_one_dimensional {
                    self.canvas.repeat(0)?;
                } else {
                    self.is_adrift = false;
                    self.keep_row(Portable)?;
                }
                if is_mended || was_suspect {
                    self.canvas.report_last_row();
                }
                self.is_suspect = next_is_suspect;
                self.move_on(gap.start, gap.end);
            }
            Finding::Lost { gap, next_is_suspect } => {
                if self.has_begun {
                    self.canvas.repeat(gap.end - self.at)?;
                    self.is_adrift = self.rows.coding == Coding::Mr;
                }
                self.is_suspect = next_is_suspect;
                self.move_on(gap.start, gap.end);
            }
            Finding::Nothing { gap } => self.move_on(gap.start, gap.end),
            Finding::End { at, ending } => {
                if self.has_eols {
                    self.canvas.restore_swallowed_rows()?;
                }
                (self.at, self.ending) = (at, Some(ending));
            }
            Finding::BrokenOff { at, ending } => {
                self.canvas.break_off()?;
                (self.at, self.ending) = (at, Some(ending));
            }
        }
        if self.stops_at_damage && self.canvas.is_last_row_bad() {
            self.ending = Some(Ending::Fault);
        }
        Ok(())
    }
}
