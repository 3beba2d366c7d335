//! What each country's numbers look like, from the tables of the `phonenumber` crate.
//!
//! Its parser is not used: that takes any digits for a whole national number, and a local number or
//! an extension must be dialled as it is.

use std::str::FromStr;

use phonenumber::metadata::{DATABASE, Descriptor, Format};
use phonenumber::{Metadata, Type, country};

/// A country, named by its two letters of ISO 3166, such as `DE`, or by its calling code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Country(Name);

/// Kept as it was given, since the tables take a while to load and most commands dial nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Name {
    Letters(country::Id),
    Code(u16),
}

/// Text that names no country.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a country is two letters, such as US, GB or DE, or a calling code, such as 49")]
#[non_exhaustive]
pub struct CountryError;

impl FromStr for Country {
    type Err = CountryError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_uppercase();
        let name = match text.parse::<u16>() {
            Ok(code) => Numbering::of_code(code).map(|_| Name::Code(code)),
            Err(_) if text == "UK" => Some(Name::Letters(country::GB)),
            Err(_) => text.parse().ok().map(Name::Letters),
        };
        name.map(Self).ok_or(CountryError)
    }
}

pub(super) const NORTH_AMERICA: u16 = 1;
pub(super) const BRAZIL: u16 = 55;

/// A country's numbering plan.
#[derive(Clone, Copy)]
pub(super) struct Numbering(&'static Metadata);

impl Numbering {
    pub fn of(country: Country) -> Option<Self> {
        match country.0 {
            Name::Letters(id) => DATABASE.by_id(id.as_ref()).map(Self),
            Name::Code(code) => Self::of_code(code),
        }
    }

    /// That of the main country, where several share the code.
    fn of_code(code: u16) -> Option<Self> {
        DATABASE.by_code(&code)?.first().copied().map(Self)
    }

    /// The plan and the national number of the digits that follow a `+`.
    pub fn split(digits: &str) -> Option<(Self, &str)> {
        (1..=3).filter(|_| !digits.starts_with('0')).find_map(|length| {
            let (code, rest) = digits.split_at_checked(length)?;
            let numbering = Self::of_code(code.parse().ok()?)?;
            Some((numbering, numbering.without_stray_trunk_prefix(rest)))
        })
    }

    /// People write `+44 020`. But an Italian number keeps its 0, and Russia's 800 its 8.
    fn without_stray_trunk_prefix(self, national: &str) -> &str {
        let rest = self.without_trunk_prefix(national);
        rest.filter(|_| !self.has(national) && self.code() != NORTH_AMERICA)
            .filter(|rest| national.starts_with('0') || self.has(rest))
            .unwrap_or(national)
    }

    pub fn code(self) -> u16 {
        self.0.country_code()
    }

    pub fn without_trunk_prefix(self, digits: &str) -> Option<&str> {
        digits.strip_prefix(self.0.national_prefix()?)
    }

    /// Without the trunk prefix, and the carrier's code where that goes with it.
    pub fn without_long_distance_prefix(self, digits: &str) -> Option<&str> {
        let rest = self.without_trunk_prefix(digits)?;
        let pattern = self.0.national_prefix_for_parsing();
        let prefix = pattern.and_then(|it| it.find(digits)).filter(|it| it.start() == 0);
        Some(prefix.map_or(rest, |prefix| &digits[prefix.end()..]))
    }

    /// The kinds of number here, and in the countries with the same code.
    fn kinds(self) -> impl Iterator<Item = &'static Descriptor> {
        use Type::*;
        let kinds =
            [FixedLine, Mobile, TollFree, PremiumRate, SharedCost, PersonalNumber, Voip, Uan];
        let countries = DATABASE.by_code(&self.code()).unwrap_or_default();
        let of_country =
            move |country: &'static Metadata| kinds.map(|it| country.descriptors().get(it));
        countries.into_iter().flat_map(of_country).flatten()
    }

    /// Whether this is a whole national number.
    pub fn has(self, national: &str) -> bool {
        self.kinds().any(|kind| kind.is_match(national))
    }

    /// Whether it is longer than any number, and an exchange would connect to its first digits.
    pub fn is_overlong(self, national: &str) -> bool {
        let longest = self.kinds().flat_map(Descriptor::possible_length).max();
        let longest = longest.map_or(usize::MAX, |&digits| digits.into());
        national.len() > longest && (1..=longest).any(|length| self.has(&national[..length]))
    }

    /// Whether a number of this length may be dialled without its area code.
    pub fn may_be_local(self, digits: &str) -> bool {
        let lengths = self.0.descriptors().fixed_line().map(Descriptor::possible_local_length);
        // The tables leave out the local lengths that a whole number can have too.
        const USUAL_LONGEST: u16 = 8;
        let longest = lengths.unwrap_or_default().iter().max();
        longest.is_some_and(|&longest| digits.len() <= longest.max(USUAL_LONGEST).into())
    }

    /// What is dialled at home for a national number.
    pub fn at_home(self, national: &str) -> String {
        let fits = |format: &&Format| {
            let leading = format.leading_digits().last();
            leading.is_none_or(|digits| digits.find(national).is_some_and(|it| it.start() == 0))
                && format.pattern().find(national).is_some_and(|it| it.as_str() == national)
        };
        // The way that a number is written shows whether it takes the prefix: some service numbers
        // do not. Only North America leaves out of writing a prefix that has to be dialled.
        let format = Self::of_code(self.code()).unwrap_or(self).0.formats().iter().find(fits);
        let is_bare = self.code() != NORTH_AMERICA
            && format.is_some_and(|format| {
                let shows_prefix = |rule: &str| rule.contains("$NP") || rule.contains('0');
                !format.national_prefix().is_some_and(shows_prefix)
            });
        let prefix = self.0.national_prefix().filter(|_| !is_bare);
        format!("{}{national}", prefix.unwrap_or_default())
    }

    /// What is dialled for abroad, unless that depends on the carrier.
    pub fn international_prefix(self) -> Option<String> {
        let pattern = self.0.international_prefix()?.as_str();
        let only = Some(pattern).filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
        let usual = || (self.after_international_prefix("00") == Some("")).then_some("00");
        // Exchanges once made the caller wait at the ~.
        Some(self.0.preferred_international_prefix().or(only).or_else(usual)?.replace('~', ""))
    }

    /// What follows any of the prefixes for abroad.
    pub fn after_international_prefix(self, digits: &str) -> Option<&str> {
        let prefix = self.0.international_prefix()?.find(digits).filter(|it| it.start() == 0)?;
        Some(&digits[prefix.end()..])
    }
}
