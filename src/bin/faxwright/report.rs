//! The parts of reports that several commands share, so that all word them alike.

use std::net::IpAddr;
use std::path::Path;

use faxwright::Resolution;
use faxwright::station::call::{CallEvent, Fact, Facts, SendEvent, Transmission};
use serde_json::{Map, Value, json};

use crate::failure::Failure;
use crate::terminal;

/// A step in a call, as a line of progress. `pages` is known only to the sender.
pub fn describe_step(event: &CallEvent, pages: Option<usize>) -> Option<String> {
    let page = |index: &usize| match pages {
        Some(pages) => format!("page {} of {pages}", index + 1),
        None => format!("page {}", index + 1),
    };
    Some(match event {
        CallEvent::Connected { remote_ident, .. } if remote_ident.as_str().is_empty() => {
            "connected".into()
        }
        CallEvent::Connected { remote_ident, .. } => {
            format!("connected to {:?}", remote_ident.as_str())
        }
        CallEvent::Training { speed, .. } => format!("training at {speed} bit/s"),
        CallEvent::PageResent { index, .. } => format!("{} was rejected", page(index)),
        CallEvent::PageConfirmed { index, .. } => format!("{} confirmed", page(index)),
        _ => return None,
    })
}

/// Notes a step in a call that sends `pages`.
pub fn note_step(event: &SendEvent, pages: usize) {
    if let SendEvent::Call(event) = event {
        describe_step(event, Some(pages)).into_iter().for_each(terminal::note);
    }
}

/// To a tenth, as it is reported everywhere.
pub fn seconds(seconds: f64) -> f64 {
    (seconds * 10.0).round() / 10.0
}

pub fn resolution_json(resolution: Resolution) -> Value {
    json!({"x": resolution.x(), "y": resolution.y()})
}

pub fn outputs_json(paths: &[impl AsRef<Path>]) -> Value {
    paths.iter().map(|path| path.as_ref().to_string_lossy()).collect()
}

/// Refuses a report in JSON that would be mixed up with a file.
pub fn check_json(json: bool, output: &Path) -> Result<(), Failure> {
    if json && output.as_os_str() == "-" {
        return Err(Failure::usage("--json and a file named - cannot share standard output"));
    }
    Ok(())
}

/// The JSON of any call, with the fields of `more`.
pub fn call_json(facts: Facts, more: Value) -> Value {
    let value = |fact| match fact {
        Fact::Unknown => Value::Null,
        Fact::Count(count) => count.into(),
        Fact::Seconds(seconds) => seconds.into(),
        Fact::Flag(flag) => flag.into(),
        text => text.to_string().into(),
    };
    let mut fields: Map<_, _> =
        facts.into_iter().map(|(name, fact)| (name.into(), value(fact))).collect();
    if let Value::Object(more) = more {
        fields.extend(more);
    }
    fields.into()
}

/// A name and its value.
pub type Row = (&'static str, String);

pub fn report_line((name, value): &Row) -> String {
    format!("{name:<14}{value}")
}

/// What the transmission report says of the calls.
pub fn report_rows(sent: &Transmission) -> Vec<Row> {
    let report = &sent.report;
    let correction = if report.ecm { "with" } else { "no" };
    let (pages, frames) = (report.pages_resent, report.frames_resent);
    let rows = [
        ("Remote ident", Some(report.remote_ident.to_string()).filter(|ident| !ident.is_empty())),
        ("Pages", Some(format!("{} of {} confirmed", report.pages_confirmed, sent.pages))),
        ("Speed", report.speed.map(|speed| format!("{speed} bit/s"))),
        ("Coding", report.coding.map(|coding| format!("{coding}, {correction} error correction"))),
        ("Resent", report.speed.map(|_| format!("pages: {pages}, frames: {frames}"))),
        ("Calls", (sent.calls > 1).then(|| sent.calls.to_string())),
        ("Line time", Some(format!("{:.1} s", seconds(report.duration.as_secs_f64())))),
    ];
    rows.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// The result of a fax that went, of which so many pages were rejected and counted all the same.
pub fn describe_success(rejected: u64) -> String {
    match rejected {
        0 => "the far end confirmed every page".into(),
        _ => format!(
            "pages that the far end rejected, and that count as sent on request: {rejected}"
        ),
    }
}

pub const REGISTERED: &str = "registered with the SIP provider";

pub fn describe_stranger(address: IpAddr) -> String {
    format!("ignored a call from {address}; if that is the provider, add it to --sip-allow")
}
