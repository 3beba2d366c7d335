//! The page as it grows, and the record of its damage.

use crate::codec::changes::Changes;
use crate::codec::encode::Recoder;
use crate::codec::kernel::{Kernel, MARGIN};
use crate::codec::{Damage, DecodeError, DecodeOptions};
use crate::{Page, limits};

/// White rows are made ready this many bytes at a time, so that they are in the cache when painted.
const GROWTH: usize = 16 << 10;
/// The rows of a fine A4 page and a few more: a guess at an unknown height.
const USUAL_HEIGHT: u32 = 2400;

pub struct Canvas {
    options: DecodeOptions,
    /// 0 if no pixels are made.
    stride: usize,
    pixels: Vec<u8>,
    /// How many rows `pixels` has room for.
    room: u32,
    /// What takes the good rows in place of `pixels`.
    pub recoder: Option<Box<Recoder>>,
    damage: Damage,
    rows: u32,
    unread_rows: u32,
    /// The bad row that took the most bits, and how many.
    worst_fault: (u32, usize),
    /// The bits that the latest stretch of bad rows took, and the most that any did.
    loss: usize,
    longest_loss: usize,
}

impl Canvas {
    pub fn new(options: &DecodeOptions) -> Result<Self, DecodeError> {
        limits::check_size(options.width, options.height.unwrap_or(1))?;
        Ok(Self {
            options: *options,
            stride: options.width.div_ceil(8) as usize,
            pixels: Vec::new(),
            room: 0,
            recoder: None,
            damage: Damage::default(),
            rows: 0,
            unread_rows: 0,
            worst_fault: (0, 0),
            loss: 0,
            longest_loss: 0,
        })
    }

    /// One that only counts the rows and records the damage.
    pub fn without_pixels(options: &DecodeOptions) -> Result<Self, DecodeError> {
        Ok(Self { stride: 0, ..Self::new(options)? })
    }

    #[inline(always)]
    pub fn rows(&self) -> u32 {
        self.rows
    }

    /// Whether the page lacks just this many rows of a known height.
    #[inline(always)]
    pub fn lacks(&self, rows: u32) -> bool {
        self.options.height == Some(self.rows + rows)
    }

    #[inline(always)]
    pub fn paint(&mut self, kernel: impl Kernel, row: &Changes) -> Result<(), DecodeError> {
        let start = self.add_row()?;
        self.loss = 0;
        if self.stride > 0 {
            row.paint(kernel, &mut self.pixels[start..][..self.stride + MARGIN]);
        } else if let Some(recoder) = &mut self.recoder {
            recoder.add(kernel, row);
        }
        Ok(())
    }

    /// Stands the row above in for one that took `bits` and could not be read.
    pub fn repeat(&mut self, bits: usize) -> Result<(), DecodeError> {
        self.loss += bits;
        self.longest_loss = self.longest_loss.max(self.loss);
        let start = self.add_row()?;
        if let Some(above) = start.checked_sub(self.stride) {
            self.pixels.copy_within(above..start, start);
        }
        self.unread_rows += 1;
        if bits > self.worst_fault.1 {
            self.worst_fault = (self.rows - 1, bits);
        }
        self.report_last_row();
        Ok(())
    }

    /// Adds a white row for one that was begun and never finished, so that the loss is on record.
    pub fn break_off(&mut self) -> Result<(), DecodeError> {
        self.add_row()?;
        self.unread_rows += 1;
        self.report_last_row();
        Ok(())
    }

    pub fn is_last_row_bad(&self) -> bool {
        self.damage.spans().last().is_some_and(|span| span.end == self.rows)
    }

    pub fn longest_loss(&self) -> usize {
        self.longest_loss
    }

    pub fn report_last_row(&mut self) {
        self.damage.add(self.rows - 1..self.rows);
    }

    pub fn report_guess(&mut self) {
        self.damage.add_guess(self.rows - 1..self.rows);
    }

    /// A long burst of noise can swallow whole rows with their EOLs. If the page is short by no more
    /// rows than its worst fault had room for, they go there, and what follows keeps its place.
    pub fn restore_swallowed_rows(&mut self) -> Result<(), DecodeError> {
        const SHORTEST_ROW_BITS: usize = 14;
        let (row, bits) = self.worst_fault;
        let missing = self.options.height.map_or(0, |height| height - self.rows);
        if missing == 0 || missing as usize >= bits / SHORTEST_ROW_BITS {
            return Ok(());
        }
        let (start, end) = (row as usize * self.stride, self.rows as usize * self.stride);
        self.grow_to(self.rows + missing)?;
        self.pixels.copy_within(start..end, start + missing as usize * self.stride);
        for copy in 1..missing as usize {
            self.pixels.copy_within(start..start + self.stride, start + copy * self.stride);
        }
        let moved = |edge: u32| if edge > row { edge + missing } else { edge };
        let damage = std::mem::take(&mut self.damage);
        self.damage.add_moved(&damage, |span| moved(span.start)..moved(span.end));
        self.rows += missing;
        self.unread_rows += missing;
        Ok(())
    }

    /// The page's height and damage, with the rows that it lacks of a known height.
    pub fn close(&mut self) -> Result<(u32, Damage), DecodeError> {
        if self.rows == self.unread_rows {
            return Err(DecodeError::NoRows);
        }
        let height = self.options.height.unwrap_or(self.rows);
        self.damage.add(self.rows..height);
        Ok((height, std::mem::take(&mut self.damage)))
    }

    /// The page, with white rows up to a known height.
    pub fn finish(mut self) -> Result<(Page, Damage), DecodeError> {
        let (height, damage) = self.close()?;
        self.grow_to(height)?;
        self.pixels.truncate(height as usize * self.stride);
        let DecodeOptions { width, resolution, .. } = self.options;
        Ok((Page::from_packed(width, height, resolution, self.pixels)?, damage))
    }

    /// Returns where the new row starts.
    #[inline(always)]
    fn add_row(&mut self) -> Result<usize, DecodeError> {
        if self.rows == self.room {
            self.grow_to(self.rows + 1)?;
        }
        self.rows += 1;
        Ok((self.rows - 1) as usize * self.stride)
    }

    #[inline(never)]
    fn grow_to(&mut self, rows: u32) -> Result<(), DecodeError> {
        let DecodeOptions { width, height, .. } = self.options;
        limits::check_size(width, rows)?;
        let most = height.unwrap_or_else(|| limits::max_height(width));
        self.room = most.min(rows + (GROWTH / self.stride.max(1)) as u32);
        let length = self.room as usize * self.stride + MARGIN;
        if length > self.pixels.capacity() {
            let likely = most.min(height.unwrap_or(USUAL_HEIGHT.max(rows * 2))) as usize;
            let more = length.max(likely * self.stride + MARGIN) - self.pixels.len();
            self.pixels.try_reserve_exact(more).map_err(|_| DecodeError::OutOfMemory)?;
        }
        self.pixels.resize(length, 0);
        Ok(())
    }
}
