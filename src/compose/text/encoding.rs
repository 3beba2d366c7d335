//! Finds the encoding of a text file, and tells text from other bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Whether it is in an 8-bit code page, which the file does not name.
    pub is_guessed: bool,
}

/// `None` if the bytes are not text.
pub(super) fn decode(bytes: &[u8]) -> Option<Decoded<'_>> {
    let unicode = |text| Decoded { text, is_guessed: false };
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        // An MMR stream that starts with white rows starts like UTF-16, but has next to no ASCII.
        let is_credible = |text: &Cow<'_, str>| encoding == UTF_8 || ascii_percent(text) >= 2;
        return read_as(encoding, &bytes[mark..]).filter(is_credible).map(unicode);
    }
    if let Some(text) = read_as(UTF_8, bytes) {
        return (!bytes.is_empty()).then(|| unicode(text));
    }
    // Any bytes at all decode in the encodings that remain, so most must be plain letters.
    let mostly_ascii = |encoding| read_as(encoding, bytes).filter(|text| ascii_percent(text) >= 60);
    let utf_16 = mostly_ascii(UTF_16LE).or_else(|| mostly_ascii(UTF_16BE));
    utf_16
        .map(unicode)
        .or_else(|| Some(Decoded { text: mostly_ascii(WINDOWS_1252)?, is_guessed: true }))
}

fn read_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
    // Most files that are not text show it at once, which saves decoding them whole.
    let (start, _) = encoding.decode_without_bom_handling(&bytes[..bytes.len().min(256)]);
    if start.contains('\0') {
        return None;
    }
    let mut text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
    // DOS ends a file with Ctrl-Z.
    if let Some(body) = text.strip_suffix('\x1A') {
        text = Cow::Owned(body.to_owned());
    }
    let strays =
        text.chars().filter(|&c| (c.is_control() && !c.is_whitespace()) || c == '\u{FFFF}');
    (!text.contains('\0') && strays.count() * 100 <= text.len()).then_some(text)
}

fn ascii_percent(text: &str) -> usize {
    text.chars().filter(char::is_ascii).count() * 100 / text.chars().count().max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_bytes_are_not_text() {
        let mut random = fastrand::Rng::with_seed(7);
        for length in (64..2000).step_by(3) {
            let mut bytes: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
            assert!(decode(&bytes).is_none(), "{bytes:?}");
            bytes[..2].copy_from_slice(&[0xFF, 0xFE]);
            assert!(length < 400 || decode(&bytes).is_none(), "{bytes:?}");
        }
    }

    #[test]
    fn raw_fax_streams_are_not_text() {
        let white_mmr = [[0xFF; 269].as_slice(), &[0x00, 0x10, 0x01]].concat();
        let short_mmr = [0xFF, 0xFE, 0x00, 0x20, 0x02];
        for stream in
            [include_bytes!("../../../samples/letter.g3").as_slice(), &white_mmr, &short_mmr]
        {
            assert!(decode(stream).is_none());
        }
    }
}
