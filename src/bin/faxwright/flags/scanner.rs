//! The flags of a scan.

use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;
use faxwright::station::Paper;
use faxwright::station::documents::ComposeOptions;
use faxwright::station::scan::{
    SaneOption, ScanError, ScanErrorKind, ScanOptions, ScannerName, Source,
};

use super::given::{Given, WithSource};
use crate::failure::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Scanner")]
pub struct DeviceFlags {
    /// usb:VID:PID[:SERIAL], http[s]://HOST:PORT/eSCL, sane:NAME, or the name that it announces
    #[arg(long, value_name = "DEVICE", env = "FAXWRIGHT_SCANNER", verbatim_doc_comment)]
    #[arg(value_parser = WithSource(ScannerName::from_str))]
    scanner: Option<Given<ScannerName>>,

    /// When scanning both sides, turn the backs upright if they come upside down [default: by the model]
    #[arg(long, value_name = "BOOL", env = "FAXWRIGHT_ROTATE_BACKS")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    rotate_backs: Option<bool>,

    /// Give up on a scanner that makes no progress for this long
    #[arg(long, value_name = "SECONDS", env = "FAXWRIGHT_SCAN_TIMEOUT")]
    #[arg(default_value_t = ScanOptions::DEFAULT_PATIENCE.as_secs())]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    scan_timeout: u64,

    /// An option of the SANE back end, such as brightness=20; repeat it for several
    #[arg(long, value_name = "NAME=VALUE", env = "FAXWRIGHT_SANE_OPTION")]
    sane_option: Vec<SaneOption>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Scanner")]
pub struct ScannerFlags {
    #[command(flatten)]
    pub device: DeviceFlags,

    /// Where the paper is [default: the feeder if it reports paper, or else the flatbed]
    #[arg(long)]
    source: Option<SourceName>,

    /// The area to scan: a4, letter or legal [default: A4 and Letter, and from a feeder Legal too]
    #[arg(long, value_name = "SIZE", env = "FAXWRIGHT_PAPER")]
    paper: Option<Paper>,

    /// Leave out pages with nothing on them
    #[arg(long)]
    pub skip_blank: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SourceName {
    /// The glass; at a terminal, you are asked for further pages
    Flatbed,
    /// The front of each sheet in the feeder
    Feeder,
    /// Both sides of each sheet in the feeder
    Duplex,
}

impl From<SourceName> for Source {
    fn from(name: SourceName) -> Self {
        match name {
            SourceName::Flatbed => Self::Flatbed,
            SourceName::Feeder => Self::Feeder,
            SourceName::Duplex => Self::Duplex,
        }
    }
}

impl DeviceFlags {
    /// A scanner in the settings must not make every `send` scan.
    pub fn on_command_line(&self) -> bool {
        self.scanner.as_ref().is_some_and(|scanner| scanner.was_typed)
    }

    pub fn name(&self) -> Option<&ScannerName> {
        self.scanner.as_ref().map(|scanner| &scanner.value)
    }

    pub fn options(&self) -> ScanOptions {
        let mut options = ScanOptions::default();
        options.rotate_backs = self.rotate_backs;
        options.patience = Duration::from_secs(self.scan_timeout);
        options.sane_options = self.sane_option.clone();
        options
    }
}

impl ScannerFlags {
    pub fn options(&self, compose: ComposeOptions) -> ScanOptions {
        let mut options = self.device.options();
        options.source = self.source.map(Source::from);
        (options.paper, options.compose) = (self.paper, compose);
        options
    }
}

impl From<ScanError> for Failure {
    fn from(error: ScanError) -> Self {
        match error.kind() {
            ScanErrorKind::SeveralScanners => Self::usage(&error),
            _ if error.is_worth_retrying() => {
                Self::try_again(&error).with_code("scanner_not_ready")
            }
            _ => Self::new(&error).with_code("scan_failed"),
        }
        .with_hint(error.hint())
    }
}
