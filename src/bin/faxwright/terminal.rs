//! Results to standard output and messages to standard error, with no panic on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};

use crate::failure::Failure;

/// What a script that reads only the JSON has yet to be told. `None` without `--json`.
static UNTOLD: Mutex<Option<Untold>> = Mutex::new(None);

#[derive(Default)]
struct Untold {
    warnings: Vec<String>,
    has_had_a_document: bool,
}

fn untold() -> MutexGuard<'static, Option<Untold>> {
    UNTOLD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on warnings are kept for the JSON, and a failure gives a document too.
pub fn expect_json() {
    *untold() = Some(Untold::default());
}

/// Spells out control characters, so that a file's name or a caller's ident cannot drive the
/// terminal or forge a line in a log.
pub fn printable(text: impl Display) -> String {
    let mut safe = String::new();
    for character in text.to_string().chars() {
        let reorders = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// One line to standard error.
pub fn note(line: impl Display) {
    // A message that cannot be delivered must not end a call or a conversion.
    let _ = io::stderr().write_all((printable(line) + "\n").as_bytes());
}

/// One warning to standard error.
pub fn warn(line: impl Display) {
    untold().iter_mut().for_each(|untold| untold.warnings.push(line.to_string()));
    note(format_args!("warning: {line}"));
}

impl Failure {
    /// Writes the message and its hint to standard error.
    pub fn report(&self) {
        note(format_args!("error: {}", self.message));
        if let Some(hint) = &self.hint {
            note(format_args!("hint: {hint}"));
        }
    }

    /// Gives a script that asked for JSON a document, unless the command has printed its own.
    pub fn report_as_json(&self) {
        if untold().as_ref().is_some_and(|untold| !untold.has_had_a_document) {
            // The failure has been reported already, and matters more than this one.
            let _ = say_json(&with_error(json!({"status": "failed"}), Some(self)));
        }
    }
}

/// A report with its `error` and `error_code`.
pub fn with_error(mut report: Value, failure: Option<&Failure>) -> Value {
    report["error"] = failure.map(|failure| &*failure.message).into();
    report["error_code"] = failure.map(|failure| failure.code).into();
    report
}

/// One line of results.
pub fn say(line: impl Display) -> Result<(), Failure> {
    write_result((printable(line) + "\n").as_bytes())
}

/// One JSON document, on one line. Unless it has its own, it gets the `warnings` since the last
/// document, and a null `error` and `error_code`.
pub fn say_json(document: &Value) -> Result<(), Failure> {
    let told = Untold { warnings: Vec::new(), has_had_a_document: true };
    let warnings = untold().replace(told).unwrap_or_default().warnings;
    let mut document = document.clone();
    if let Some(fields) = document.as_object_mut() {
        fields.entry("warnings").or_insert(warnings.into());
        fields.entry("error").or_insert(Value::Null);
        fields.entry("error_code").or_insert(Value::Null);
    }
    write_result(format!("{document}\n").as_bytes())
}

/// Results that are all of our own making. A reader that has had enough, like `head`, is no failure.
pub fn write_result(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_out_escapes_and_line_breaks_but_keeps_accents() {
        assert_eq!(printable("é\x1b[2J\nok"), r"é\u{1b}[2J\nok");
    }
}
