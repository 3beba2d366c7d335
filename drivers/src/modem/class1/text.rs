//! What users type that ends up in an AT command.

use std::fmt;
use std::str::FromStr;

/// V.250 promises a command line of only 40 characters, but a calling card needs more, and a modem
/// that has no room for it says so.
const LONGEST: usize = 64;

/// A telephone number, holding nothing that a modem could take for a command.
///
/// It is made of digits, `*`, `#`, a comma for a pause and a leading `+`. Spaces, brackets, dots,
/// slashes and dashes are dropped, and so is the `(0)` of `+44 (0)20`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DialString(String);

/// Why text is no telephone number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DialStringError {
    /// There is nothing to dial.
    #[error("a telephone number needs at least one digit")]
    NoDigits,
    /// A character has no place in a number.
    #[error("{0:?} cannot be dialled: use digits, * and #, a comma to pause, and + at the start")]
    Character(char),
    /// No modem would take it.
    #[error("a telephone number may have at most {LONGEST} digits and pauses")]
    TooLong,
}

impl DialString {
    /// The number with what this line dials for abroad, such as `00` or `011`, in place of its `+`.
    #[must_use]
    pub fn with_international_prefix(&self, prefix: &Self) -> Self {
        self.0
            .strip_prefix('+')
            .map_or_else(|| self.clone(), |rest| Self(format!("{prefix}{rest}")))
    }

    pub(super) fn pauses(&self) -> u32 {
        self.0.matches(',').count() as u32
    }
}

impl FromStr for DialString {
    type Err = DialStringError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = if text.contains('+') { text.replacen("(0)", "", 1) } else { text.into() };
        let mut number = String::new();
        for character in text.chars() {
            match character {
                '0'..='9' | '*' | '#' | ',' => number.push(character),
                '+' if number.is_empty() => number.push(character),
                ' ' | '(' | ')' | '-' | '.' | '/' => {}
                // The spaces, dashes and direction marks of a number copied from a web page.
                '\u{A0}' | '\u{2009}' | '\u{200E}' | '\u{2010}'..='\u{2015}' => {}
                '\u{202A}' | '\u{202C}' | '\u{202D}' | '\u{202F}' => {}
                _ => return Err(DialStringError::Character(character)),
            }
        }
        if !number.contains(|character: char| character.is_ascii_digit()) {
            Err(DialStringError::NoDigits)
        } else if number.len() > LONGEST {
            Err(DialStringError::TooLong)
        } else {
            Ok(Self(number))
        }
    }
}

impl fmt::Display for DialString {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// One line of AT commands. The leading `AT` may be left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InitCommand(pub(super) String);

/// Text that is no command line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a modem command is one line of printable ASCII, such as ATM0")]
#[non_exhaustive]
pub struct InitCommandError;

impl InitCommand {
    /// If the line resets the modem with `Z` or `&F`, what follows the last of those.
    pub(super) fn after_reset(&self) -> Option<&str> {
        // Basic commands come first. The name or value of any other may hold a Z of its own.
        let basic = self.0.split(['+', '#', '"']).next()?.to_ascii_uppercase();
        let is_reset = |&end: &usize| match basic.as_bytes()[..end] {
            [.., b'&', b'F'] => true,
            [.., before, b'Z'] => !b"&%\\*$".contains(&before),
            _ => false,
        };
        let end = (0..=basic.len()).rev().find(is_reset)?;
        Some(self.0[end..].trim_start_matches(|next: char| next.is_ascii_digit() || next == ' '))
    }
}

impl FromStr for InitCommand {
    type Err = InitCommandError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        if text.is_empty() || !text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return Err(InitCommandError);
        }
        let prefixed = text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("AT"));
        Ok(Self(format!("AT{}", if prefixed { &text[2..] } else { text })))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> DialString {
        text.parse().unwrap()
    }

    #[test]
    fn takes_numbers_as_people_type_them() {
        for (typed, dialled) in [
            ("+49 (30) 123-456", "+4930123456"),
            ("+44 (0)20 7946 0000", "+442079460000"),
            ("(0)20 7946", "0207946"),
            ("9,,555.0100#", "9,,5550100#"),
            ("\u{202A}030/12\u{2011}34\u{A0}5\u{202C}", "03012345"),
        ] {
            assert_eq!(number(typed).to_string(), dialled);
        }
    }

    #[test]
    fn refuses_whatever_could_end_the_dial_command() {
        for text in
            ["1;H", "1\rATZ", "1\n", "1+++", "1&F", "S=1", "L", "1\u{8}", "", "+,", "\u{661}"]
        {
            assert!(text.parse::<DialString>().is_err(), "{text:?}");
        }
        assert_eq!("1".repeat(65).parse::<DialString>(), Err(DialStringError::TooLong));
    }

    #[test]
    fn the_international_prefix_replaces_only_a_plus() {
        assert_eq!(number("+49 30").with_international_prefix(&number("011")), number("0114930"));
        assert_eq!(number("030").with_international_prefix(&number("011")), number("030"));
    }

    #[test]
    fn finds_the_resets_in_an_init_command() {
        for (text, rest) in [
            ("AT&FX3", Some("X3")),
            ("atz", Some("")),
            ("E0 &F1 M0 +GCI=B5", Some("M0 +GCI=B5")),
            ("&Z0=555", None),
            ("M0+XYZ=1", None),
        ] {
            assert_eq!(text.parse::<InitCommand>().unwrap().after_reset(), rest, "{text}");
        }
    }

    #[test]
    fn an_init_command_is_one_line() {
        assert_eq!("m0".parse(), Ok(InitCommand("ATm0".into())));
        assert_eq!(" at&k3 ".parse(), Ok(InitCommand("AT&k3".into())));
        assert_eq!("ATM0\rATD1".parse::<InitCommand>(), Err(InitCommandError));
    }
}
