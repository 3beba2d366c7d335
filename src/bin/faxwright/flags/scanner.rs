//! The flags of a scan, and the dialogue that goes with it.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::str::FromStr;
use std::thread;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::parser::ValueSource;
use clap::{Arg, Command, ValueEnum};
use faxwright::Page;
use faxwright::station::documents::ComposeOptions;
use faxwright::station::scan::{
    SaneOption, ScanError, ScanErrorKind, ScanOptions, Scanner, ScannerName, Source, only_scanner,
};
use faxwright::station::{Paper, Stop};

use crate::failure::Failure;
use crate::terminal;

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
    skip_blank: bool,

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

/// What to make of a scan in which every page looks blank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AllBlank {
    Accept,
    Refuse,
}

impl ScannerFlags {
    pub fn on_command_line(&self) -> bool {
        self.scanner.as_ref().is_some_and(|scanner| scanner.was_typed)
    }

    pub fn is_named(&self) -> bool {
        self.scanner.is_some()
    }

    /// Hands over each page as it comes, so that the caller has those before a failure. Success
    /// means at least one page.
    pub fn scan(
        &self,
        compose: ComposeOptions,
        all_blank: AllBlank,
        stop: &Stop,
        take: &mut dyn FnMut(Page) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let named = self.scanner.clone().map(|scanner| scanner.name);
        let name = named.map_or_else(|| only_scanner(stop), Ok)?;
        let mut scanner = Scanner::open(&name, &self.options(compose), stop)?;
        let is_attended = io::stdin().is_terminal() && io::stderr().is_terminal();
        let (mut sides, mut has_marks) = (0, false);
        loop {
            for scanned in scanner.pages() {
                let scanned = scanned?;
                sides += 1;
                has_marks |= !scanned.looks_blank;
                if self.skip_blank && scanned.looks_blank {
                    terminal::note(format_args!("page {sides} is blank, and is left out"));
                    continue;
                } else if scanned.looks_blank {
                    terminal::warn(format_args!("page {sides} looks blank"));
                } else if scanned.looks_cut_off {
                    terminal::warn(format_args!(
                        "page {sides} may be cut off: its print runs to the end of the scanned \
                         area (for a longer sheet, use the feeder with --paper legal)"
                    ));
                } else if io::stderr().is_terminal() {
                    terminal::note(format_args!("scanned page {sides}"));
                }
                take(scanned.page)?;
            }
            let goes_on = is_attended && scanner.source() == Source::Flatbed && wants_more(stop);
            if stop.is_requested() {
                return Err(Failure::new(format_args!("{name}: stopped on request")));
            } else if !goes_on {
                break;
            }
        }
        if scanner.source() != Source::Flatbed && scanner.holds_paper() {
            terminal::warn(format_args!(
                "{name}: the scan ended after page {sides}, but the feeder still reports paper"
            ));
        }
        if !has_marks && (self.skip_blank || all_blank == AllBlank::Refuse) {
            let hint = "check which way up the pages go, and say where they are with --source";
            return Err(
                Failure::new(format_args!("{name}: every page is blank")).with_hint(Some(hint))
            );
        }
        Ok(())
    }

    fn options(&self, compose: ComposeOptions) -> ScanOptions {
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

fn wants_more(stop: &Stop) -> bool {
    terminal::note("Put the next page on the glass and press Enter, or type d and Enter if done.");
    // A read from the terminal carries on through Ctrl-C, so it is left to a thread.
    let reader = thread::spawn(|| io::stdin().lines().next()?.ok());
    while !reader.is_finished() {
        if stop.wait(Duration::from_millis(50)) {
            return false;
        }
    }
    let answer = reader.join().ok().flatten();
    answer.is_some_and(|answer| matches!(answer.trim(), "" | "y" | "Y" | "yes"))
}

impl From<ScanError> for Failure {
    fn from(error: ScanError) -> Self {
        match error.kind() {
            ScanErrorKind::Busy => Self::try_again(&error),
            _ => Self::new(&error),
        }
        .with_hint(error.hint())
    }
}
