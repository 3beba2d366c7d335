//! The ITU-T T.4 code words and the lookup tables of the `faxwright` codec, which this crate exists
//! to serve. All are generated from `codes.txt` at build time.
//!
//! A table with two halves has white at 0 and black at 1.
//!
//! This crate exists to serve `faxwright`, and may change in any release.

mod entries;

mod generated {
    #![allow(clippy::large_const_arrays)] // Each is used once, behind a reference.
    use crate::entries::*;
    include!(concat!(env!("OUT_DIR"), "/tables.rs"));
}

pub use entries::{Code, Lanes, Mode, ModeEntry, RunEntry, Stride, Verticals};

/// The end of a line: eleven zeros and a one.
pub const EOL: Code = generated::EOL;
/// Pass mode.
pub const PASS: Code = generated::PASS;
/// Horizontal mode.
pub const HORIZONTAL: Code = generated::HORIZONTAL;
/// Vertical mode, from three pixels to the left to three to the right.
pub const VERTICAL: [Code; 7] = generated::VERTICAL;
/// The way into uncompressed mode from a one-dimensional row.
pub const UNCOMPRESSED_1D: Code = generated::UNCOMPRESSED_1D;
/// The way into uncompressed mode from a two-dimensional row.
pub const UNCOMPRESSED_2D: Code = generated::UNCOMPRESSED_2D;

// References and not statics: another crate would fetch a static's address anew in every loop.

/// For each run that needs one make-up code at most, its codes joined.
pub const RUN_CODES: &[[Code; 2624]; 2] = &generated::RUN_CODES;
/// Reads one run code, at [`RunEntry::index`].
pub const RUNS: &[[RunEntry; RunEntry::COUNT]; 2] = &generated::RUNS;
/// Reads several run codes at once.
pub const STRIDES: &[[Stride; 1 << Stride::BITS]; 2] = &generated::STRIDES;
/// Reads one mode code.
pub const MODES: &[ModeEntry; 1 << ModeEntry::BITS] = &generated::MODES;
/// Reads several vertical modes at once.
pub const VERTICALS: &[Verticals; 1 << Verticals::BITS] = &generated::VERTICALS;
/// The other half of each entry of [`VERTICALS`].
pub const LANES: &[Lanes; 1 << Verticals::BITS] = &generated::LANES;

/// The codes of up to four vertical modes, joined. Each three bits of `places`, from the lowest up,
/// are a place in [`VERTICAL`], or 7 for no code.
#[inline(always)]
pub const fn four_verticals(places: usize) -> Code {
    const TABLE: &[u32; 4096] = &generated::VERTICAL_FOURS;
    let entry = TABLE[places % 4096];
    Code { bits: entry >> 8, len: entry & 0xFF }
}

/// The colour of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// Every row starts with a white run, which may be empty.
    White,
    /// The runs between the white ones.
    Black,
}

/// The code words of a run of any length, each with the pixels that it stands for.
pub fn run_codes(colour: Colour, run: u32) -> impl Iterator<Item = (u32, Code)> {
    const LONGEST_MAKE_UP: u32 = 2560;
    let joined = move |run: u32| RUN_CODES[colour as usize][run as usize];
    let mut left = Some(run);
    std::iter::from_fn(move || {
        let run = left?;
        if run < 64 {
            left = None;
            return Some((run, joined(run)));
        }
        let pixels = (run - run % 64).min(LONGEST_MAKE_UP);
        left = Some(run - pixels);
        let (both, empty) = (joined(pixels), joined(0));
        Some((pixels, Code { bits: both.bits >> empty.len, len: both.len - empty.len }))
    })
}
