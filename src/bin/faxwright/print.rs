//! `faxwright print`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use faxwright::station::documents::Pages;
use faxwright::station::print::{self, Job, Language, PrintEvent, PrintReport};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::flags::documents::{StreamFlags, warn_about};
use crate::flags::printer::{LanguageName, PrinterFlags};
use crate::report::{check_json, outputs_json, resolution_json};
use crate::{interrupt, terminal};

/// Print faxes and documents at true size
#[derive(clap::Args)]
#[command(after_help = "\
With exactly one printer attached, --printer may be left out.

Examples:
  faxwright print fax.tif
  faxwright print fax.tif --printer ipps://printer.example/ipp/print --duplex
  faxwright print fax.tif --printer 'Acme Laser 9 (3F2A)'
  faxwright print fax.tif -o fax.pcl --paper letter")]
pub struct Args {
    /// Faxes, PDF files, pictures or text; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Write the job to this file instead of printing it; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    printing: PrinterFlags,
    #[command(flatten)]
    reading: StreamFlags,
}

fn flag_value(language: Language) -> Option<String> {
    let name = LanguageName::value_variants().iter().find(|&&name| language == name.into())?;
    Some(name.to_possible_value()?.get_name().into())
}

pub fn run(args: Args) -> Result<(), Failure> {
    match &args.output {
        Some(path) => save(&args, path),
        None => print(&args),
    }
}

fn print(args: &Args) -> Result<(), Failure> {
    let printer = args.printing.printer().cloned().map_or_else(print::only_printer, Ok)?;
    let job = gather(args)?;
    let mut waiting = |event| {
        if let PrintEvent::Waiting { cause, .. } = event {
            terminal::note(format_args!("waiting for {printer}: {cause}"));
        }
    };
    let stop = interrupt::stop_on_signal()?;
    let report = job.print(&printer, &args.printing.options(), &stop, &mut waiting)?;
    let outcome = if report.confirmed { "printed on" } else { "sent to" };
    tell(args, &report, &format!("{outcome} {printer}"), ("printer", printer.to_string().into()))
}

fn save(args: &Args, path: &Path) -> Result<(), Failure> {
    let extension = path.extension().and_then(|extension| extension.to_str());
    let by_extension = extension.and_then(|extension| LanguageName::from_str(extension, true).ok());
    let language = args.printing.file_language(by_extension).ok_or_else(|| {
        Failure::usage(format_args!("cannot tell a printer language from {}", path.display()))
            .with_hint(Some("add --language pwg, urf, ps, pcl or pdf"))
    })?;
    check_json(args.json, path)?;
    let job = gather(args)?;
    let stop = interrupt::stop_on_signal()?;
    let report = job.save(path, &args.inputs, language.into(), &args.printing.options(), &stop)?;
    if path == Path::new("-") {
        Ok(())
    } else {
        tell(
            args,
            &report,
            &format!("written to {}", path.display()),
            ("outputs", outputs_json(&[path])),
        )
    }
}

fn gather(args: &Args) -> Result<Job, Failure> {
    let title = args.inputs.first().and_then(|path| path.file_name()).unwrap_or_default();
    let mut job = Job::new(&title.to_string_lossy())?;
    for input in Pages::stored(&args.inputs, &args.reading.options())? {
        let input = input?;
        warn_about(&input);
        job.add(&input.page)?;
    }
    Ok(job)
}

fn tell(
    args: &Args,
    report: &PrintReport,
    outcome: &str,
    (kind, target): (&str, Value),
) -> Result<(), Failure> {
    report.warnings.iter().for_each(terminal::warn);
    let PrintReport { pages, sheets, paper, language, resolution, .. } = report;
    if args.json {
        return terminal::say_json(&json!({
            kind: target,
            "pages": pages,
            "sheets": sheets,
            "paper": paper.to_string(),
            "language": flag_value(*language),
            "resolution": resolution_json(*resolution),
            "job": report.job,
            "confirmed": report.confirmed,
        }));
    }
    let plural = if *sheets == 1 { "" } else { "s" };
    terminal::say(format_args!(
        "{sheets} sheet{plural} of {paper} {outcome} ({language}, {} dpi)",
        resolution.x()
    ))
}
