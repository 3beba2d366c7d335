//! Results to standard output and messages to standard error, with no panic on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};

use crate::failure::Failure;

/// Spells out control characters, so that a file's name or a caller's ident cannot drive the
/// terminal or forge a line in a log.
fn printable(text: impl Display) -> String {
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
    note(format_args!("warning: {line}"));
}

/// One line of results.
pub fn say(line: impl Display) -> Result<(), Failure> {
    write_result((printable(line) + "\n").as_bytes())
}

/// One JSON document, on one line.
pub fn say_json(document: &serde_json::Value) -> Result<(), Failure> {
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
