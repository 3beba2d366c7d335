//! One row's code words as changes.

use faxwright_tables::{MODES, Mode, ModeEntry, RUN_CODES, RUNS, RunEntry, STRIDES, Stride};
use faxwright_tables::{UNCOMPRESSED_1D, UNCOMPRESSED_2D};

use super::reader::{BitReader, Position};
use super::reading::{Reading, RowFault};
use super::uncompressed;
use crate::codec::changes::Changes;
use crate::codec::cold_path;

/// Reads a whole run that starts at `x`, and returns its end, which may lie beyond the row. If the
/// run is broken off, the error is where its make-up codes end.
#[inline(always)]
fn run_end(reader: &mut BitReader, colour: usize, mut x: u32) -> Result<u32, u32> {
    loop {
        let entry = RUNS[colour][RunEntry::index(reader.window())];
        reader.skip(entry.bits());
        x += entry.pixels();
        if entry.pixels() < 64 {
            return if entry.bits() != 0 { Ok(x) } else { Err(x) };
        } else if x > u16::MAX.into() {
            return Err(x);
        }
        reader.refill();
    }
}

/// Reads several codes at a lookup, with no branch on what they are, until one needs more care:
/// the last of the row, a long one, an empty run, or damage. Returns the pixels read.
#[inline(always)]
fn stride(reader: &mut BitReader, row: &mut Changes, mut x: u32) -> u32 {
    let (mut table, mut end, width) = (&STRIDES[row.colour()], row.end, row.width);
    let all_slots = &mut *row.slots;
    while reader.try_refill() {
        // One test then catches both the edge of the row and an entry that is none.
        let limit = width.min(x + Stride::NONE.pixels());
        let (slots, mut used) = (&mut all_slots[end..][..16], 0);
        for _ in 0..56 / Stride::BITS {
            let entry = &table[(reader.window() >> (64 - Stride::BITS)) as usize];
            if x + entry.pixels() >= limit {
                row.end = end + used;
                return x;
            }
            reader.skip(entry.bits_modulo_64());
            table = &STRIDES[entry.next_colour()];
            slots[used] = (x + entry.first_run()) as u16;
            x += entry.pixels();
            slots[used + 1] = x as u16;
            used += entry.runs();
        }
        end += used;
    }
    row.end = end;
    x
}

/// Runs of white and black in turn (T.4 clause 4.1).
#[inline(always)]
pub fn one_dimensional(data: &[u8], at: Position, row: &mut Changes) -> Reading {
    let (mut reader, mut x) = (BitReader::new(data, at), 0);
    row.end = 1;
    if let Some(all_white) = RUN_CODES[0].get(row.width as usize)
        && all_white.opens(reader.window())
    {
        reader.skip(all_white.len);
        x = row.width;
    }
    while x < row.width {
        x = stride(&mut reader, row, x);
        reader.refill();
        match run_end(&mut reader, row.colour(), x) {
            Ok(end) if end <= row.width => {
                x = end;
                row.push(x);
            }
            // `stride` cannot tell whether make-up codes came before, so they count here as well.
            Err(end) if end < row.width && UNCOMPRESSED_1D.opens(reader.window()) => {
                let mut after = reader.position() + UNCOMPRESSED_1D.len as usize;
                (after, x) = uncompressed::read(data, after, row, end, None)?;
                if row.overflow.take().is_some() {
                    return Err(RowFault { at: after, x: end });
                }
                reader = BitReader::new(data, after);
            }
            _ => return Err(RowFault { at: reader.position(), x }),
        }
    }
    row.close();
    Ok(reader.position())
}

/// Each change against the row above (T.4 clause 4.2.1.3, whose names these are).
#[inline(always)]
pub fn two_dimensional(data: &[u8], at: Position, row: &mut Changes, above: &Changes) -> Reading {
    let (mut at, mut a0, mut b, width) = (at, 0, 1, row.width);
    (row.end, row.overflow) = (1, None);
    if above.overflow.is_some() {
        (at, a0) = uncompressed::read(data, at, row, 0, above.overflow)?;
        if a0 >= width {
            row.close();
            return Ok(at);
        }
        b += row.colour();
        while u32::from(above.slots[b]) <= a0 {
            b += 2;
        }
    }
    let (mut reader, above) = (BitReader::new(data, at), &*above.slots);
    loop {
        let entry = verticals(&mut reader, row, above, &mut a0, &mut b);
        reader.skip(entry.bits.into());
        reader.refill();
        let stop = |reader: BitReader| RowFault { at: reader.position(), x: a0 };
        if entry.mode == Mode::Horizontal {
            let colour = row.colour();
            let a1 = run_end(&mut reader, colour, a0).map_err(|_| stop(reader))?;
            let a2 = run_end(&mut reader, colour ^ 1, a1).ok().filter(|&a2| a2 <= width);
            a0 = a2.ok_or_else(|| stop(reader))?;
            row.push(a1);
            row.push(a0);
        } else if entry.mode == Mode::Pass {
            (a0, b) = (above[b + 1].into(), b + 2);
        } else {
            let a1 = u32::from(above[b]).wrapping_add_signed(entry.offset.into());
            if entry.bits != 0 && a1 == width {
                break;
            }
            cold_path();
            if entry.mode == Mode::Vertical && a1 == a0 {
                row.push(a1);
            } else if entry.mode == Mode::Other && UNCOMPRESSED_2D.opens(reader.window()) {
                let mut after = reader.position() + UNCOMPRESSED_2D.len as usize;
                (after, a0) = uncompressed::read(data, after, row, a0, None)?;
                reader = BitReader::new(data, after);
            } else {
                return Err(stop(reader));
            }
            b -= (b ^ row.end) & 1;
        }
        if a0 >= width {
            break;
        }
        while u32::from(above[b]) <= a0 {
            b += 2;
        }
    }
    row.close();
    Ok(reader.position())
}

/// Reads vertical modes for as long as each moves on within the row, and returns the first code
/// that does not, unread.
#[inline(always)]
fn verticals(
    reader: &mut BitReader,
    row: &mut Changes,
    above: &[u16],
    a0: &mut u32,
    b: &mut usize,
) -> ModeEntry {
    let (mut end, width, slots) = (row.end, row.width, &mut *row.slots);
    loop {
        reader.refill();
        for _ in 0..56 / ModeEntry::BITS {
            let entry = MODES[(reader.window() >> (64 - ModeEntry::BITS)) as usize];
            let a1 = u32::from(above[*b]).wrapping_add_signed(entry.offset.into());
            if entry.mode != Mode::Vertical || a1 <= *a0 || a1 >= width {
                row.end = end;
                return entry;
            }
            reader.skip(entry.bits.into());
            slots[end] = a1 as u16;
            (end, *a0) = (end + 1, a1);
            if u32::from(above[*b - 1]) > a1 {
                cold_path();
                *b -= 1;
                continue;
            }
            *b += 1;
            while u32::from(above[*b]) <= a1 {
                cold_path();
                *b += 2;
            }
        }
    }
}
