//! The flags that say where we dial from.

use std::str::FromStr;

use faxwright::station::call::DialString;
use faxwright::station::number::{Country, DialPlan, NumberError};

use crate::failure::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Modem")]
pub struct DiallingFlags {
    /// The country that we dial from, such as US or DE
    #[arg(long, value_name = "CC", env = "FAXWRIGHT_COUNTRY", value_parser = unless_empty::<Country>)]
    country: Option<OrEmpty<Country>>,

    /// What to dial first for an outside line, such as 9
    #[arg(long, value_name = "DIGITS", env = "FAXWRIGHT_OUTSIDE_LINE", value_parser = unless_empty::<DialString>)]
    outside_line: Option<OrEmpty<DialString>>,

    /// What to dial in place of a number's +, such as 00 or 011 [default: by --country]
    #[arg(long, value_name = "DIGITS", env = "FAXWRIGHT_INTERNATIONAL_PREFIX")]
    international_prefix: Option<DialString>,
}

/// An empty value overrules a setting. Under its own name, clap would take it for a flag whose
/// value may be left out.
type OrEmpty<T> = Option<T>;

fn unless_empty<T: FromStr>(text: &str) -> Result<Option<T>, T::Err> {
    (!text.is_empty()).then(|| text.parse()).transpose()
}

impl DiallingFlags {
    pub fn plan(&self) -> DialPlan {
        let mut plan = DialPlan::default();
        plan.country = self.country.flatten();
        plan.outside_line = self.outside_line.clone().flatten();
        plan.international_prefix.clone_from(&self.international_prefix);
        plan
    }
}

pub fn warning(dialled: &DialString) -> Option<String> {
    dialled.to_string().strip_prefix('+').map(|digits| {
        format!(
            "an analogue modem ignores the + and dials {digits}, which may be someone else's \
                 number: say where you dial from with --country or --international-prefix"
        )
    })
}

impl From<NumberError> for Failure {
    fn from(error: NumberError) -> Self {
        Self::usage(&error).with_hint(error.hint()).with_code("bad_number")
    }
}
