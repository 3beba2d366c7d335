//! What a printer says of itself and of a job, in plain words (RFC 8011, 5.3.7 and 5.4.12).

use super::message::Attributes;

pub(super) const OF_PRINTER: &[&str] = &[
    "printer-is-accepting-jobs",
    "printer-state",
    "printer-state-message",
    "printer-state-reasons",
];
pub(super) const OF_JOB: &[&str] = &[
    "job-impressions-completed",
    "job-media-sheets-completed",
    "job-state",
    "job-state-message",
    "job-state-reasons",
];
pub(super) const NO_ROOM: &str = "no room for another job";

/// What keeps the printer from printing, if anything does.
pub(super) fn obstacle(printer: &Attributes) -> Option<String> {
    const STOPPED: i32 = 5;
    let is_stopped = printer.number("printer-state") == Some(STOPPED);
    let mut reasons: Vec<_> = (printer.texts("printer-state-reasons"))
        .filter_map(|reason| match reason.rsplit_once('-') {
            Some((reason, "error")) => Some(in_words(reason)),
            // CUPS passes on the state of the printer behind a queue at any severity.
            Some((reason, "warning" | "report")) => known(reason)
                .filter(|_| is_stopped || ["offline", "spool-area-full"].contains(&reason))
                .map(String::from),
            _ if is_stopped && reason != "none" => Some(in_words(reason)),
            _ => known(reason).map(String::from),
        })
        .take(8)
        .collect();
    if printer.number("printer-is-accepting-jobs") == Some(0) {
        reasons.push("not accepting jobs".into());
    }
    if reasons.is_empty() && is_stopped {
        reasons.push(printer.text("printer-state-message").unwrap_or("stopped").into());
    }
    reasons.dedup();
    (!reasons.is_empty()).then(|| reasons.join(", "))
}

fn known(reason: &str) -> Option<&'static str> {
    Some(match reason {
        "media-empty" | "media-needed" => "out of paper",
        "media-jam" => "paper jam",
        "cover-open" | "door-open" | "interlock-open" => "a cover is open",
        "toner-empty" | "marker-supply-empty" => "out of toner or ink",
        "input-tray-missing" => "a paper tray is missing",
        "output-area-full" => "the output tray is full",
        "offline" | "shutdown" => "offline",
        "spool-area-full" => NO_ROOM,
        "paused" => "paused",
        _ => return None,
    })
}

fn in_words(reason: &str) -> String {
    known(reason).map_or_else(|| reason.replace('-', " "), String::from)
}

/// Where a job stands, and why.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Queued,
    Held(String),
    /// With so many sides finished, if the printer counts them.
    Printing(Option<i32>),
    Abandoned(String),
    Completed,
}

pub(super) fn stage(job: &Attributes) -> Option<Stage> {
    const REASONS: &str = "job-state-reasons";
    let why = |state: &str| {
        let reasons = job.texts(REASONS).filter(|&reason| reason != "none").take(8).map(in_words);
        let details: Vec<_> =
            reasons.chain(job.text("job-state-message").map(String::from)).collect();
        if details.is_empty() { state.into() } else { format!("{state} ({})", details.join(", ")) }
    };
    let had_errors = [
        "job-completed-with-errors",
        "completed-with-errors",
        "document-format-error",
        "document-unprintable-error",
        "unsupported-document-format",
        "aborted-by-system",
        "job-canceled-at-device",
    ]
    .iter()
    .any(|reason| job.lists(REASONS, reason));
    Some(match job.number("job-state")? {
        3 => Stage::Queued,
        4 => Stage::Held(why("the job is held")),
        5 => Stage::Printing(
            job.number("job-impressions-completed").or(job.number("job-media-sheets-completed")),
        ),
        6 => Stage::Held(why("the job is stopped")),
        7 => Stage::Abandoned(why("it was cancelled")),
        8 => Stage::Abandoned(why("the printer gave it up")),
        9 if had_errors => Stage::Abandoned(why("it ended with errors")),
        9 => Stage::Completed,
        _ => return None,
    })
}
