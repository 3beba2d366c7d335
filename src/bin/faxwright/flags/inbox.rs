//! The flags that say how calls are answered, and what follows each fax.

use std::ffi::OsString;

use clap::builder::BoolishValueParser;
use faxwright::station::call::ReceiveOptions;

use super::printer::PrinterFlags;

#[derive(clap::Args)]
#[command(next_help_heading = "Inbox")]
pub struct InboxFlags {
    /// Answer on this ring; by default, once the caller ID has come or on the second
    #[arg(long, value_name = "N", env = "FAXWRIGHT_RINGS")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=20))]
    rings: Option<u32>,

    /// Put a PDF beside each TIFF file
    #[arg(long, env = "FAXWRIGHT_PDF", value_parser = BoolishValueParser::new())]
    pdf: bool,

    /// Run this with sh after each fax, with FAX_FILE, FAX_STATUS and more in its environment
    #[arg(long, value_name = "COMMAND", env = "FAXWRIGHT_EXEC")]
    exec: Option<OsString>,

    /// Store damaged rows without mending them by a guess
    #[arg(long)]
    no_repair: bool,

    #[command(flatten)]
    printer: PrinterFlags,

    /// Do not print, although a setting names a printer
    #[arg(long, help_heading = "Printing")]
    no_print: bool,
}

impl InboxFlags {
    /// Whatever `--no-print` says.
    #[cfg(feature = "serve")]
    pub fn printing(&self) -> &PrinterFlags {
        &self.printer
    }

    pub fn add_to(&self, options: &mut ReceiveOptions) {
        options.call.repair = !self.no_repair;
        (options.rings, options.awaits_caller_id) = (self.rings.unwrap_or(1), self.rings.is_none());
        (options.pdf, options.exec) = (self.pdf, self.exec.clone());
        let printer = self.printer.printer().filter(|_| !self.no_print);
        options.printer = printer.map(|name| (name.clone(), self.printer.options()));
    }
}
