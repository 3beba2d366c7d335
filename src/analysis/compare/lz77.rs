//! LZ77 as first published: each step is a triple of distance, length and next byte.

use super::bits::Writer;

const DISTANCE_BITS: u32 = 12;
const LENGTH_BITS: u32 = 8;
const WINDOW: usize = 1 << DISTANCE_BITS;
const LONGEST: usize = (1 << LENGTH_BITS) - 1;

/// The distance and length of the longest match for the bytes at `at`, the nearest of equals. It
/// may run on into those bytes, and leaves one for the triple.
fn longest_match(bytes: &[u8], at: usize) -> (usize, usize) {
    let wanted = &bytes[at..(at + LONGEST).min(bytes.len() - 1)];
    let (mut distance, mut length) = (1, 0);
    let (first, mut end) = (at.saturating_sub(WINDOW), at);
    // Only a match that agrees in one more byte than the best can beat it.
    while let Some(&next) = wanted.get(length)
        && let Some(offset) = memchr::memrchr(next, &bytes[first + length..end + length])
    {
        end = first + offset;
        let common = bytes[end..].iter().zip(wanted).take_while(|(a, b)| a == b).count();
        if common > length {
            (distance, length) = (at - end, common);
        }
    }
    (distance, length)
}

pub fn encode(bytes: &[u8]) -> Vec<u8> {
    let (mut code, mut at) = (Writer::default(), 0);
    while at < bytes.len() {
        let (distance, length) = longest_match(bytes, at);
        code.put(distance as u64 - 1, DISTANCE_BITS);
        code.put(length as u64, LENGTH_BITS);
        code.put(bytes[at + length].into(), 8);
        at += length + 1;
    }
    code.finish()
}

#[cfg(test)]
pub fn decode(code: &[u8]) -> Vec<u8> {
    let (mut code, mut bytes) = (super::bits::Reader::new(code), Vec::new());
    while code.has_more() {
        let distance = code.take(DISTANCE_BITS) as usize + 1;
        for _ in 0..code.take(LENGTH_BITS) {
            bytes.push(bytes[bytes.len() - distance]);
        }
        bytes.push(code.take(8) as u8);
    }
    bytes
}
