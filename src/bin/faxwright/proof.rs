//! The report of `send`, which people keep as proof: as text, as JSON and as a page.

use std::path::{Path, PathBuf};

use faxwright::station::call::{DialString, Fax, Transmission};
use faxwright::station::documents::{Format, PageWriter, WriteOptions};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::report::{Row, call_json, describe_success, outputs_json, report_line, report_rows};
use crate::terminal;

pub struct Proof<'a> {
    pub sent: &'a Transmission,
    /// As it was given.
    pub number: &'a str,
    pub dialled: &'a DialString,
    pub documents: &'a [PathBuf],
    pub scanned_pages: usize,
    /// When the number was first dialled, if it was.
    pub started: Option<Timestamp>,
    pub ended: Timestamp,
}

/// Makes ready for `--report`, so that a place that cannot be written is known before dialling.
pub fn report_file(path: &Path, inputs: &[PathBuf]) -> Result<PageWriter, Failure> {
    if path.as_os_str() == "-" {
        return Err(Failure::usage(
            "--report needs a file: standard output has the report as text",
        ));
    }
    let mut options = WriteOptions::default();
    options.format = path.extension().is_none().then_some(Format::Pdf);
    Ok(PageWriter::create(path, &options, inputs)?)
}

impl Proof<'_> {
    pub fn say(&self) -> Result<(), Failure> {
        self.rows().iter().map(report_line).try_for_each(terminal::say)
    }

    /// Returns the file's name.
    pub fn write(&self, fax: &Fax, mut file: PageWriter) -> Result<PathBuf, Failure> {
        file.write(&fax.report_page(&self.rows())?)?;
        Ok(file.finish()?.paths.swap_remove(0))
    }

    pub fn to_json(&self) -> Value {
        let more = json!({
            "status": if self.sent.result.is_ok() { "sent" } else { "failed" },
            "number": self.number,
            "dialled": self.dialled.to_string(),
            "documents": outputs_json(self.documents),
            "calls": self.sent.calls,
            "time": self.started.map(|time| format!("{time:.0}")),
            "end_time": self.started.map(|_| format!("{:.0}", self.ended)),
        });
        call_json(self.sent.facts(), more)
    }

    fn rows(&self) -> Vec<Row> {
        let local = |time: Timestamp| {
            time.to_zoned_datetime(TimeZone::system()).strftime("%Y-%m-%d %H:%M:%S %:z").to_string()
        };
        let (verdict, result) = match &self.sent.result {
            Ok(()) => ("Sent to", describe_success(self.sent.report.pages_rejected as u64)),
            Err(error) => ("Not sent to", error.to_string()),
        };
        let name = |path: &PathBuf| match path.as_os_str() == "-" {
            true => "standard input".to_owned(),
            false => path.display().to_string(),
        };
        let scan =
            (self.scanned_pages > 0).then(|| format!("{} from the scanner", self.scanned_pages));
        let documents: Vec<_> = self.documents.iter().map(name).chain(scan).collect();
        let (number, dialled) = (self.number.trim(), self.dialled.to_string());
        let rows = [
            (verdict, Some(number.to_owned())),
            ("Dialled", Some(dialled).filter(|dialled| dialled != number)),
            ("Result", Some(result)),
            ("Started", self.started.map(local)),
            ("Ended", Some(local(self.ended))),
            ("Documents", Some(documents.join(", ")).filter(|names| !names.is_empty())),
        ];
        let rows = rows.into_iter().filter_map(|(name, value)| Some((name, value?)));
        rows.chain(report_rows(self.sent)).collect()
    }
}
