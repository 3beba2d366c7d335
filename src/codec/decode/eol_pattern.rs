//! What the EOLs so far say of where the next can be.

use super::finding::Gap;
use super::reader::{EOL_ZEROS, Position};

/// How the sender spaces its EOLs.
#[derive(Clone, Copy, Default)]
pub struct EolPattern {
    /// The bits of every amount of fill seen, together.
    fills: usize,
    /// Likewise of every EOL's end.
    ends: Position,
}

impl EolPattern {
    pub const ROWS_TO_LEARN: u32 = 8;

    #[inline(always)]
    pub fn learn(&mut self, gap: Gap) {
        self.fills |= (gap.end - gap.start) ^ (EOL_ZEROS + 1);
        self.ends |= gap.end;
    }

    /// `eol` starts at its first zero, which may belong to the code before it.
    pub fn rules_out(self, eol: &Gap) -> bool {
        const TRAILING_ZEROS: usize = 3;
        self.fills == 0 && eol.len() > TRAILING_ZEROS + EOL_ZEROS + 1
            || self.ends.is_multiple_of(8) && !eol.end.is_multiple_of(8)
    }
}
