//! One row's code words as changes.

use faxwright_tables::{
    HORIZONTAL, LANES, Lanes, UNCOMPRESSED_1D, UNCOMPRESSED_2D, VERTICALS, Verticals,
};
use faxwright_tables::{MODES, Mode, ModeEntry, RUN_CODES, RUNS, RunEntry, STRIDES, Stride};

use super::reader::{BitReader, Position};
use super::reading::{Reading, RowFault};
use super::uncompressed;
use crate::codec::changes::{Changes, window, window_mut};
use crate::codec::cold_path;
use crate::codec::kernel::{Job, Kernel};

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
    // From before a refill, so that the lookup need not wait for it.
    let mut next_bits = reader.window();
    while reader.try_refill() {
        // One test then catches both the edge of the row and an entry that is none.
        let limit = width.min(x + Stride::NONE.pixels());
        let (slots, mut used) = (&mut all_slots[end..][..16], 0);
        for _ in 0..56 / Stride::BITS {
            let entry = &table[(next_bits >> (64 - Stride::BITS)) as usize];
            if x + entry.pixels() >= limit {
                row.end = end + used;
                return x;
            }
            reader.skip(entry.bits_modulo_64());
            (next_bits, table) = (reader.window(), &STRIDES[entry.next_colour()]);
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
pub fn two_dimensional<K: Kernel>(
    kernel: K,
    data: &[u8],
    at: Position,
    row: &mut Changes,
    above: &Changes,
) -> Reading {
    if K::HAS_LANES && above.has_long_runs() {
        kernel.run(InLanes(data, at, row, above))
    } else {
        modes::<false>(kernel, data, at, row, above)
    }
}

/// Apart from the loop over the page, so that it has the registers to itself.
struct InLanes<'a>(&'a [u8], Position, &'a mut Changes, &'a Changes);

impl Job for InLanes<'_> {
    type Output = Reading;

    #[inline(always)]
    fn run(self, kernel: impl Kernel) -> Reading {
        modes::<true>(kernel, self.0, self.1, self.2, self.3)
    }
}

#[inline(always)]
fn modes<const IN_LANES: bool>(
    kernel: impl Kernel,
    data: &[u8],
    at: Position,
    row: &mut Changes,
    above: &Changes,
) -> Reading {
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
        if IN_LANES {
            usual_modes(kernel, &mut reader, row, above, &mut a0, &mut b);
        }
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
            if a0 == width {
                cold_path();
                row.is_irregular = true;
            }
        } else {
            let a1 = u32::from(above[b]).wrapping_add_signed(entry.offset.into());
            if entry.bits != 0 && a1 == width {
                break;
            }
            cold_path();
            if entry.mode == Mode::Vertical && a1 == a0 {
                row.is_irregular |= a0 > 0;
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

/// Reads modes, the vertical ones several at a lookup, until one needs more care: the last of the
/// row, one beside a short run, an empty run, or damage. The reader holds a lookup's bits.
#[inline(always)]
fn usual_modes(
    kernel: impl Kernel,
    reader: &mut BitReader,
    row: &mut Changes,
    above: &[u16],
    a0: &mut u32,
    b: &mut usize,
) {
    let (mut end, width, slots) = (row.end, row.width, &mut *row.slots);
    loop {
        // From before the refill, so that the lookup need not wait for it.
        let first_bits = reader.window();
        if !reader.try_refill() {
            break;
        }
        let new = window_mut(slots, end);
        if HORIZONTAL.opens(first_bits) {
            let (mut ahead, colour) = (*reader, !end & 1);
            ahead.skip(HORIZONTAL.len);
            let Ok(a1) = run_end(&mut ahead, colour, *a0) else { break };
            let Ok(a2) = run_end(&mut ahead, colour ^ 1, a1) else { break };
            if a1 == *a0 || a2 == a1 || a2 >= width {
                break;
            }
            (new[0], new[1]) = (a1 as u16, a2 as u16);
            (*reader, *a0, end) = (ahead, a2, end + 2);
            *b += 2 * usize::from(u32::from(above[*b]) <= a2);
            while u32::from(above[*b]) <= a2 {
                *b += 2;
            }
            continue;
        }
        let index = (first_bits >> (64 - Verticals::BITS)) as usize;
        let (modes, lanes, near) = (&VERTICALS[index], &LANES[index], window(above, *b - 1));
        if i32::from(near[1]) + i32::from(modes.first_offset) <= *a0 as i32 || modes.bits == 0 {
            break;
        } else if let Some(unfit) = kernel.follow_lanes(lanes, near, new) {
            // A code is right only if the lanes on both sides of its b1 are.
            let count = unfit.saturating_sub(1).min(modes.changes.into());
            reader.skip(modes.starts >> (4 * count) & 15);
            (end, *b) = (end + count, *b + count);
            *a0 = (*a0).max(slots[end - 1].into());
            break;
        }
        reader.skip(modes.bits.into());
        let advance = usize::from(modes.advance) % Lanes::COUNT;
        *a0 = new[advance.wrapping_sub(1) % Lanes::COUNT].into();
        (end, *b) = (end + usize::from(modes.changes), *b + advance);
    }
    row.end = end;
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
