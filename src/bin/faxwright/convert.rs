//! What `encode` and `decode` share: where the pages go, progress, and the report.

use std::io::{self, ErrorKind};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use clap::{Args, ValueHint};
use faxwright::station::documents::{
    Conversion, ConvertError, Format, PageWriter, Progress, WriteError, Written, files_in,
};
use serde_json::{Value, json};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::Failure;
use crate::flags::documents::{FormatName, OUTPUT_HELP};
use crate::progress::Bar;
use crate::report::{check_json, outputs_json};
use crate::terminal;

#[derive(Args)]
#[group(id = "destination", required = true, multiple = false)]
struct Destination {
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath, help = OUTPUT_HELP)]
    output: Option<PathBuf>,

    /// Convert each input into a file of its own here, mirroring folders and going past bad files
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out_dir: Option<PathBuf>,
}

#[derive(Args)]
pub struct ConvertFlags {
    /// The files or folders to read, in order; - is standard input
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::FilePath)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    destination: Destination,

    /// The format to write [default: by OUT's extension; with --out-dir, tif in encode and pdf in decode]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<FormatName>,

    /// How many pages to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N", env = "FAXWRIGHT_JOBS")]
    jobs: Option<NonZeroUsize>,

    /// Report what was written as JSON
    #[arg(long)]
    json: bool,
}

impl ConvertFlags {
    /// `batch_format` is what goes into a folder when no format is named.
    pub fn run(&self, mut conversion: Conversion, batch_format: Format) -> Result<(), Failure> {
        conversion.jobs = self.jobs;
        conversion.write.format = self.format.map(Format::from);
        match (&self.destination.output, &self.destination.out_dir) {
            (Some(output), _) => self.merge(&conversion, output),
            (None, folder) => {
                conversion.write.format.get_or_insert(batch_format);
                self.each(&conversion, folder.as_deref().unwrap_or(Path::new(".")))
            }
        }
    }

    fn merge(&self, conversion: &Conversion, output: &Path) -> Result<(), Failure> {
        let is_stdout = output.as_os_str() == "-";
        check_json(self.json, output)?;
        let (mut bar, mut tally) = (Bar::new("pages"), Tally::default());
        let writer = conversion.merge(&self.inputs, output, |page| {
            bar.advance(page.done, page.total);
            tally.add(page, &bar);
        });
        drop(bar);
        let signals = Signals::watch()?;
        match writer.and_then(|writer| signals.finish(writer)) {
            Ok(written) if self.json => terminal::say_json(&tally.report(&written)),
            Ok(_) => Ok(()),
            // A reader that has had enough, like `head`, is no failure.
            Err(ConvertError::Write(WriteError::Io { cause, .. }))
                if is_stdout && cause.kind() == ErrorKind::BrokenPipe =>
            {
                Ok(())
            }
            Err(error) => Err(error.into()),
        }
    }

    fn each(&self, conversion: &Conversion, folder: &Path) -> Result<(), Failure> {
        let (signals, mut bar) = (Signals::watch()?, Bar::new("files"));
        let (mut done, mut reports, mut failures) = (0, Vec::new(), Vec::new());
        let total = files_in(&self.inputs).len();
        conversion.each(&self.inputs, folder, |input, pages, writer| {
            let mut tally = Tally::default();
            pages.into_iter().for_each(|page| tally.add(page, &bar));
            let outcome = writer.and_then(|writer| signals.finish(writer)).map_err(Failure::from);
            if self.json {
                let mut report =
                    outcome.as_ref().map_or(json!({}), |written| tally.report(written));
                report["input"] = input.to_string_lossy().into();
                report["warnings"] = tally.warnings.into();
                reports.push(match &outcome {
                    Ok(_) => report,
                    Err(failure) => terminal::with_error(report, Some(failure)),
                });
            }
            failures.extend(outcome.err());
            done += 1;
            bar.advance(done, total);
        })?;
        drop(bar);
        end_batch(failures, done, self.json.then_some(reports))
    }
}

impl From<ConvertError> for Failure {
    fn from(error: ConvertError) -> Self {
        match error {
            ConvertError::Read(error) => error.into(),
            ConvertError::Write(error) => error.into(),
            error => Self::new(&error).with_hint(error.hint()).with_code("bad_document"),
        }
    }
}

/// Reports each failure of a batch of `total` files and sums them up, after the JSON of the `files`.
pub fn end_batch(
    mut failures: Vec<Failure>,
    total: usize,
    files: Option<Vec<Value>>,
) -> Result<(), Failure> {
    let failure = if failures.is_empty() || total == 1 {
        failures.pop()
    } else {
        failures.iter().for_each(Failure::report);
        let summary = Failure::new(format_args!("{} of {total} files failed", failures.len()));
        Some(summary.with_code("files_failed"))
    };
    if let Some(files) = files {
        terminal::say_json(&terminal::with_error(json!({"files": files}), failure.as_ref()))?;
    }
    failure.map_or(Ok(()), Err)
}

/// What the pages of one output had wrong.
#[derive(Default)]
struct Tally {
    damaged_rows: u64,
    guessed_rows: u64,
    warnings: Vec<String>,
}

impl Tally {
    fn add(&mut self, page: Progress, bar: &Bar) {
        page.warnings.iter().for_each(|warning| bar.warn(warning));
        self.damaged_rows += u64::from(page.damaged_rows);
        self.guessed_rows += u64::from(page.guessed_rows);
        self.warnings.extend(page.warnings);
    }

    fn report(&self, written: &Written) -> Value {
        json!({
            "outputs": outputs_json(&written.paths),
            "pages": written.pages,
            "bytes": written.bytes,
            "damaged_rows": self.damaged_rows,
            "guessed_rows": self.guessed_rows,
        })
    }
}

/// Lets a signal end the process at once, except while files are being put in place.
///
/// Only then does an unfinished file have a name that could be left behind.
struct Signals {
    is_safe: Arc<AtomicBool>,
    postponed: Vec<(i32, Arc<AtomicBool>)>,
}

impl Signals {
    fn watch() -> Result<Self, Failure> {
        let is_safe = Arc::new(AtomicBool::new(true));
        let watch = |signal| {
            let came = Arc::new(AtomicBool::new(false));
            flag::register_conditional_default(signal, Arc::clone(&is_safe))?;
            flag::register(signal, Arc::clone(&came)).map(|_| (signal, came))
        };
        let postponed = [SIGINT, SIGTERM].into_iter().map(watch).collect::<io::Result<_>>();
        let postponed = postponed
            .map_err(|error| Failure::new(format_args!("cannot watch for signals: {error}")))?;
        Ok(Self { is_safe, postponed })
    }

    fn finish(&self, writer: PageWriter) -> Result<Written, ConvertError> {
        // The last bytes may wait for ever on a pipe, where there is nothing to leave behind.
        self.is_safe.store(writer.is_stream(), SeqCst);
        let written = writer.finish();
        self.is_safe.store(true, SeqCst);
        for (signal, _) in self.postponed.iter().filter(|(_, came)| came.load(SeqCst)) {
            let _ = signal_hook::low_level::raise(*signal);
        }
        Ok(written?)
    }
}
