//! LZ78: each step is a pair of an earlier phrase and one more symbol, which make a new phrase.

use std::collections::HashMap;

use super::bits::Writer;

/// The number of a phrase, where 0 is the empty one, and the symbol that follows it.
pub type Pair = (usize, u16);

/// Splits the symbols into the shortest phrases that are new. Only the last may not be.
pub fn parse(symbols: impl Iterator<Item = u16>) -> Vec<Pair> {
    let (mut pairs, mut numbers) = (Vec::new(), HashMap::new());
    let (mut phrase, mut unfinished) = (0, None);
    for symbol in symbols {
        let pair = (phrase, symbol);
        if let Some(&known) = numbers.get(&pair) {
            (phrase, unfinished) = (known, Some(pair));
        } else {
            pairs.push(pair);
            numbers.insert(pair, pairs.len());
            (phrase, unfinished) = (0, None);
        }
    }
    pairs.extend(unfinished);
    pairs
}

/// Enough for the number of any phrase, when there are so many beside the empty one.
fn number_bits(phrases: usize) -> u32 {
    usize::BITS - phrases.leading_zeros()
}

pub fn write(pairs: &[Pair], symbol_bits: u32) -> Vec<u8> {
    let mut code = Writer::default();
    for (earlier, &(phrase, symbol)) in pairs.iter().enumerate() {
        code.put(phrase as u64, number_bits(earlier));
        code.put(symbol.into(), symbol_bits);
    }
    code.finish()
}

pub fn encode(bytes: &[u8]) -> Vec<u8> {
    write(&parse(bytes.iter().map(|&byte| byte.into())), 8)
}

/// The phrases, in order.
#[cfg(test)]
pub fn read(code: &[u8], symbol_bits: u32) -> Vec<Vec<u16>> {
    let (mut code, mut phrases) = (super::bits::Reader::new(code), vec![Vec::new()]);
    while code.has_more() {
        let mut phrase = phrases[code.take(number_bits(phrases.len() - 1)) as usize].clone();
        phrase.push(code.take(symbol_bits) as u16);
        phrases.push(phrase);
    }
    phrases.split_off(1)
}

#[cfg(test)]
pub fn decode(code: &[u8]) -> Vec<u8> {
    read(code, 8).concat().into_iter().map(|symbol| symbol as u8).collect()
}
