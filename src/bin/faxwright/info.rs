//! `faxwright info`.

use std::path::{Path, PathBuf};
use std::slice;

use clap::ValueHint;
use faxwright::codec::BitOrder;
use faxwright::station::documents::{
    PageSummary, Pages, ReadError, ReadOptions, Reception, files_in,
};
use serde_json::{Value, json};

use crate::convert::end_batch;
use crate::failure::Failure;
use crate::flags::documents::StreamFlags;
use crate::report::resolution_json;
use crate::terminal;

/// Show a fax's pages: size, resolution, coding and damaged rows
///
/// Every page is read, so with --strict this checks that files are sound.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  faxwright info fax.tif
  faxwright info --strict --json inbox/*.tif")]
pub struct Args {
    /// The files or folders to describe; - is standard input
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::FilePath)]
    inputs: Vec<PathBuf>,

    /// Report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    stream: StreamFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut options = args.stream.options();
    options.refuse_text = true;
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    let inputs = files_in(&args.inputs);
    for path in &inputs {
        let mut file = File::default();
        let errors = file.read(path, &options).unwrap_or_else(|error| vec![error]);
        let mut errors = errors.into_iter();
        let failure = errors.next().map(Failure::from);
        if args.json {
            files.push(terminal::with_error(file.to_json(path), failure.as_ref()));
        } else {
            file.say(path)?;
        }
        failures.extend(failure);
        errors.for_each(terminal::warn);
    }
    end_batch(failures, inputs.len(), args.json.then_some(files))
}

/// What is kept of a file's pages.
#[derive(Default)]
struct File {
    format: Option<String>,
    reception: Reception,
    lines: Vec<String>,
    pages: Vec<Value>,
    warnings: Vec<String>,
}

impl File {
    /// Returns what was wrong with the pages that could not be read.
    fn read(&mut self, path: &PathBuf, options: &ReadOptions) -> Result<Vec<ReadError>, ReadError> {
        let pages = Pages::stored(slice::from_ref(path), options)?;
        Ok(pages.summaries().filter_map(|page| page.map(|page| self.add(page)).err()).collect())
    }

    fn add(&mut self, input: PageSummary) {
        input.warnings.iter().for_each(terminal::warn);
        self.lines.push(page_line(&input));
        self.pages.push(page_json(&input));
        self.warnings.extend(input.warnings);
        if self.format.is_none() {
            (self.format, self.reception) = (Some(input.storage.container), input.reception);
        }
    }

    /// TIFF writes a date with colons.
    fn time(&self) -> Option<String> {
        let time = self.reception.time.as_ref()?;
        Some(if time.get(4..5) == Some(":") { time.replacen(':', "-", 2) } else { time.clone() })
    }

    fn say(&self, path: &Path) -> Result<(), Failure> {
        let Some(format) = &self.format else { return Ok(()) };
        let Reception { ident, subaddress, incomplete, .. } = &self.reception;
        let count = self.lines.len();
        let facts = [
            Some(format!("{format}, {count} {}", if count == 1 { "page" } else { "pages" })),
            ident.as_ref().map(|ident| format!("from {ident}")),
            subaddress.as_ref().map(|subaddress| format!("for subaddress {subaddress}")),
            self.time().map(|time| format!("dated {time}")),
            incomplete.then(|| "incomplete".to_owned()),
        ];
        terminal::say(format_args!("{}: {}", path.display(), joined(facts)))?;
        self.lines.iter().try_for_each(terminal::say)
    }

    fn to_json(&self, path: &Path) -> Value {
        json!({
            "input": path.to_string_lossy(),
            "format": self.format.as_deref().map(str::to_lowercase),
            "remote_ident": self.reception.ident,
            "subaddress": self.reception.subaddress,
            "time": self.time().map(|time| time.replacen(' ', "T", 1)),
            "description": self.reception.description,
            "incomplete": self.reception.incomplete,
            "pages": self.pages,
            "warnings": self.warnings,
        })
    }
}

fn joined(facts: impl IntoIterator<Item = Option<String>>) -> String {
    facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn page_line(page: &PageSummary) -> String {
    let PageSummary { origin, damage, storage, reception, .. } = page;
    let millimetres = |pixels: u32, per_inch: u32| f64::from(pixels) * 25.4 / f64::from(per_inch);
    let resolution = page.resolution;
    let (across, down) =
        (millimetres(page.width, resolution.x()), millimetres(page.height, resolution.y()));
    let facts = [
        Some(format!("{} x {} pixels", page.width, page.height)),
        Some(format!("{resolution}{}", if storage.resolution_assumed { " (assumed)" } else { "" })),
        Some(format!("{across:.0} x {down:.0} mm")),
        storage
            .compression
            .as_deref()
            .map(|name| if name == "none" { "uncompressed" } else { name }.to_owned()),
        (storage.bit_order == Some(BitOrder::LsbFirst)).then(|| "LSB first".to_owned()),
        storage.bytes.map(|bytes| format!("{bytes} bytes")),
        (!damage.is_empty()).then(|| format!("{} damaged ({damage})", damage.bad_rows())),
        (damage.guessed_rows() > 0).then(|| format!("{} of them guessed", damage.guessed_rows())),
        (reception.repaired_rows > 0)
            .then(|| format!("{} damaged on the line and filled in", reception.repaired_rows)),
    ];
    format!("  page {}: {}", origin.number, joined(facts))
}

fn page_json(page: &PageSummary) -> Value {
    let PageSummary { origin, damage, storage, reception, .. } = page;
    let spans: Vec<_> = damage.spans().iter().map(|span| [span.start + 1, span.end]).collect();
    json!({
        "page": origin.number,
        "width": page.width,
        "height": page.height,
        "resolution": resolution_json(page.resolution),
        "resolution_assumed": storage.resolution_assumed,
        "coding": storage.compression.as_deref().map(str::to_lowercase),
        "bit_order": storage.bit_order.map(|order| if order == BitOrder::MsbFirst { "msb" } else { "lsb" }),
        "bytes": storage.bytes,
        "damaged_rows": damage.bad_rows(),
        "guessed_rows": damage.guessed_rows(),
        "damage": spans,
        "repaired_rows": reception.repaired_rows,
    })
}
