//! The flags that choose a printer and say how to print.

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{EnumValueParser, PathBufValueParser};
use clap::{ValueEnum, value_parser};
use faxwright::station::Paper;
use faxwright::station::print::{Language, Password, PrintError, PrintOptions, PrinterName, Sides};

use super::given::{Given, WithSource};
use crate::failure::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Printing")]
pub struct PrinterFlags {
    /// The printer: usb:VID:PID[:SERIAL], ipp[s]://HOST[:PORT]/PATH, cups:QUEUE, or the name that it announces
    #[arg(long, value_name = "DEVICE", env = "FAXWRIGHT_PRINTER")]
    printer: Option<PrinterName>,
    /// a4, letter or legal [default: what the printer holds, or else the locale's]
    #[arg(long, value_name = "SIZE", env = "FAXWRIGHT_PAPER")]
    paper: Option<Paper>,
    /// How many copies, each in page order
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=999))]
    copies: u16,
    /// Print on both sides of the paper
    #[arg(
        long,
        value_name = "EDGE",
        env = "FAXWRIGHT_DUPLEX",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "long-edge"
    )]
    duplex: Option<Duplex>,
    /// How long to wait for a printer that makes no progress
    #[arg(
        long,
        value_name = "SECONDS",
        env = "FAXWRIGHT_PRINT_TIMEOUT",
        default_value_t = PrintOptions::default().patience.as_secs(),
        value_parser = value_parser!(u64).range(1..=86_400)
    )]
    print_timeout: u64,
    /// The printer language [default: the best that the printer reads, or by a file's extension]
    #[arg(long, env = "FAXWRIGHT_LANGUAGE", ignore_case = true)]
    #[arg(value_parser = WithSource(EnumValueParser::<LanguageName>::new()))]
    language: Option<Given<LanguageName>>,
    #[command(flatten)]
    login: LoginFlags,
}

/// For a printer that asks who is printing.
#[derive(clap::Args)]
pub struct LoginFlags {
    /// The user whose job it is [default: your login name]
    #[arg(long, value_name = "NAME", env = "FAXWRIGHT_PRINTER_USER")]
    printer_user: Option<String>,
    /// A file that holds that user's password; or put the password in FAXWRIGHT_PRINTER_PASSWORD
    #[arg(long, value_name = "FILE", env = "FAXWRIGHT_PRINTER_PASSWORD_FILE")]
    #[arg(value_parser = WithSource(PathBufValueParser::new()))]
    printer_password_file: Option<Given<PathBuf>>,
}

impl LoginFlags {
    pub fn options(&self) -> PrintOptions {
        let file = self.printer_password_file.as_ref();
        let variable = env::var("FAXWRIGHT_PRINTER_PASSWORD").ok().filter(|text| !text.is_empty());
        let mut options = PrintOptions::default();
        options.user = self.printer_user.clone();
        options.password = match variable {
            Some(text) if !file.is_some_and(|file| file.was_typed) => Some(Password::Text(text)),
            _ => file.map(|file| Password::File(file.value.clone())),
        };
        options
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LanguageName {
    Pwg,
    Urf,
    Ps,
    Pcl,
    Pdf,
}

impl From<LanguageName> for Language {
    fn from(name: LanguageName) -> Self {
        match name {
            LanguageName::Pwg => Self::PwgRaster,
            LanguageName::Urf => Self::AppleRaster,
            LanguageName::Ps => Self::PostScript,
            LanguageName::Pcl => Self::Pcl,
            LanguageName::Pdf => Self::Pdf,
        }
    }
}

/// The aliases let a settings file say `duplex = true`.
#[derive(Clone, Copy, ValueEnum)]
enum Duplex {
    #[value(alias = "true")]
    LongEdge,
    ShortEdge,
    #[value(alias = "false")]
    Off,
}

impl PrinterFlags {
    pub fn printer(&self) -> Option<&PrinterName> {
        self.printer.as_ref()
    }

    /// A setting is meant for the printer, and so yields to a file's extension.
    pub fn file_language(&self, by_extension: Option<LanguageName>) -> Option<LanguageName> {
        match &self.language {
            Some(given) if given.was_typed || by_extension.is_none() => Some(given.value),
            _ => by_extension,
        }
    }

    pub fn options(&self) -> PrintOptions {
        let mut options = self.login.options();
        options.language = self.language.as_ref().map(|given| given.value.into());
        options.paper = self.paper;
        options.copies = self.copies;
        options.patience = Duration::from_secs(self.print_timeout);
        options.sides = match self.duplex {
            None | Some(Duplex::Off) => Sides::One,
            Some(Duplex::LongEdge) => Sides::TwoLongEdge,
            Some(Duplex::ShortEdge) => Sides::TwoShortEdge,
        };
        options
    }
}

impl From<PrintError> for Failure {
    fn from(error: PrintError) -> Self {
        let failure = match error {
            PrintError::SeveralPrinters(_) => Self::usage(&error),
            _ if error.is_worth_retrying() => {
                Self::try_again(&error).with_code("printer_not_ready")
            }
            _ => Self::new(&error).with_code("print_failed"),
        };
        failure.with_hint(error.hint())
    }
}
