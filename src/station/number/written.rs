//! Finding the one number in text from a letterhead, a web page or a spreadsheet.

use faxwright_drivers::modem::class1::{DialString, DialStringError};

use super::NumberError;

/// Words that stand beside a number and are no part of it, each before any that it starts with.
const LABELS: [&str; 13] = [
    "telefax",
    "facsimile",
    "télécopie",
    "fax",
    "callto",
    "telephone",
    "tel",
    "phone",
    "number",
    "nummer",
    "no",
    "nr",
    "f",
];
const EXTENSION_WORDS: [&str; 9] =
    ["x", "ext", "extn", "extension", "dw", "durchwahl", "app", "poste", "int"];
/// The zero of each script whose digits are met in telephone numbers: Arabic, Persian, Devanagari,
/// Bengali and Thai.
const ZEROS: [char; 5] = ['\u{660}', '\u{6F0}', '\u{966}', '\u{9E6}', '\u{E50}'];
/// So many digits can be a number by themselves, and no area code has as many.
const WHOLE: usize = 7;
/// Twice so many are more than any number has, with all its prefixes.
const WITH_AREA_CODE: usize = 10;
/// Far more than a number and its label take.
const MOST_BYTES: usize = 1000;

pub fn read(text: &str) -> Result<DialString, NumberError> {
    if text.len() > MOST_BYTES {
        return Err(DialStringError::TooLong.into());
    }
    let text: String = text.to_lowercase().chars().filter_map(plain).collect();
    let text = text.replace("%20", " ").replace("%2b", "+").replace("&nbsp;", " ");
    let number = without_decimal_zero(without_labels(&text));
    if is_rounded(number) {
        return Err(NumberError::Rounded);
    } else if is_two(number) {
        return Err(NumberError::TwoNumbers);
    } else if has_extension(number) {
        return Err(NumberError::Extension);
    }
    let keypad: String = number.chars().map(on_keypad).collect();
    if keypad != number && digits(number) > 0 && keypad.parse::<DialString>().is_ok() {
        return Err(NumberError::Letters { keypad });
    }
    Ok(without_optional_zero(number).parse()?)
}

/// The ASCII for what only looks different, and nothing for what does not show.
fn plain(character: char) -> Option<char> {
    let after = |first: char| u32::from(character).checked_sub(first.into());
    Some(match character {
        '\u{AD}' | '\u{61C}' | '\u{FEFF}' | '\u{200B}'..='\u{200F}' => return None,
        '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => return None,
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(u32::from('!') + after('\u{FF01}')?)?,
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{30FC}' | '\u{FE63}' => '-',
        '\u{B7}' | '\u{2022}' | '\u{2027}' | '\u{30FB}' => '.',
        '\u{2018}'..='\u{201F}' => '"',
        '[' => '(',
        ']' => ')',
        '\t' | '\r' | '\n' => '\n',
        _ if character.is_whitespace() && !character.is_control() => ' ',
        _ => ZEROS.iter().find_map(|&zero| char::from_digit(after(zero)?, 10)).unwrap_or(character),
    })
}

/// Also without the quotes and the `=` by which a spreadsheet marks text.
fn without_labels(mut text: &str) -> &str {
    loop {
        let trimmed = text.trim_start_matches([' ', '\n', '"', '\'', '=', ':', '.', '/', '<']);
        let trimmed = trimmed.trim_end_matches([' ', '\n', '"', '\'', ';', '.', '>']);
        let after_label = LABELS.iter().find_map(|label| {
            let is_word = |rest: &&str| !rest.starts_with(char::is_alphabetic) || label.len() > 2;
            trimmed.strip_prefix(label).filter(is_word)
        });
        let before_label =
            || ["(fax)", " fax"].iter().find_map(|label| trimmed.strip_suffix(label));
        match after_label.or_else(before_label) {
            Some(rest) => text = rest.strip_prefix(" #").or(rest.strip_prefix('#')).unwrap_or(rest),
            None => return trimmed,
        }
    }
}

fn digits(text: &str) -> usize {
    text.bytes().filter(u8::is_ascii_digit).count()
}

fn is_all_digits(text: &str) -> bool {
    !text.is_empty() && digits(text) == text.len()
}

/// A cell that was exported as a fraction: `2125550100.0`.
fn without_decimal_zero(text: &str) -> &str {
    let whole = text.strip_suffix(".0").or(text.strip_suffix(".00"));
    whole
        .filter(|it| is_all_digits(it) && it.len() >= WHOLE && !it.starts_with('0'))
        .unwrap_or(text)
}

/// As in `4.93012E+10`.
fn is_rounded(text: &str) -> bool {
    text.split_once('e').is_some_and(|(figure, power)| {
        is_all_digits(&figure.replacen(['.', ','], "", 1))
            && is_all_digits(power.trim_start_matches('+'))
    })
}

fn is_two(text: &str) -> bool {
    let opening = text.trim_start_matches('(');
    let is_international = ["+", "00", "011"].iter().any(|prefix| opening.starts_with(prefix));
    let is_in_doubt = |(at, mark): (usize, char)| {
        let (head, tail) = (&text[..at], &text[at + mark.len_utf8()..]);
        let are_whole = digits(head) >= WHOLE && digits(tail) >= WHOLE;
        match mark {
            // A slash also ends an area code. After a whole number it offers other last digits.
            '/' => {
                let head = head.rsplit(',').next().unwrap_or(head);
                let longest_code = if is_international { WHOLE + 3 } else { WHOLE - 1 };
                let is_first = !head.contains('/');
                digits(head) > longest_code
                    && (digits(tail) >= WHOLE || is_first && digits(tail) > 0)
            }
            // A calling card's digits follow a pause too, but are not like the number before it.
            ',' => {
                are_whole
                    && text.matches(',').count() == 1
                    && (tail.starts_with(' ') && !is_all_digits(tail.trim())
                        || shape(head) == shape(tail))
            }
            // A carrier's code and a prefix for abroad can be as long together.
            ' ' if digits(head).min(digits(tail)) >= WITH_AREA_CODE
                && !text.contains([',', '*', '#'])
                && !text.starts_with("101") =>
            {
                true
            }
            '-' => are_whole && head.ends_with(' ') && shape(head) == shape(tail),
            ' ' => {
                let is_alike =
                    head.contains(['-', '.', '/', '(']) || head.get(..2) == tail.get(..2);
                are_whole && shape(head) == shape(tail) && is_alike
            }
            '\n' | ';' | '|' | '&' | '+' => are_whole,
            _ => are_whole && mark.is_alphabetic(),
        }
    };
    text.char_indices().any(is_in_doubt)
}

/// How a number is grouped.
fn shape(text: &str) -> String {
    text.trim().replace(|character: char| character.is_ascii_digit(), "0")
}

fn has_extension(text: &str) -> bool {
    let Some(start) = text.find(char::is_alphabetic) else { return false };
    let rest = text[start..].trim_start_matches(char::is_alphabetic);
    let word = &text[start..text.len() - rest.len()];
    digits(&text[..start]) > 0 && digits(rest) > 0 && EXTENSION_WORDS.contains(&word)
}

fn on_keypad(character: char) -> char {
    const KEYS: &[u8; 26] = b"22233344455566677778889999";
    if character.is_ascii_lowercase() {
        KEYS[character as usize - 'a' as usize].into()
    } else {
        character
    }
}

/// The `(0)` of `0049 (0)30` is for those who dial at home.
fn without_optional_zero(text: &str) -> String {
    let text = text.replace(' ', "");
    let Some((head, tail)) = text.split_once("(0)") else { return text };
    let code: String = head.rsplit(',').next().unwrap_or(head).matches(char::is_numeric).collect();
    let is_abroad = ["00", "011"].iter().any(|prefix| code.starts_with(prefix) && code != *prefix);
    match code.len() {
        _ if is_abroad || head.contains('+') => format!("{head}{tail}"),
        // Only a country's code stands there, so its + has been lost. One digit is an outside line.
        2 | 3 if code == head && !code.starts_with('0') => format!("+{head}{tail}"),
        _ => text,
    }
}
