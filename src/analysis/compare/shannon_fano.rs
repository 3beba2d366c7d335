//! Shannon-Fano coding in Elias's form: a word is the start of the binary fraction for the middle
//! of its symbol's cumulative interval. It is long enough that every continuation stays inside.

use super::bits::Writer;
use super::runs::{Runs, Table};

/// ceil(log2(1/p)) + 1.
fn length(table: &Table, run: usize) -> u32 {
    let share = table.share(run);
    table.total().div_ceil(share.end - share.start).next_power_of_two().ilog2() + 1
}

pub fn encode(runs: &Runs) -> Vec<u8> {
    let mut code = Writer::default();
    for (colour, run) in runs.iter() {
        let table = &runs.tables[colour];
        let (share, length) = (table.share(run), length(table, run));
        code.put(((share.start + share.end) << (length - 1)) / table.total(), length);
    }
    code.finish()
}

/// Gives the next run of a colour at each call.
#[cfg(test)]
pub fn decoder(code: &[u8], tables: &[Table; 2]) -> impl FnMut(usize) -> usize {
    let mut code = super::bits::Reader::new(code);
    move |colour| {
        let (table, mut ahead) = (&tables[colour], code);
        let run = table.run_at((ahead.take(32) * table.total()) >> 32);
        code.take(length(table, run));
        run
    }
}
