//! The flags for reading and writing files.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use faxwright::codec::{Alignment, BitOrder, Coding};
use faxwright::limits::MAX_WIDTH;
use faxwright::station::documents::{
    Faxing, Format, Incomplete, InputPage, PageSelection, ReadError, ReadOptions, WriteError,
    WriteOptions,
};

use crate::failure::Failure;
use crate::terminal;

#[derive(Clone, Copy, ValueEnum)]
pub enum CodingName {
    /// Group 3, one-dimensional: every fax machine has it
    Mh,
    /// Group 3, two-dimensional
    Mr,
    /// Group 4
    Mmr,
    /// T.85: the smallest
    Jbig,
}

impl From<CodingName> for Coding {
    fn from(name: CodingName) -> Self {
        match name {
            CodingName::Mh => Self::Mh,
            CodingName::Mr => Self::Mr,
            CodingName::Mmr => Self::Mmr,
            CodingName::Jbig => Self::Jbig,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum BitOrderName {
    Msb,
    Lsb,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    #[value(alias = "tiff")]
    Tif,
    Pdf,
    Png,
    Pbm,
    G3,
    G4,
    #[value(alias = "jbig")]
    Jbg,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Tif => Self::Tiff,
            FormatName::Pdf => Self::Pdf,
            FormatName::Png => Self::Png,
            FormatName::Pbm => Self::Pbm,
            FormatName::G3 => Self::G3,
            FormatName::G4 => Self::G4,
            FormatName::Jbg => Self::Jbig,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// Only these pages, counted through all the inputs: 2, or 1,3-5,8-
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pages: Option<PageSelection>,

    /// Fail on damaged rows or lost pages, instead of warning
    #[arg(long)]
    strict: bool,

    /// Report damaged rows without mending them by a guess
    #[arg(long)]
    no_repair: bool,

    /// Which end of a byte holds a raw stream's first bit [default: detected]
    #[arg(long, value_enum, ignore_case = true, value_name = "ORDER")]
    bit_order: Option<BitOrderName>,

    /// Pixels in a raw stream's row [default: detected]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_WIDTH)))]
    width: Option<u32>,

    /// A raw stream's rows start on byte boundaries
    #[arg(long)]
    align: bool,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.pages = self.pages.clone();
        (options.strict, options.repair) = (self.strict, !self.no_repair);
        options.bit_order = self.bit_order.map(|name| match name {
            BitOrderName::Msb => BitOrder::MsbFirst,
            BitOrderName::Lsb => BitOrder::LsbFirst,
        });
        options.width = self.width;
        options.alignment = self.align.then_some(Alignment::Byte);
        options
    }
}

// For the commands in which --coding can only mean an input's.
#[derive(Args)]
pub struct StreamFlags {
    #[command(flatten)]
    read: ReadFlags,

    /// A raw stream's coding [default: detected]
    #[arg(long, value_enum, ignore_case = true, help_heading = "Reading")]
    coding: Option<CodingName>,
}

impl StreamFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = self.read.options();
        options.coding = self.coding.map(Coding::from);
        options
    }
}

/// The help for `-o`.
pub const OUTPUT_HELP: &str =
    "The file to write, or - for standard output; %d in it gives a file per page";

#[derive(Args)]
pub struct OutputFlags {
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath, help = OUTPUT_HELP)]
    pub output: PathBuf,

    /// The format to write [default: by OUT's extension]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<FormatName>,
}

impl OutputFlags {
    pub fn options(&self) -> WriteOptions {
        let mut options = WriteOptions::default();
        options.format = self.format.map(Format::from);
        options
    }

    pub fn is_stdout(&self) -> bool {
        self.output.as_os_str() == "-"
    }
}

pub fn warn_about(input: &InputPage) {
    input.warnings.iter().for_each(terminal::warn);
}

const ALLOW_INCOMPLETE: &str = "nothing was dialled; see the pages with faxwright loopback, or send them as they are with --allow-incomplete";

/// Treats what the header line and the cover cannot show as reading treats it in a document.
pub fn check_lettering(faxing: &Faxing, read: &ReadOptions) -> Result<(), Failure> {
    let lacks = faxing.warnings();
    let failure = || Failure::new(lacks.join("; "));
    match read.incomplete {
        _ if lacks.is_empty() => Ok(()),
        Incomplete::Refuse => {
            Err(failure().with_hint(Some(ALLOW_INCOMPLETE)).with_code("incomplete_document"))
        }
        _ if read.strict => Err(failure().with_code("damaged_document")),
        _ => {
            lacks.iter().for_each(terminal::warn);
            Ok(())
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        let is_incomplete = matches!(error, ReadError::Incomplete { .. });
        let hint = error.hint().or(is_incomplete.then(|| ALLOW_INCOMPLETE.to_owned()));
        Self::new(&error).with_hint(hint).with_code(error.code())
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        if error.is_usage() { Self::usage(&error) } else { Self::new(&error) }
            .with_hint(error.hint())
            .with_code(error.code())
    }
}
