//! Arithmetic coding in fixed precision, and its use with a model that never changes.
//!
//! Each symbol narrows an interval to its share. Whenever the interval lies within one half of the
//! register, a bit is settled and the interval is doubled.

use std::ops::Range;

use super::bits::Writer;
use super::runs::Runs;

/// So far above any total that rounding costs nothing.
const PRECISION: u32 = 62;
const HALF: u64 = 1 << (PRECISION - 1);
const QUARTER: u64 = HALF / 2;

struct Interval {
    low: u64,
    width: u64,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, width: 2 * HALF };

    fn narrow(&mut self, share: Range<u64>, total: u64) {
        let step = self.width / total;
        self.low += step * share.start;
        self.width = step * (share.end - share.start);
    }

    /// Doubles it if it lies in the lower, upper or middle half, and returns where that half starts.
    fn double(&mut self) -> Option<u64> {
        let holds = |&start: &u64| start <= self.low && self.low + self.width <= start + HALF;
        let start = [0, HALF, QUARTER].into_iter().find(holds)?;
        (self.low, self.width) = ((self.low - start) * 2, self.width * 2);
        Some(start)
    }
}

pub struct Encoder {
    interval: Interval,
    /// Doublings of the middle half, whose bits are the opposite of the next that is settled.
    undecided: usize,
    code: Writer,
}

impl Encoder {
    pub fn new() -> Self {
        Self { interval: Interval::WHOLE, undecided: 0, code: Writer::default() }
    }

    pub fn put(&mut self, share: Range<u64>, total: u64) {
        self.interval.narrow(share, total);
        while let Some(start) = self.interval.double() {
            match start {
                QUARTER => self.undecided += 1,
                _ => self.settle(start / HALF),
            }
        }
    }

    fn settle(&mut self, bit: u64) {
        self.code.put(bit, 1);
        (0..std::mem::take(&mut self.undecided)).for_each(|_| self.code.put(bit ^ 1, 1));
    }

    /// The interval always holds the middle of the register, which a 1 and the zeros after it name.
    pub fn finish(mut self) -> Vec<u8> {
        self.settle(1);
        self.code.finish()
    }
}

#[cfg(test)]
pub struct Decoder<'a> {
    interval: Interval,
    point: u64,
    code: super::bits::Reader<'a>,
}

#[cfg(test)]
impl<'a> Decoder<'a> {
    pub fn new(code: &'a [u8]) -> Self {
        let mut code = super::bits::Reader::new(code);
        Self { interval: Interval::WHOLE, point: code.take(PRECISION), code }
    }

    /// A number in the share of the next symbol.
    pub fn peek(&self, total: u64) -> u64 {
        (self.point - self.interval.low) / (self.interval.width / total)
    }

    pub fn take(&mut self, share: Range<u64>, total: u64) {
        self.interval.narrow(share, total);
        while let Some(start) = self.interval.double() {
            self.point = (self.point - start) * 2 + self.code.take(1);
        }
    }
}

pub fn encode(runs: &Runs) -> Vec<u8> {
    let mut code = Encoder::new();
    for (colour, run) in runs.iter() {
        code.put(runs.tables[colour].share(run), runs.tables[colour].total());
    }
    code.finish()
}

/// Gives the next run of a colour at each call.
#[cfg(test)]
pub fn decoder(code: &[u8], tables: &[super::runs::Table; 2]) -> impl FnMut(usize) -> usize {
    let mut code = Decoder::new(code);
    move |colour| {
        let table = &tables[colour];
        let run = table.run_at(code.peek(table.total()));
        code.take(table.share(run), table.total());
        run
    }
}
