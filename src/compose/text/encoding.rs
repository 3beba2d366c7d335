//! Finds the encoding of a text file, and tells text from other bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const HEAD_BYTES: usize = 2048;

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
        let least_ascii = if encoding == UTF_8 { 0 } else { 2 };
        let prose = || read_as_prose(encoding, &bytes[mark..], |c| is_alphabet(c) || is_cjk(c));
        return read_as(encoding, &bytes[mark..], least_ascii).or_else(prose).map(unicode);
    }
    if let Some(text) = read_as(UTF_8, bytes, 0) {
        return (!bytes.is_empty()).then(|| unicode(text));
    }
    // Any bytes at all decode in the encodings that remain, so most must be plain letters.
    let mostly_ascii = |encoding| read_as(encoding, bytes, 60);
    // Not Chinese, since any ASCII reads as that.
    let in_alphabet = |encoding| read_as_prose(encoding, bytes, is_alphabet);
    let utf_16 = [UTF_16LE, UTF_16BE]
        .into_iter()
        .find_map(|it| mostly_ascii(it).or_else(|| in_alphabet(it)));
    utf_16
        .map(unicode)
        .or_else(|| Some(Decoded { text: mostly_ascii(WINDOWS_1252)?, is_guessed: true }))
}

/// The text, if it has next to no control characters and at least this many percent of ASCII.
/// UTF-8 may have a stray byte here and there.
fn read_as<'a>(
    encoding: &'static Encoding,
    bytes: &'a [u8],
    least_ascii: usize,
) -> Option<Cow<'a, str>> {
    if bytes.get(..HEAD_BYTES).is_some_and(|head| is_far_from_text(encoding, head, least_ascii)) {
        return None;
    }
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    let text = without_terminal_codes(text);
    let count = |test: &dyn Fn(&char) -> bool| text.chars().filter(test).count();
    let errors = if has_errors { count(&|&c| c == char::REPLACEMENT_CHARACTER) } else { 0 };
    // Accents in a code page are nearly all errors as UTF-8.
    let is_other_encoding =
        has_errors && (encoding != UTF_8 || count(&|c| !c.is_ascii()) < errors * 3);
    let is_clean = (count(&is_stray) + errors) * 100 <= text.len();
    (!is_other_encoding && is_clean && ascii_percent(&text) >= least_ascii).then_some(text)
}

/// The text, if it is too long and too nearly all of some scripts to be chance.
fn read_as_prose<'a>(
    encoding: &'static Encoding,
    bytes: &'a [u8],
    is_script: fn(char) -> bool,
) -> Option<Cow<'a, str>> {
    const FEWEST: usize = 8;
    let head = encoding.decode_without_bom_handling(&bytes[..bytes.len().min(HEAD_BYTES)]).0;
    let (count, others) = (head.chars().count(), head.chars().filter(|&c| !is_script(c)).count());
    (count >= FEWEST && others * 20 <= count).then(|| read_as(encoding, bytes, 0))?
}

/// From Latin to Khmer, and punctuation.
fn is_alphabet(character: char) -> bool {
    matches!(character, '\0'..='\u{17FF}' | '\u{2010}'..='\u{205E}')
}

fn is_cjk(character: char) -> bool {
    matches!(character, '\u{3000}'..='\u{30FF}' | '\u{4E00}'..='\u{9FFF}')
        || matches!(character, '\u{AC00}'..='\u{D7A3}' | '\u{FF01}'..='\u{FF9F}')
}

/// Every raw fax stream is asked whether it is text, and decoding it whole in four encodings would
/// take longer than reading its page. A head may be odder than the rest, so this asks far less.
fn is_far_from_text(encoding: &'static Encoding, head: &[u8], least_ascii: usize) -> bool {
    let text = without_terminal_codes(encoding.decode_without_bom_handling(head).0);
    let odd = text.chars().filter(|c| is_stray(c) || *c == char::REPLACEMENT_CHARACTER).count();
    odd * 25 > head.len() || ascii_percent(&text) < least_ascii / 3
}

fn is_stray(character: &char) -> bool {
    (character.is_control() && !character.is_whitespace()) || *character == '\u{FFFF}'
}

/// Drops the colour codes of a saved terminal session, and DOS's Ctrl-Z at the end.
fn without_terminal_codes(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains(['\x1A', '\x1B']) {
        return text;
    }
    let mut pieces = text.trim_end_matches('\x1A').split("\x1B[");
    let first = pieces.next().unwrap_or_default().to_owned();
    Cow::Owned(pieces.fold(first, |plain, piece| {
        // ECMA-48: parameters, intermediate bytes, and one that names the command.
        let command = piece.trim_start_matches(|c| matches!(c, '0'..='?'));
        let command = command.trim_start_matches(|c| matches!(c, ' '..='/'));
        plain + command.strip_prefix(|c| matches!(c, '@'..='~')).unwrap_or(command)
    }))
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
    fn utf_16_needs_no_latin_letters() {
        for text in ["\u{FEFF}每天服用两次，每次八十毫克。", "Принимать дважды в день"]
        {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes).unwrap().text, text.trim_start_matches('\u{FEFF}'));
            }
        }
    }

    #[test]
    fn colour_codes_are_dropped_and_one_bad_byte_does_not_spoil_utf_8() {
        assert_eq!(decode(b"\x1B[1;31mDue\x1B[0m today").unwrap().text, "Due today");
        assert_eq!(decode(b"\x1B[?25l\x1B[38:5:1m80\x1B[0 q mg").unwrap().text, "80 mg");
        let letter = "Café Müller thanks you for your order. ".repeat(6);
        for (stray, read) in [(0xE9, '\u{FFFD}'), (0, '\0')] {
            let file = [letter.as_bytes(), &[stray]].concat();
            assert_eq!(decode(&file).unwrap().text, format!("{letter}{read}"));
        }
    }

    #[test]
    fn the_head_of_a_stream_rules_out_each_encoding_and_that_of_a_text_does_not() {
        let head = &include_bytes!("../../../samples/letter.g3")[..HEAD_BYTES];
        for (encoding, ascii) in [(UTF_8, 0), (UTF_16LE, 60), (UTF_16BE, 60), (WINDOWS_1252, 60)] {
            assert!(is_far_from_text(encoding, head, ascii), "{}", encoding.name());
        }
        let cut_in_a_character = "東".repeat(HEAD_BYTES);
        assert_eq!(decode(cut_in_a_character.as_bytes()).unwrap().text, cut_in_a_character);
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
