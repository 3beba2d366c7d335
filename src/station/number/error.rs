//! Why a number is not dialled.

use faxwright_drivers::modem::class1::DialStringError;

/// Why a number is not dialled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// No modem would take it.
    #[error(transparent)]
    Malformed(#[from] DialStringError),
    /// The text holds more than one number.
    #[error("this looks like two numbers")]
    TwoNumbers,
    /// It goes on after a whole number, and the exchange would connect to that.
    #[error("the number has more digits than any in its country")]
    TooManyDigits,
    /// It ends in an extension.
    #[error("the number has an extension, which cannot be dialled as it is written")]
    Extension,
    /// It is spelt with letters.
    #[error("letters cannot be dialled")]
    #[non_exhaustive]
    Letters {
        /// The number with the keypad's digit for each.
        keypad: String,
    },
    /// It is in scientific notation.
    #[error("a spreadsheet has rounded the number, and its last digits are lost")]
    Rounded,
    /// Its `+` is followed by no country's code.
    #[error("no country's code follows the +")]
    NoSuchCountry,
    /// It is no number of this country, or could be read as two different ones.
    #[error("cannot tell which number is meant")]
    Ambiguous,
    /// It is abroad, and what this line dials for that is not known.
    #[error("what this line dials in place of the + is not known")]
    NoInternationalPrefix,
    /// It is at home, where each call has to name a carrier.
    #[error("in this country a long-distance call needs a carrier's code")]
    NoCarrier,
    /// An exchange could connect it to the emergency services.
    #[error("dialling {digits} could reach the emergency services")]
    #[non_exhaustive]
    Emergency {
        /// What would have been dialled.
        digits: String,
    },
}

impl NumberError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Malformed(_) => return None,
            Self::TwoNumbers => "give one number, and send the fax once for each",
            Self::TooManyDigits => {
                "give one number, with a + and its country's code; put a comma, which is a pause, \
                 before any digits that are to follow it"
            }
            Self::Extension => {
                "give the direct number; or put commas, each a pause, before the extension, as in \
                 555-0100,,,,12; or name a mailbox with --subaddress"
            }
            Self::Letters { keypad } => {
                return Some(format!("give the number alone; on a keypad this spells {keypad}"));
            }
            Self::Rounded => "format its cell as text, and enter the number again",
            Self::NoSuchCountry | Self::Ambiguous => {
                "write it in full: a +, the country's code, the area code and the number"
            }
            Self::NoInternationalPrefix => "give it with --international-prefix, such as 00 or 011",
            Self::NoCarrier => "write the number as you dial it, with that code",
            Self::Emergency { .. } => {
                "write the number in full with its +, and say where you dial from with --country \
                 or --international-prefix"
            }
        };
        Some(hint.to_owned())
    }
}
