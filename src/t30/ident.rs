//! The twenty characters by which a station names itself.

use std::fmt;
use std::str::FromStr;

const LENGTH: usize = 20;

/// A station's number, a subaddress or a password: up to 20 characters of printable ASCII.
///
/// T.30 asks for digits, `+` and spaces, but most machines show any text. Whatever else a far end
/// sends becomes `?`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias("CSI", "TSI", "CIG", "station ID"))]
pub struct Ident(String);

/// Why text cannot be an [`Ident`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IdentError {
    /// It has this many characters.
    #[error("it has {0} characters, and a fax call carries at most {LENGTH}")]
    TooLong(usize),
    /// It has this character, which is not printable ASCII.
    #[error("a fax call cannot carry the character {0:?}: use digits, + and spaces")]
    Character(char),
}

impl Ident {
    /// The text, with no space at either end.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Reads a frame's FIF, which holds the last character first.
    pub(super) fn from_fif(fif: &[u8]) -> Self {
        let character = |&byte: &u8| match byte {
            0 => ' ',
            b' '..=b'~' => byte.into(),
            _ => '?',
        };
        Self(fif.iter().take(LENGTH).rev().map(character).collect::<String>().trim().into())
    }

    pub(super) fn to_fif(&self) -> Vec<u8> {
        self.0.bytes().rev().chain(std::iter::repeat(b' ')).take(LENGTH).collect()
    }
}

impl FromStr for Ident {
    type Err = IdentError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        match text.chars().find(|character| !matches!(character, ' '..='~')) {
            Some(character) => Err(IdentError::Character(character)),
            None if text.len() > LENGTH => Err(IdentError::TooLong(text.len())),
            None => Ok(Self(text.into())),
        }
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn travels_backwards_and_padded() {
        let ident: Ident = "+12".parse().unwrap();
        assert_eq!(ident.to_fif(), b"21+                 ");
        assert_eq!(Ident::from_fif(&ident.to_fif()), ident);
    }

    #[test]
    fn what_a_caller_sends_stays_short_and_printable() {
        assert_eq!(Ident::from_fif(b"\0\0J2[\x1B\n\xFF1 ").as_str(), "1???[2J");
        assert_eq!(Ident::from_fif(&[b'7'; 300]).as_str().len(), 20);
    }

    #[test]
    fn refuses_what_a_frame_cannot_hold() {
        assert_eq!("1".repeat(21).parse::<Ident>(), Err(IdentError::TooLong(21)));
        assert_eq!("M\u{FC}ller".parse::<Ident>(), Err(IdentError::Character('\u{FC}')));
    }
}
