//! Steps through the codes of each scan, to count the blocks that are really there (T.81, annexes F
//! and G). No pixel is worked out.

use std::ops::RangeInclusive;

use super::huffman::{Bits, Table};
use super::segments::{DHT, DRI, Frame, RST0, RST7, SOS, segments};

/// The decoder takes no more, and each may cost a pass over all blocks.
const MAX_SCANS: usize = 100;

pub(super) enum Verdict {
    Whole {
        /// Where the last scan ends.
        end: usize,
    },
    /// The one scan stops cleanly below this row.
    EndsAtRow(u32),
    Incomplete,
    /// The stream is of a kind that is left to the decoder.
    Unknown,
}

/// Without an end mark to vouch for them, the scans must hold every bit of every coefficient.
pub(super) fn check(bytes: &[u8], frame: &Frame, has_end_mark: bool) -> Verdict {
    let mut tables: [Option<Table>; 8] = Default::default();
    let mut progress: Vec<_> = frame.components.iter().map(|_| Progress::default()).collect();
    let (mut restart_interval, mut scans, mut end) = (0, 0, 0);
    for segment in segments(bytes) {
        match (segment.marker, segment.body) {
            (DRI, &[high, low]) => restart_interval = u16::from_be_bytes([high, low]).into(),
            (DHT, mut rest) => {
                while let Some(&name) = rest.split_off_first() {
                    tables[usize::from((name >> 4 & 1) * 4 + (name & 3))] = Table::take(&mut rest);
                }
            }
            (SOS, header) => {
                scans += 1;
                let Some(scan) = Scan::parse(header, frame, &tables).filter(|_| scans <= MAX_SCANS)
                else {
                    return Verdict::Unknown;
                };
                let (across, down, rows_in_mcu) = scan.grid(frame);
                let wanted = across * down;
                let found = scan.count(segment.data, wanted, restart_interval, &mut progress);
                // Some encoders do not flush their last bits, which costs a corner of 8 pixels.
                let is_enough = match has_end_mark {
                    true => found.mcus >= (wanted - 1).max(1),
                    false => found.mcus == wanted && !found.is_amid_zeros,
                };
                if !is_enough {
                    let is_only = !frame.is_progressive && scan.parts.len() == progress.len();
                    return match is_only && found.mcus > 0 && found.mcus % across == 0 {
                        true => Verdict::EndsAtRow((found.mcus / across * rows_in_mcu) as u32),
                        false => Verdict::Incomplete,
                    };
                }
                scan.record(&mut progress);
                end = segment.end;
                if progress.iter().all(|component| component.finished == u64::MAX) {
                    return Verdict::Whole { end };
                }
            }
            _ => {}
        }
    }
    match has_end_mark && progress.iter().all(|component| component.is_started) {
        true => Verdict::Whole { end },
        false => Verdict::Incomplete,
    }
}

/// What the scans so far have given of a component. A set of coefficients is a bit for each.
#[derive(Default)]
struct Progress {
    is_started: bool,
    finished: u64,
    /// For each block of a progressive picture, the coefficients that are not zero.
    nonzero: Vec<u64>,
}

/// A component's share of a scan.
struct Part<'a> {
    component: usize,
    blocks_in_mcu: u8,
    dc: Option<&'a Table>,
    ac: Option<&'a Table>,
}

struct Scan<'a> {
    parts: Vec<Part<'a>>,
    band: RangeInclusive<u32>,
    is_refinement: bool,
    /// Whether it brings the lowest bit of its band.
    is_final: bool,
}

#[derive(Default)]
struct Count {
    mcus: usize,
    /// Zeros are valid codes, and they are what a file holds where it was never written.
    is_amid_zeros: bool,
}

impl<'a> Scan<'a> {
    fn parse(header: &[u8], frame: &Frame, tables: &'a [Option<Table>; 8]) -> Option<Self> {
        let &[count @ 1..=4, ref selectors @ .., first, last, bits] = header else { return None };
        let (first, last, bits) =
            if frame.is_progressive { (first, last, bits) } else { (0, 63, 0) };
        let is_refinement = bits >> 4 != 0;
        let mut parts: Vec<Part> = Vec::new();
        for &[id, names] in selectors.as_chunks().0.get(..count.into())? {
            // Some writers give all components the same id.
            let is_free = |index: usize| parts.iter().all(|part| part.component != index);
            let component = (0..frame.components.len())
                .find(|&index| frame.components[index].id == id && is_free(index))?;
            let (across, down) = frame.components[component].sampling;
            let table = |is_needed: bool, index: u8| match is_needed {
                true => tables[usize::from(index)].as_ref().map(Some),
                false => Some(None),
            };
            parts.push(Part {
                component,
                blocks_in_mcu: if count == 1 { 1 } else { across * down },
                dc: table(first == 0 && !is_refinement, names >> 4 & 3)?,
                ac: table(last > 0, 4 + (names & 3))?,
            });
        }
        let band = first.into()..=last.into();
        (first <= last && last < 64 && (first == 0 || count == 1)).then_some(Self {
            parts,
            band,
            is_refinement,
            is_final: bits & 15 == 0,
        })
    }

    /// The MCUs across and down, and the rows of the picture in each.
    fn grid(&self, frame: &Frame) -> (usize, usize, usize) {
        let (most, own) = match &self.parts[..] {
            [only] => (frame.max_sampling(), frame.components[only.component].sampling),
            _ => (frame.max_sampling(), (1, 1)),
        };
        let count = |pixels: u16, own: u8, most: u8| {
            (usize::from(pixels) * usize::from(own)).div_ceil(8 * usize::from(most))
        };
        let rows = usize::from(8 * most.1 / own.1);
        (count(frame.width, own.0, most.0), count(frame.height, own.1, most.1), rows)
    }

    fn record(&self, progress: &mut [Progress]) {
        for part in &self.parts {
            let component = &mut progress[part.component];
            component.is_started = true;
            if self.is_final {
                component.finished |= set_of(*self.band.start(), *self.band.end());
            }
        }
    }

    /// How many of the wanted MCUs can be read.
    fn count(
        &self,
        mut data: &[u8],
        wanted: usize,
        restart_interval: usize,
        progress: &mut [Progress],
    ) -> Count {
        let (mut count, mut interval) = (Count::default(), Vec::new());
        let component = &mut progress[self.parts[0].component];
        let is_ac_only = *self.band.start() > 0;
        if is_ac_only {
            // The DC scan comes first and spends a bit on each block, which bounds the memory.
            let more = wanted - component.nonzero.len();
            if !component.is_started || component.nonzero.try_reserve_exact(more).is_err() {
                return count;
            }
            component.nonzero.resize(wanted, 0);
        }
        while count.mcus < wanted {
            take_interval(&mut data, &mut interval);
            let (mut bits, mut empty_blocks) = (Bits::new(&interval), 0);
            let length = if restart_interval == 0 { wanted } else { restart_interval };
            for mcu in count.mcus..wanted.min(count.mcus + length) {
                let read = match is_ac_only {
                    true => {
                        self.skip_band(&mut bits, &mut component.nonzero[mcu], &mut empty_blocks)
                    }
                    false => self.skip_mcu(&mut bits),
                };
                if read.is_none() || bits.is_overrun() {
                    return count;
                }
                count.mcus += 1;
            }
            count.is_amid_zeros = bits.is_amid_zeros();
        }
        count
    }

    /// An MCU of a sequential scan, or of a progressive picture's DC scan.
    fn skip_mcu(&self, bits: &mut Bits) -> Option<()> {
        for part in &self.parts {
            for _ in 0..part.blocks_in_mcu {
                let size = part.dc.map_or(Some(1), |dc| Some(bits.run_and_size(dc)?.1))?;
                bits.skip(size);
                let Some(ac) = part.ac else { continue };
                let mut next = 1;
                while next < 64 {
                    match bits.run_and_size(ac)? {
                        (..15, 0) => break,
                        (run, size) if size > 0 && next + run > 63 => return None,
                        (run, size) => {
                            bits.skip(size);
                            next += run + 1;
                        }
                    }
                }
            }
        }
        Some(())
    }

    /// A block of a progressive picture's AC scan. `empty_blocks` is T.81's EOBRUN.
    fn skip_band(
        &self,
        bits: &mut Bits,
        nonzero: &mut u64,
        empty_blocks: &mut usize,
    ) -> Option<()> {
        let (mut next, last, table) = (*self.band.start(), *self.band.end(), self.parts[0].ac?);
        // A refinement has a bit for each coefficient that is already there, and no run counts those.
        let known = if self.is_refinement { *nonzero } else { 0 };
        while *empty_blocks == 0 && next <= last {
            let (run, size) = bits.run_and_size(table)?;
            if size == 0 && run < 15 {
                *empty_blocks = (1 << run) + bits.number(run);
                break;
            }
            let zeros =
                (0..run).fold(!known & set_of(next, last), |set, _| set & set.wrapping_sub(1));
            let place = zeros.trailing_zeros();
            if size > 0 {
                *nonzero |= 1_u64.checked_shl(place)?;
            }
            bits.skip(size + (known & set_of(next, place.min(last))).count_ones());
            next = place + 1;
        }
        if *empty_blocks > 0 {
            bits.skip((known & set_of(next, last)).count_ones());
            *empty_blocks -= 1;
        }
        Some(())
    }
}

fn set_of(first: u32, last: u32) -> u64 {
    (u64::MAX << first) & (u64::MAX >> (63 - last))
}

/// Moves the data up to the next RST marker into `interval`, and drops the stuffed bytes.
fn take_interval(data: &mut &[u8], interval: &mut Vec<u8>) {
    interval.clear();
    while let Some(at) = memchr::memchr(0xFF, data) {
        interval.extend_from_slice(&data[..at]);
        *data = &data[at + 1..];
        match data.first() {
            Some(0) => interval.push(0xFF),
            Some(RST0..=RST7) => return *data = &data[1..],
            _ => continue,
        }
        *data = &data[1..];
    }
    interval.extend_from_slice(std::mem::take(data));
}
