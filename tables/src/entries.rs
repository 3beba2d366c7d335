//! The layout of each table's entries. The build script fills the tables through this file too.

/// One code word or several in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    /// The bits, the last one in the lowest place.
    pub bits: u32,
    /// How many there are.
    pub len: u32,
}

impl Code {
    /// Whether a window of the stream, its first bit in the highest place, opens with this code.
    #[inline(always)]
    pub const fn opens(self, window: u64) -> bool {
        window >> (64 - self.len) == self.bits as u64
    }
}

/// The run code that a window of the stream opens with.
#[derive(Clone, Copy, Debug)]
pub struct RunEntry(pub(crate) u16);

impl RunEntry {
    /// How many of these a colour's table has.
    pub const COUNT: usize = 1024;

    /// An entry; a `bits` of 0 means that no code fits.
    pub const fn new(pixels: u32, bits: u32) -> Self {
        Self((pixels << 4 | bits) as u16)
    }

    /// Where the entry for a window lies. Every code of over nine bits opens with four zeros, so
    /// only those windows need all thirteen, and a table takes 2 KiB instead of 16.
    #[inline(always)]
    pub const fn index(window: u64) -> usize {
        let (long, short) = ((window >> 51) as usize, (window >> 55) as usize + 512);
        (if long < short { long } else { short }) % Self::COUNT
    }

    /// The pixels that the code stands for. From 64 up it is a make-up code.
    #[inline(always)]
    pub const fn pixels(self) -> u32 {
        self.0 as u32 >> 4
    }

    /// The length of the code, or 0 if there is none.
    #[inline(always)]
    pub const fn bits(self) -> u32 {
        self.0 as u32 & 15
    }
}

/// All the run codes that lie whole in a window of [`Stride::BITS`] bits, up to the end of the
/// second run. It leaves out empty runs, so the changes that it gives always move on.
///
/// The fields are packed so that each takes one instruction to reach.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub struct Stride(pub(crate) u8, pub(crate) u8, pub(crate) u16);

impl Stride {
    /// The bits of the stream that choose an entry.
    pub const BITS: u32 = 12;
    /// The entry for a window that must be read a code at a time. No other has as many pixels.
    pub const NONE: Self = Self::new(0, 0, 0, 0xFFF, 0);

    /// An entry, from what its methods return.
    pub const fn new(
        bits: u32,
        runs: usize,
        first_run: u8,
        pixels: u32,
        next_colour: usize,
    ) -> Self {
        Self(bits as u8 | (runs as u8) << 6, first_run, pixels as u16 | (next_colour as u16) << 14)
    }

    /// The length of the codes together, plus a multiple of 64 that a shift ignores.
    #[inline(always)]
    pub const fn bits_modulo_64(self) -> u32 {
        self.0 as u32
    }

    /// How many runs end: 0, 1 or 2.
    #[inline(always)]
    pub const fn runs(self) -> usize {
        self.0 as usize >> 6
    }

    /// The pixels up to the end of the first run, if one ends.
    #[inline(always)]
    pub const fn first_run(self) -> u32 {
        self.1 as u32
    }

    /// The pixels of all the codes.
    #[inline(always)]
    pub const fn pixels(self) -> u32 {
        self.2 as u32 & 0xFFF
    }

    /// The colour of the code that follows: 0 for white, 1 for black.
    #[inline(always)]
    pub const fn next_colour(self) -> usize {
        self.2 as usize >> 14 & 1
    }
}

/// What a two-dimensional code says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The change lies within three pixels of the one above.
    Vertical,
    /// Two runs follow.
    Horizontal,
    /// A run above has no counterpart in this row.
    Pass,
    /// An extension, an EOL, or damage.
    Other,
}

/// The mode code that a window of the stream opens with.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub struct ModeEntry {
    /// The mode.
    pub mode: Mode,
    /// The length of its code; 0 for [`Mode::Other`].
    pub bits: u8,
    /// In vertical mode, how far right of the change above this one lies.
    pub offset: i8,
}

impl ModeEntry {
    /// The bits of the stream that choose an entry.
    pub const BITS: u32 = 7;
}

/// The vertical modes that a window of the stream opens with, and a pass mode if one follows.
///
/// It holds for the usual case, in which each code takes the next change above for its b1.
/// [`Lanes`] says when that is so.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub struct Verticals {
    /// The length of the codes together; 0 if the window opens with another mode.
    pub bits: u8,
    /// How many of the codes are vertical.
    pub changes: u8,
    /// How many changes above they use up: less than [`Lanes::COUNT`].
    pub advance: u8,
    /// How far right of the first of those the first new change lies.
    pub first_offset: i8,
    /// Where each code starts, in four bits each from the lowest up.
    pub starts: u32,
}

impl Verticals {
    /// The bits of the stream that choose an entry.
    pub const BITS: u32 = 11;
}

/// The part of a [`Verticals`] entry that vectors work on, with a lane for each change above from b1 on.
#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub struct Lanes {
    /// How far right of the change above the new one lies.
    pub offsets: [i8; Self::COUNT],
    /// The shortest that the run before the change above may be.
    pub least_runs: [u8; Self::COUNT],
}

impl Lanes {
    /// As many as a vector of 128 bits has places for changes.
    pub const COUNT: usize = 8;
}
