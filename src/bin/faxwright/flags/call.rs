//! The flags that `send`, `receive` and `loopback` share.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};
use faxwright::station::call::{CallOptions, Fax, FaxError, Ident};
use faxwright::station::documents::{Faxing, Incomplete, Pages};

use super::compose::{HeaderFlags, ShapeFlags};
use super::documents::{CodingName, ReadFlags, check_lettering};
use crate::failure::Failure;
use crate::progress::Bar;

#[derive(clap::Args)]
#[command(next_help_heading = "Call")]
pub struct CallFlags {
    /// The best coding allowed [default: jbig]
    #[arg(long, ignore_case = true)]
    coding: Option<CodingName>,

    /// Do without error correction, and so without MMR and JBIG
    #[arg(long, env = "FAXWRIGHT_NO_ECM", value_parser = BoolishValueParser::new())]
    no_ecm: bool,

    /// The highest speed allowed
    #[arg(long, value_name = "BPS", env = "FAXWRIGHT_MAX_SPEED", default_value = "14400")]
    #[arg(value_parser = speeds())]
    max_speed: NonZeroU32,

    /// Add the dialogue with the modem or the SIP provider to this file
    #[arg(long, value_name = "FILE", env = "FAXWRIGHT_TRACE")]
    pub trace: Option<PathBuf>,
}

pub fn speeds() -> impl TypedValueParser<Value = NonZeroU32> {
    PossibleValuesParser::new(["2400", "4800", "7200", "9600", "12000", "14400"])
        .try_map(|speed| speed.parse())
}

impl CallFlags {
    pub fn options(&self, ident: &str) -> Result<CallOptions, Failure> {
        let mut options = CallOptions::default();
        options.ident = ident.parse().map_err(|why| Failure::usage(format!("--ident: {why}")))?;
        (options.ecm, options.max_speed) = (!self.no_ecm, self.max_speed.get());
        options.best_coding = self.coding.map_or(options.best_coding, Into::into);
        Ok(options)
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Call")]
#[group(id = "mailbox")]
pub struct MailboxFlags {
    /// The mailbox or document meant, at a number that has several
    #[arg(long, value_name = "DIGITS")]
    subaddress: Option<Ident>,

    /// The password that the far end asks for
    #[arg(long, value_name = "DIGITS")]
    password: Option<Ident>,
}

impl MailboxFlags {
    pub fn add_to(self, options: &mut CallOptions) {
        // A script's unset variable must not make us demand that the far end has mailboxes.
        let given = |text: Option<Ident>| text.filter(|text| !text.as_str().is_empty());
        (options.subaddress, options.password) = (given(self.subaddress), given(self.password));
    }
}

/// How documents become the pages of a fax.
#[derive(clap::Args)]
pub struct FaxFlags {
    #[command(flatten)]
    read: ReadFlags,

    #[command(flatten)]
    pub shape: ShapeFlags,

    #[command(flatten)]
    pub header: HeaderFlags,
}

impl FaxFlags {
    /// Checks the header line and the cover too.
    pub fn open(&self, inputs: &[PathBuf], incomplete: Incomplete) -> Result<Pages, Failure> {
        let (mut read, mut faxing) = (self.read.options(), Faxing::new(self.shape.options()));
        read.incomplete = incomplete;
        (faxing.header, faxing.cover) = (self.header.header(""), self.header.cover());
        faxing.header_line = self.header.line_by_default();
        check_lettering(&faxing, &read)?;
        Ok(Pages::for_fax(inputs, &read, &self.shape.options())?)
    }

    /// Adds the cover page and the header line.
    pub fn address(&self, fax: &mut Fax, number: &str) -> Result<(), Failure> {
        let header = self.header.header(number);
        if let Some(cover) = self.header.cover() {
            fax.add_cover(&cover, &header)?;
        }
        if self.header.line_by_default() {
            fax.set_header(header);
        }
        Ok(())
    }
}

/// Draws every page, so that a bad one is found before anything is dialled.
pub fn draw(pages: Pages) -> Result<Fax, Failure> {
    let (mut fax, mut bar, total) = (Fax::new(), Bar::new("pages prepared"), pages.len());
    bar.advance(0, total);
    for page in pages {
        let page = page?;
        page.warnings.iter().for_each(|warning| bar.warn(warning));
        fax.add(page.page)?;
        bar.advance(fax.pages(), total);
    }
    Ok(fax)
}

impl From<FaxError> for Failure {
    fn from(error: FaxError) -> Self {
        let failure = match error {
            FaxError::Read(error) => return error.into(),
            FaxError::Write(error) => return error.into(),
            FaxError::NoModem => Self::usage(&error),
            FaxError::Call { .. } if error.code() == "bad_number" => Self::usage(&error),
            _ if error.is_worth_retrying() => Self::try_again(&error),
            _ => Self::new(&error),
        };
        failure.with_hint(error.hint()).with_code(error.code())
    }
}
