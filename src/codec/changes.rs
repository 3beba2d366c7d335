//! A row as its changing elements: the one form that every T.4 and T.6 coder works on.

use super::cold_path;
use super::kernel::{self, Kernel};

const SPARE_CHANGES: usize = 32;
const SENTINELS: usize = 16;

/// The places where a row changes colour, in order and all less than its width. A row starts white,
/// so the first change is to black.
///
/// They lie in `slots` from index 1. Slot 0 holds 0, and once the row is closed copies of the
/// width follow the last change, so that a search to either side ends with no test of its own.
#[derive(Clone, Debug)]
pub(super) struct Changes {
    pub slots: Box<[u16]>,
    /// The slot after the last change. It is odd while the row is white.
    pub end: usize,
    pub width: u32,
    /// What is left for the next row, if this one ends in uncompressed mode.
    pub overflow: Option<Pattern>,
    /// Whether any row that was read into this one had an overflow.
    pub has_overflowed: bool,
    /// Whether any had an empty run within it, or a code that decoders do not all read alike.
    pub is_irregular: bool,
}

/// What one code word of uncompressed mode stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pattern {
    pub white: u8,
    pub black: u8,
    /// If it leaves the mode, the colour of the run that follows.
    pub exit: Option<u8>,
}

impl Changes {
    /// A white row.
    pub fn new(width: u32) -> Self {
        let slots = vec![0; width as usize + SPARE_CHANGES + kernel::OVERSHOOT].into();
        let mut row = Self {
            slots,
            end: 1,
            width,
            overflow: None,
            has_overflowed: false,
            is_irregular: false,
        };
        row.close();
        row
    }

    /// Becomes the changes of a packed row.
    #[inline(always)]
    pub fn find(&mut self, kernel: impl Kernel, row: &[u8]) {
        self.end = 1 + kernel.find(row, &mut self.slots[1..]);
        // Padding after a black pixel looks like one more change.
        self.end -= usize::from(u32::from(self.slots[self.end - 1]) == self.width);
        self.close();
    }

    pub fn list(&self) -> &[u16] {
        &self.slots[1..self.end]
    }

    /// Becomes a row of the same width whose [`list`](Self::list) this was.
    pub fn set(&mut self, list: &[u16]) {
        (self.end, self.overflow) = (1 + list.len(), None);
        self.slots[1..self.end].copy_from_slice(list);
        self.is_irregular = !list.is_sorted_by(|a, b| a < b);
        self.close();
    }

    /// Becomes a regular, closed row of the same width.
    #[inline(always)]
    pub fn copy(&mut self, row: &Self) {
        self.end = row.end;
        self.slots[..row.end + SENTINELS].copy_from_slice(&row.slots[..row.end + SENTINELS]);
    }

    /// Adds a change that is not left of the last.
    ///
    /// An empty run puts two in one place. Encoders that write such runs code the next row against
    /// both, so both are kept, unless so many pile up that the rest of the row might not fit.
    #[inline(always)]
    pub fn push(&mut self, x: u32) {
        if u32::from(self.slots[self.end - 1]) == x && self.end > 1 {
            cold_path();
            self.is_irregular = true;
            if self.end > x as usize + SPARE_CHANGES {
                self.end -= 1;
                return;
            }
        }
        if x < self.width {
            self.slots[self.end] = x as u16;
            self.end += 1;
        }
    }

    #[inline(always)]
    pub fn close(&mut self) {
        self.slots[self.end..self.end + SENTINELS].fill(self.width as u16);
    }

    /// The colour after the last change: 0 for white, 1 for black.
    #[inline(always)]
    pub fn colour(&self) -> usize {
        !self.end & 1
    }

    /// Whether the row has changes, and so far apart that the next row mostly follows them one by
    /// one, as in print and unlike in a dithered picture.
    #[inline(always)]
    pub fn has_long_runs(&self) -> bool {
        self.end > 1 && self.end * 4 < self.width as usize
    }

    /// Paints a closed row on a white one with its [margin](kernel::MARGIN).
    #[inline(always)]
    pub fn paint(&self, kernel: impl Kernel, row: &mut [u8]) {
        if self.end > 1 {
            let (black_runs, count) = (self.slots[1..].as_chunks().0, self.end / 2);
            if self.is_irregular {
                cold_path();
                kernel::Portable.paint(black_runs, count, row);
            } else {
                kernel.paint(black_runs, count, row);
            }
        }
    }
}

/// So many slots from one on, with a single test of the bounds.
#[inline(always)]
pub(super) fn window<const N: usize>(slots: &[u16], from: usize) -> &[u16; N] {
    let from = from as u32 as usize;
    slots[from..from + N].try_into().expect("the length is N")
}

#[inline(always)]
pub(super) fn window_mut<const N: usize>(slots: &mut [u16], from: usize) -> &mut [u16; N] {
    let from = from as u32 as usize;
    (&mut slots[from..from + N]).try_into().expect("the length is N")
}

/// The lengths of a packed row's runs, white first. Only the first can be 0.
#[cfg(feature = "station")]
pub(crate) fn runs(row: &[u8], width: u32) -> impl Iterator<Item = u32> + use<> {
    let mut changes = Changes::new(width);
    changes.find(kernel::Portable, row);
    (0..changes.end).map(move |slot| u32::from(changes.slots[slot + 1] - changes.slots[slot]))
}
