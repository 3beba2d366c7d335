//! What came of reading a row.

use super::reader::Position;

/// Where a row ended, or else where it stopped making sense.
pub type Reading = Result<Position, RowFault>;

#[derive(Clone, Copy, Debug)]
pub struct RowFault {
    pub at: Position,
    /// The pixels that were read by then.
    pub x: u32,
}
