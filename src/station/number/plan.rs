//! What a line dials for a number, given where it is.

use faxwright_drivers::modem::class1::DialString;

use super::country::{BRAZIL, NORTH_AMERICA, Numbering};
use super::{Country, NumberError, emergency, written};

/// Where a line is, and what it has to dial before a number. With nothing set, a number is dialled
/// as it is written, and that includes a `+`, which an analogue modem ignores.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DialPlan {
    /// The country that the line is in.
    pub country: Option<Country>,
    /// What an office's exchange wants before every number, such as `9` or `0,`.
    pub outside_line: Option<DialString>,
    /// What stands for a `+`, in place of the country's usual prefix.
    pub international_prefix: Option<DialString>,
}

impl DialPlan {
    /// The digits to dial for a number as it was typed or pasted.
    ///
    /// # Errors
    /// If it is not one number, if more must be known of the line to dial it, or if it could reach
    /// the emergency services.
    pub fn dial_string(&self, text: &str) -> Result<DialString, NumberError> {
        let written = written::read(text)?.to_string();
        let outside = self.outside_line.as_ref().map(ToString::to_string).unwrap_or_default();
        // Whoever writes `9,555 0100` has asked for the outside line already.
        let own = written.strip_prefix(outside.trim_end_matches(','));
        let (outside, written) =
            match own.filter(|rest| !outside.is_empty() && rest.starts_with(',')) {
                Some(rest) => written.split_at(written.len() - rest.trim_start_matches(',').len()),
                None => (&*outside, &*written),
            };
        let (number, tones) =
            written.split_at(written.find([',', '*', '#']).unwrap_or(written.len()));
        let is_code = number.len() <= 2 && !tones.is_empty() && !number.starts_with('+');
        let dialled = match self.country.and_then(Numbering::of) {
            Some(home) if !is_code => self.in_country(home, number)? + tones,
            _ => {
                let dialled = self.anywhere(number)? + tones;
                let last_code = dialled.rsplit_once(',').filter(|_| is_code);
                refuse_emergency(last_code.map_or(&dialled, |(_, number)| number))?;
                refuse_emergency(&dialled)?;
                dialled
            }
        };
        let dialled = format!("{outside}{dialled}");
        if !outside.is_empty() {
            refuse_emergency(&dialled)?;
        }
        Ok(dialled.parse()?)
    }

    /// A number's digits from its calling code on, if those can be told. It is for the server's
    /// rules, and no part of the library's API. `number` has only digits, perhaps after a `+`.
    #[doc(hidden)]
    pub fn international_form(&self, number: &str) -> Option<String> {
        let home = self.country.and_then(Numbering::of);
        let abroad = (number.strip_prefix('+'))
            .or_else(|| home?.after_international_prefix(number))
            .or(number.strip_prefix("00"));
        let (there, national) = match abroad {
            Some(digits) => Numbering::split(digits)?,
            None => {
                let home = home?;
                let readings = [home.without_trunk_prefix(number), Some(number)];
                let national = readings.into_iter().flatten().find(|digits| home.has(digits));
                // Some networks give a caller's number without its +.
                let bare = Numbering::split(number).filter(|(there, digits)| there.has(digits));
                match (national, bare) {
                    (_, Some((there, digits)))
                        if there.code() == home.code() && !home.may_be_local(number) =>
                    {
                        (home, digits)
                    }
                    (Some(national), _) => (home, national),
                    (None, _) => bare.filter(|_| number.len() > 10)?,
                }
            }
        };
        Some(format!("{}{national}", there.code()))
    }

    fn anywhere(&self, number: &str) -> Result<String, NumberError> {
        match (number.strip_prefix('+'), &self.international_prefix) {
            (Some(digits), Some(prefix)) => Ok(match Numbering::split(digits) {
                Some((there, national)) => format!("{prefix}{}{national}", there.code()),
                None => format!("{prefix}{digits}"),
            }),
            (Some(_), None) if self.outside_line.is_some() => {
                Err(NumberError::NoInternationalPrefix)
            }
            _ => Ok(number.to_owned()),
        }
    }

    fn in_country(&self, home: Numbering, number: &str) -> Result<String, NumberError> {
        // 00 is written for + all over the world, whatever is dialled there.
        let after_zeros = number.strip_prefix("00").filter(|rest| Numbering::split(rest).is_some());
        if let Some(digits) = home.after_international_prefix(number)
            && Numbering::split(digits).is_some()
        {
            let is_real =
                |digits| Numbering::split(digits).is_some_and(|(there, it)| there.has(it));
            if !after_zeros.is_some_and(|other| other != digits && is_real(other)) {
                // The prefix that was written may choose a carrier.
                let prefix = &number[..number.len() - digits.len()];
                return international(home, digits, Some(prefix.into()));
            } else if is_real(digits) {
                return Err(NumberError::Ambiguous);
            }
        }
        let Some(digits) = number.strip_prefix('+').or(after_zeros) else {
            return national(home, number);
        };
        let prefix = self.international_prefix.as_ref().map(ToString::to_string);
        international(home, digits, prefix.or_else(|| home.international_prefix()))
    }
}

fn international(
    home: Numbering,
    digits: &str,
    prefix: Option<String>,
) -> Result<String, NumberError> {
    let (there, national) = Numbering::split(digits).ok_or(NumberError::NoSuchCountry)?;
    if there.is_overlong(national) {
        return Err(NumberError::TooManyDigits);
    } else if there.code() != home.code() {
        let prefix = prefix.ok_or(NumberError::NoInternationalPrefix)?;
        return Ok(format!("{prefix}{}{national}", there.code()));
    }
    let dialled = home.at_home(national);
    if home.code() == BRAZIL && dialled == national {
        return Err(NumberError::NoCarrier);
    }
    if home.has(national) && national.len() > 4 { Ok(dialled) } else { unknown(dialled) }
}

/// A number that has no sign of being abroad.
fn national(home: Numbering, number: &str) -> Result<String, NumberError> {
    /// With the 1 before it, a North American number has so many digits.
    const MOST_IN_NORTH_AMERICA: usize = 11;
    let is_whole = |national: &str| home.has(national) && national.len() > 4;
    if home.without_trunk_prefix(number).is_some_and(is_whole) {
        return Ok(number.to_owned());
    } else if home.without_long_distance_prefix(number).is_some_and(|it| home.is_overlong(it)) {
        return Err(NumberError::TooManyDigits);
    }
    // A spreadsheet drops a leading 0 or +.
    let lacks_zero = is_whole(number) && !home.may_be_local(number);
    let lacks_plus = Numbering::split(number).filter(|(there, national)| there.has(national));
    let lacks_own_plus =
        lacks_plus.filter(|(there, _)| there.code() == home.code() && !home.may_be_local(number));
    match lacks_own_plus {
        // Where nothing is put before a number, what was written is the better reading.
        Some(_) if lacks_zero && home.at_home(number) != number => Err(NumberError::Ambiguous),
        _ if lacks_zero && home.code() == BRAZIL => Err(NumberError::NoCarrier),
        _ if lacks_zero => Ok(home.at_home(number)),
        Some((_, national)) => Ok(home.at_home(national)),
        // 0 calls an operator, and 101 chooses a carrier.
        None if number.starts_with('0') || number.starts_with("101") => unknown(number.to_owned()),
        None if home.code() == NORTH_AMERICA => match number.len() {
            10 if !number.starts_with('1') => unknown(home.at_home(number)),
            MOST_IN_NORTH_AMERICA if number.starts_with('1') => unknown(number.to_owned()),
            ..=8 => unknown(number.to_owned()),
            _ => Err(NumberError::Ambiguous),
        },
        None if lacks_plus.is_some() && number.len() > 10 => Err(NumberError::Ambiguous),
        None => unknown(number.to_owned()),
    }
}

/// A local number, an extension, or a number that is newer than our tables.
fn unknown(digits: String) -> Result<String, NumberError> {
    if emergency::is_possible(&digits) {
        Err(NumberError::Emergency { digits })
    } else {
        Ok(digits)
    }
}

fn refuse_emergency(dialled: &str) -> Result<(), NumberError> {
    let digits = dialled.replace(['+', ','], "");
    if emergency::is_widespread(&digits) { Err(NumberError::Emergency { digits }) } else { Ok(()) }
}
