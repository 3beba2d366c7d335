//! A job in words, for the proof of sending and for `outbox show`.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::Value;

use crate::report::Row;
use crate::report::describe_success;

/// A value of the API's as text, unless it is null or empty.
pub fn text(value: &Value) -> Option<String> {
    let text = match value {
        Value::Null => return None,
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().filter_map(text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    };
    Some(text).filter(|text| !text.is_empty())
}

/// A time of the API's, in this machine's zone.
pub fn local_time(time: &Value) -> Option<String> {
    let time = time.as_str()?.parse::<Timestamp>().ok()?.to_zoned_datetime(TimeZone::system());
    Some(time.strftime("%Y-%m-%d %H:%M:%S %:z").to_string())
}

/// The rows of `send`'s report, from the job as the API gives it.
pub fn rows(job: &Value) -> Vec<Row> {
    let field = |name: &str| text(&job[name]);
    let local = |name: &str| local_time(&job[name]);
    let (verdict, result) = match job["status"].as_str() {
        Some("sent") => ("Sent to", job["pages_rejected"].as_u64().map(describe_success)),
        Some("queued") => ("Queued for", field("error")),
        Some("sending") => ("Sending to", None),
        _ => ("Not sent to", field("error")),
    };
    let correction = if job["ecm"] == true { "with" } else { "no" };
    let resent = format!("pages: {}, frames: {}", job["pages_resent"], job["frames_resent"]);
    let rows = [
        (verdict, field("number")),
        ("Recipient", field("recipient")),
        ("Dialled", field("dialled").filter(|_| job["dialled"] != job["number"])),
        ("Result", result),
        ("Job", field("user").map(|user| format!("{}, from {user}", job["id"]))),
        ("Started", local("time")),
        ("Ended", local("end_time")),
        ("Next attempt", local("next_attempt")),
        ("Documents", field("documents")),
        ("Remote ident", field("remote_ident")),
        ("Pages", Some(format!("{} of {} confirmed", job["pages_confirmed"], job["pages"]))),
        ("Speed", field("speed").map(|speed| format!("{speed} bit/s"))),
        (
            "Coding",
            field("coding")
                .map(|name| format!("{}, {correction} error correction", name.to_uppercase())),
        ),
        ("Resent", field("speed").map(|_| resent)),
        ("Calls", field("calls").filter(|_| job["calls"].as_u64() > Some(1))),
        ("Line time", field("time").map(|_| format!("{} s", job["seconds"]))),
        ("Warnings", field("warnings")),
    ];
    rows.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}
