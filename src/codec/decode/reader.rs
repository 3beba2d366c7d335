//! Bytes into bits, first bit highest. Past the end of the data there are zeros.

use crate::codec::cold_path;

/// A position in the data, in bits.
pub type Position = usize;

/// The zeros that an EOL has at least.
pub const EOL_ZEROS: usize = faxwright_tables::EOL.len as usize - 1;

#[inline(always)]
fn whole_word_at(data: &[u8], byte: usize) -> Option<u64> {
    // No position is that great, but saying so spares the sum a test for overflow.
    let byte = byte & usize::MAX >> 1;
    Some(u64::from_be_bytes(*data.get(byte..byte + 8)?.first_chunk()?))
}

/// It makes no call, for which the loops around it would keep their registers in memory.
#[inline(always)]
fn word_at(data: &[u8], byte: usize) -> u64 {
    whole_word_at(data, byte).unwrap_or_else(|| {
        cold_path();
        (byte..byte + 8).fold(0, |word, at| word << 8 | u64::from(*data.get(at).unwrap_or(&0)))
    })
}

/// At least 57 bits from a position.
#[inline(always)]
pub fn window_at(data: &[u8], at: Position) -> u64 {
    word_at(data, at / 8) << (at % 8)
}

/// The position of the first 1 from here on.
#[inline(always)]
pub fn next_one(data: &[u8], mut at: Position) -> Option<Position> {
    while at < data.len() * 8 {
        match window_at(data, at) {
            0 => at += 56,
            window => return Some(at + window.leading_zeros() as usize),
        }
    }
    None
}

/// The end of the EOL that stands here, after any fill.
#[inline(always)]
pub fn eol_at(data: &[u8], at: Position) -> Option<Position> {
    next_one(data, at).filter(|one| one - at >= EOL_ZEROS).map(|one| one + 1)
}

/// Whether the bits that end here are an EOL but for one at most.
pub fn is_nearly_eol(data: &[u8], end: Position) -> bool {
    (window_at(data, end - EOL_ZEROS - 1) >> (63 - EOL_ZEROS) ^ 1).count_ones() <= 1
}

/// The first EOL from here on, from its first zero to its end.
pub fn next_eol(data: &[u8], mut at: Position) -> Option<std::ops::Range<Position>> {
    while at < data.len() * 8 {
        // Each step leaves set only the bits that begin a longer stretch of zeros: 2, 4, 8, 11.
        let starts =
            [1, 2, 4, 3].iter().fold(!window_at(data, at), |zeros, by| zeros & zeros << by);
        match starts.leading_zeros() as usize {
            ahead @ ..46 => return Some(at + ahead..next_one(data, at + ahead)? + 1),
            _ => at += 46,
        }
    }
    None
}

/// Holds the next bits in a register, and tops them up from an address that is known early, so
/// that reading never waits for memory.
#[derive(Clone, Copy)]
pub struct BitReader<'a> {
    data: &'a [u8],
    next_byte: usize,
    window: u64,
    /// The bits of `window` that count, modulo 64.
    held: u32,
}

impl<'a> BitReader<'a> {
    /// A reader that holds at least 49 bits.
    #[inline(always)]
    pub fn new(data: &'a [u8], at: Position) -> Self {
        Self { data, next_byte: at / 8 + 7, window: window_at(data, at), held: 56 - at as u32 % 8 }
    }

    /// Afterwards 56 bits can be skipped, and all 64 of the window are the stream's.
    #[inline(always)]
    pub fn refill(&mut self) {
        self.take(word_at(self.data, self.next_byte));
    }

    /// As `refill`, for the innermost loops; but near the end of the data it declines.
    #[inline(always)]
    pub fn try_refill(&mut self) -> bool {
        whole_word_at(self.data, self.next_byte).map(|word| self.take(word)).is_some()
    }

    #[inline(always)]
    fn take(&mut self, word: u64) {
        self.held %= 64;
        self.window |= word >> self.held;
        self.next_byte += (63 - self.held as usize) / 8;
        self.held |= 56;
    }

    #[inline(always)]
    pub fn window(&self) -> u64 {
        self.window
    }

    /// Skips `bits` modulo 64.
    #[inline(always)]
    pub fn skip(&mut self, bits: u32) {
        self.window = self.window.wrapping_shl(bits);
        self.held = self.held.wrapping_sub(bits);
    }

    #[inline(always)]
    pub fn position(&self) -> Position {
        self.next_byte * 8 - self.held as usize % 64
    }
}
