//! The row being coded, the two above it, and the contexts that are cut from them (T.82 6.7).

/// Which neighbours make the context of the pixel `?`. Each is shown by its bit in the context,
/// and the adaptive pixel, at home, in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    /// ```text
    ///    9  8  7
    /// 6  5  4  3 (2)
    /// 1  0  ?
    /// ```
    ThreeRows,
    /// ```text
    ///    9  8  7  6  5 (4)
    /// 3  2  1  0  ?
    /// ```
    TwoRows,
}

impl Template {
    /// The context that typical prediction borrows for its one decision in each row.
    pub const fn typical_context(self) -> usize {
        match self {
            Self::ThreeRows => 0x0E5,
            Self::TwoRows => 0x195,
        }
    }
}

/// The context amid white.
pub const ALL_WHITE: usize = 0;
/// The context amid black.
pub const ALL_BLACK: usize = 0x3FF;

/// Whether a context is one of those two.
#[inline(always)]
pub fn is_uniform(context: usize) -> bool {
    (context + 1) & ALL_BLACK <= 1
}

/// The pixels that are coded from one set of windows: whole bytes, with room for the neighbours.
pub const STEP: u32 = 48;

/// White bytes on either side of a row: enough for the adaptive pixel and for a whole window.
const MARGIN: usize = 24;

/// Packed pixels between white margins, so that no context needs a test for the edge.
#[derive(Clone, Debug)]
pub struct Row(Vec<u8>);

impl Row {
    fn white(stride: usize) -> Self {
        Self(vec![0; stride + 2 * MARGIN])
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[MARGIN..self.0.len() - MARGIN]
    }

    pub fn set(&mut self, bytes: &[u8]) {
        self.0[MARGIN..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn colour_changes(&self) -> u32 {
        let changes = |(before, byte): (&u8, &u8)| (byte ^ (before << 7 | byte >> 1)).count_ones();
        self.0[MARGIN - 1..].iter().zip(self.bytes()).map(changes).sum()
    }

    /// The pixels from `shift` to the right of the byte `at`, the first in the high bit. At least
    /// 57 are real.
    #[inline(always)]
    pub fn window(&self, at: usize, shift: isize) -> u64 {
        let start = (MARGIN + at).wrapping_add_signed(shift >> 3);
        let mut bytes = [0; 8];
        bytes.copy_from_slice(&self.0[start..start + 8]);
        u64::from_be_bytes(bytes) << (shift & 7)
    }

    /// Overwrites 64 pixels from the byte `at`. Those beyond the row's end must be white.
    #[inline(always)]
    pub fn set_window(&mut self, at: usize, pixels: u64) {
        self.0[MARGIN + at..][..8].copy_from_slice(&pixels.to_be_bytes());
    }
}

#[derive(Clone, Debug)]
pub struct Rows {
    pub width: u32,
    pub two_above: Row,
    pub above: Row,
    pub current: Row,
}

impl Rows {
    /// The rows at the top of a page, above which all is white.
    pub fn white(width: u32) -> Self {
        let row = Row::white(width.div_ceil(8) as usize);
        Self { width, two_above: row.clone(), above: row.clone(), current: row }
    }

    /// The first byte of each step along a row, and its number of pixels.
    #[inline(always)]
    pub fn steps(&self) -> impl Iterator<Item = (usize, u32)> + use<> {
        let width = self.width;
        (0..width).step_by(STEP as usize).map(move |x| (x as usize / 8, STEP.min(width - x)))
    }

    /// Moves down a row. The new current row is stale until it is written.
    pub fn advance(&mut self) {
        std::mem::swap(&mut self.two_above, &mut self.above);
        std::mem::swap(&mut self.above, &mut self.current);
    }
}
