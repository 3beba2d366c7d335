//! MH, MR and MMR.

mod detection;
mod oddities;
mod recovery;
mod repair;
mod round_trip;

const EOL: &str = "000000000001";

/// Packs the ones and zeros of a text, and pads the last byte with zeros.
fn bytes(bits: &str) -> Vec<u8> {
    let bits: Vec<u8> = bits.bytes().filter(|digit| *digit != b' ').collect();
    let byte = |digits: &[u8]| {
        (0..8).fold(0, |byte, at| byte << 1 | u8::from(digits.get(at) == Some(&b'1')))
    };
    bits.chunks(8).map(byte).collect()
}

fn bits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}
