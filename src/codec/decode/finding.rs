//! What stands at a place where no well-closed row does.

use std::ops::Range;

use super::reader::Position;
use crate::codec::Ending;

/// From the end of a row to the start of the next: any fill, and the EOL.
pub type Gap = Range<Position>;

#[derive(Debug)]
pub enum Finding {
    /// A row after all, which has been read.
    Row {
        gap: Gap,
        is_one_dimensional: bool,
        /// Whether it took a guess to read it.
        is_mended: bool,
        /// Whether the EOL in the gap is damaged.
        next_is_suspect: bool,
    },
    /// One row that cannot be read.
    Lost { gap: Gap, next_is_suspect: bool },
    /// Only spare EOLs.
    Nothing { gap: Gap },
    /// The end of the page, between rows.
    End { at: Position, ending: Ending },
    /// The end of the page, within a row.
    BrokenOff { at: Position, ending: Ending },
}
