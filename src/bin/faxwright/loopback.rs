//! `faxwright loopback`.

use std::path::PathBuf;

use faxwright::station::call::{self, LoopbackOptions};
use faxwright::station::documents::{Incomplete, PageWriter};
use serde_json::json;

use crate::failure::Failure;
use crate::flags::call::{CallFlags, FaxFlags, draw};
use crate::flags::documents::OutputFlags;
use crate::report::{call_json, check_json, note_step, outputs_json, report_line, report_rows};
use crate::{interrupt, terminal};

/// Rehearse a call between two built-in modems: what would arrive, and how long it would take
#[derive(clap::Args)]
#[command(after_help = "\
No telephone call is made, and no modem is needed.

Example:
  faxwright loopback letter.pdf -o received.pdf")]
pub struct Args {
    /// Documents, pictures or fax files; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// Give the report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    fax: FaxFlags,

    #[command(flatten)]
    call: CallFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    check_json(args.json, &args.output.output)?;
    let mut options = LoopbackOptions::default();
    (options.call, options.trace) = (args.call.options(args.fax.header.ident())?, args.call.trace);
    let mut arrived =
        PageWriter::create(&args.output.output, &args.output.options(), &args.inputs)?;
    let mut fax = draw(args.fax.open(&args.inputs, Incomplete::Warn)?)?;
    args.fax.address(&mut fax, "")?;

    let (stop, pages) = (interrupt::stop_on_signal()?, fax.pages());
    let on_event = &mut |event: call::SendEvent| note_step(&event, pages);
    let sent = call::loopback(&mut fax, &options, &mut arrived, &stop, on_event)?;
    let written = arrived.finish()?;

    if args.json {
        let outputs = outputs_json(&written.paths);
        let more = json!({ "status": "simulated", "outputs": outputs });
        return terminal::say_json(&call_json(sent.facts(), more));
    }
    let mut lines = vec!["No telephone call was made: this was a simulation.".to_string()];
    lines.extend(report_rows(&sent).iter().map(report_line));
    if args.output.is_stdout() {
        lines.iter().for_each(terminal::note);
        return Ok(());
    }
    lines.extend(
        written.paths.iter().map(|path| report_line(&("Arrived as", path.display().to_string()))),
    );
    lines.iter().try_for_each(terminal::say)
}
