//! The flags that choose a printer and say how to print.

use std::time::Duration;

use clap::{ValueEnum, value_parser};
use faxwright::station::Paper;
use faxwright::station::print::{PrintError, PrintOptions, PrinterName, Sides};

use crate::failure::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Printing")]
pub struct PrinterFlags {
    /// The printer: usb:VID:PID[:SERIAL], ipp://HOST[:PORT]/PATH or cups:QUEUE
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

    pub fn options(&self) -> PrintOptions {
        let mut options = PrintOptions::default();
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
            _ if error.is_worth_retrying() => Self::try_again(&error),
            _ => Self::new(&error),
        };
        failure.with_hint(error.hint())
    }
}
