//! `faxwright scan`.

use faxwright::station::documents::Written;
use faxwright::station::scan::ScanOutput;
use serde_json::json;

use crate::failure::Failure;
use crate::flags::compose::ShapeFlags;
use crate::flags::documents::{CodingName, OutputFlags};
use crate::flags::scanner::ScannerFlags;
use crate::report::{check_json, outputs_json};
use crate::scanning::{self, AllBlank};
use crate::{interrupt, terminal};

/// Scan paper into fax pages
#[derive(clap::Args)]
#[command(after_help = "\
With exactly one scanner attached, --scanner is not needed. If the scan fails, the pages so far are
kept: in OUT, or in NAME.partial.EXT beside it if OUT exists.

Examples:
  faxwright scan -o form.tif
  faxwright scan --scanner http://192.168.1.20:80/eSCL --source duplex --skip-blank -o claim.pdf")]
pub struct Args {
    #[command(flatten)]
    output: OutputFlags,

    /// The coding to write [default: mh, unless OUT ends in .g4 or .jbg]
    #[arg(long)]
    coding: Option<CodingName>,

    /// Report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    scanner: ScannerFlags,

    #[command(flatten)]
    shape: ShapeFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    check_json(args.json, &args.output.output)?;
    let mut options = args.output.options();
    options.coding = args.coding.map(Into::into);
    let mut output = ScanOutput::create(&args.output.output, &options)?;
    let stop = interrupt::stop_on_signal()?;
    let take = &mut |page| Ok(output.write(&page)?);
    let scanned =
        scanning::scan(&args.scanner, args.shape.options(), AllBlank::Accept, &stop, take);
    let written = match scanned {
        Ok(()) => Some(output.finish()?),
        Err(_) => output.keep().unwrap_or_else(|error| {
            terminal::warn(format_args!("the pages so far could not be kept: {error}"));
            None
        }),
    };
    if args.json {
        let pages = written.as_ref().map_or(0, |written| written.pages);
        let outputs = outputs_json(written.as_ref().map_or(&[], |written| &written.paths[..]));
        let report = json!({ "pages": pages, "outputs": outputs, "complete": scanned.is_ok() });
        terminal::say_json(&terminal::with_error(report, scanned.as_ref().err()))?;
    }
    if let Some(written) = written {
        let verb = if scanned.is_ok() { "scanned" } else { "kept" };
        let noun = if written.pages == 1 { "page" } else { "pages" };
        let files = file_names(&written).join(", ");
        terminal::note(format_args!("{verb} {} {noun}: {files}", written.pages));
    }
    scanned
}

fn file_names(written: &Written) -> Vec<String> {
    written.paths.iter().map(|path| path.display().to_string()).collect()
}
