//! The flags of a scan.

use std::ffi::OsStr;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::parser::ValueSource;
use clap::{Arg, Command, ValueEnum};
use faxwright::station::Paper;
use faxwright::station::documents::ComposeOptions;
use faxwright::station::scan::{
    SaneOption, ScanError, ScanErrorKind, ScanOptions, ScannerName, Source,
};

use crate::failure::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Scanner")]
pub struct ScannerFlags {
    /// usb:VID:PID[:SERIAL], http://HOST:PORT/eSCL or sane:NAME, as `faxwright devices` lists them
    #[arg(long, value_name = "DEVICE", env = "FAXWRIGHT_SCANNER", value_parser = NameParser)]
    #[arg(verbatim_doc_comment)]
    scanner: Option<Named>,

    /// Where the paper is [default: the feeder if it reports paper, or else the flatbed]
    #[arg(long)]
    source: Option<SourceName>,

    /// The area to scan: a4, letter or legal [default: A4 and Letter, and from a feeder Legal too]
    #[arg(long, value_name = "SIZE", env = "FAXWRIGHT_PAPER")]
    paper: Option<Paper>,

    /// Leave out pages with nothing on them
    #[arg(long)]
    pub skip_blank: bool,

    /// Give up on a scanner that makes no progress for this long
    #[arg(long, value_name = "SECONDS", env = "FAXWRIGHT_SCAN_TIMEOUT")]
    #[arg(default_value_t = ScanOptions::DEFAULT_PATIENCE.as_secs())]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    scan_timeout: u64,

    /// An option of the SANE back end, such as brightness=20; repeat it for several
    #[arg(long, value_name = "NAME=VALUE", env = "FAXWRIGHT_SANE_OPTION")]
    sane_option: Vec<SaneOption>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SourceName {
    /// The glass; at a terminal, you are asked for further pages
    Flatbed,
    /// The front of each sheet in the feeder
    Feeder,
    /// Both sides of each sheet in the feeder
    Duplex,
}

/// A scanner in the settings must not make every `send` scan, so where the name came from is kept.
#[derive(Clone)]
struct Named {
    name: ScannerName,
    was_typed: bool,
}

#[derive(Clone)]
struct NameParser;

impl TypedValueParser for NameParser {
    type Value = Named;

    fn parse_ref(
        &self,
        cmd: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
    ) -> clap::error::Result<Named> {
        Ok(Named { name: ScannerName::from_str.parse_ref(cmd, arg, text)?, was_typed: false })
    }

    fn parse_ref_(
        &self,
        cmd: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
        source: ValueSource,
    ) -> clap::error::Result<Named> {
        let was_typed = source == ValueSource::CommandLine;
        Ok(Named { was_typed, ..self.parse_ref(cmd, arg, text)? })
    }
}

impl ScannerFlags {
    pub fn on_command_line(&self) -> bool {
        self.scanner.as_ref().is_some_and(|scanner| scanner.was_typed)
    }

    pub fn name(&self) -> Option<&ScannerName> {
        self.scanner.as_ref().map(|scanner| &scanner.name)
    }

    pub fn options(&self, compose: ComposeOptions) -> ScanOptions {
        let mut options = ScanOptions::default();
        options.source = self.source.map(|source| match source {
            SourceName::Flatbed => Source::Flatbed,
            SourceName::Feeder => Source::Feeder,
            SourceName::Duplex => Source::Duplex,
        });
        (options.paper, options.compose) = (self.paper, compose);
        options.patience = Duration::from_secs(self.scan_timeout);
        options.sane_options = self.sane_option.clone();
        options
    }
}

impl From<ScanError> for Failure {
    fn from(error: ScanError) -> Self {
        match error.kind() {
            ScanErrorKind::SeveralScanners => Self::usage(&error),
            _ if error.is_worth_retrying() => Self::try_again(&error),
            _ => Self::new(&error),
        }
        .with_hint(error.hint())
    }
}
