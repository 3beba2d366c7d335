//! Lines on standard error, each with its time.

use std::fmt::Display;

use jiff::Timestamp;

use crate::terminal;

pub fn info(line: impl Display) {
    terminal::note(format_args!("{:.3} {line}", Timestamp::now()));
}

pub fn warn(line: impl Display) {
    info(format_args!("warning: {line}"));
}

/// A time of the database's, as the API and the log write it.
pub fn time(milliseconds: i64) -> String {
    format!("{:.0}", Timestamp::from_millisecond(milliseconds).unwrap_or_default())
}
