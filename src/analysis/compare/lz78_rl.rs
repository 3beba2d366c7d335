//! LZ78 after a run-length pass, which spares it learning long runs one byte at a time.
//!
//! A run of equal bytes becomes its length in binary, with the byte for each 1 and a spare symbol
//! for each 0. A length starts with a 1 and the next run has another byte, so nothing need part them.

use super::lz78;

/// No byte, so a symbol takes nine bits.
pub const SPARE: u16 = 256;
const SYMBOL_BITS: u32 = 9;

pub fn shorten(bytes: &[u8]) -> impl Iterator<Item = u16> {
    bytes.chunk_by(|a, b| a == b).flat_map(|run| {
        let digit = |place| if run.len() >> place & 1 == 1 { run[0].into() } else { SPARE };
        (0..=run.len().ilog2()).rev().map(digit)
    })
}

pub fn encode(bytes: &[u8]) -> Vec<u8> {
    lz78::write(&lz78::parse(shorten(bytes)), SYMBOL_BITS)
}

#[cfg(test)]
pub fn decode(code: &[u8]) -> Vec<u8> {
    let mut runs: Vec<(u16, usize)> = Vec::new();
    for symbol in lz78::read(code, SYMBOL_BITS).concat() {
        match runs.last_mut() {
            Some((byte, length)) if symbol == SPARE || symbol == *byte => {
                *length = *length * 2 + usize::from(symbol != SPARE);
            }
            _ => runs.push((symbol, 1)),
        }
    }
    runs.into_iter().flat_map(|(byte, length)| vec![byte as u8; length]).collect()
}
