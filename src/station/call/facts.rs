//! What is known of a fax, by the names that every report of it uses.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

use super::{CallReport, FaxError};

/// Facts with their names, such as `pages_confirmed`. JSON reports, the variables of
/// [`exec`](super::ReceiveOptions::exec) and the notes in a stored fax are all made from these.
pub type Facts = Vec<(&'static str, Fact)>;

/// One thing that is known of a fax. As text, one that is not known is empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fact {
    /// It is not known, or does not apply.
    Unknown,
    /// Words, or a name.
    Text(String),
    /// A file or a port.
    Path(PathBuf),
    /// A whole number.
    Count(u64),
    /// A length of time, to a tenth of a second.
    Seconds(f64),
    /// Yes or no.
    Flag(bool),
}

impl Fact {
    pub(super) fn text(text: Option<impl ToString>) -> Self {
        let text = text.map(|text| text.to_string()).filter(|text| !text.is_empty());
        text.map_or(Self::Unknown, Self::Text)
    }

    pub(super) fn path(path: Option<&PathBuf>) -> Self {
        path.cloned().map_or(Self::Unknown, Self::Path)
    }

    /// As its text, but a path keeps any bytes that are not UTF-8.
    pub(super) fn into_os_string(self) -> OsString {
        match self {
            Self::Path(path) => path.into(),
            other => other.to_string().into(),
        }
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Path(path) => path.display().fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Seconds(seconds) => write!(f, "{seconds:.1}"),
            Self::Flag(flag) => flag.fmt(f),
        }
    }
}

/// The facts of a call in either direction.
pub(super) fn of_call(report: &CallReport, error: Option<&FaxError>) -> Facts {
    vec![
        ("remote_ident", Fact::text(Some(&report.remote_ident))),
        ("pages_confirmed", Fact::Count(report.pages_confirmed as u64)),
        ("speed", report.speed.map_or(Fact::Unknown, |speed| Fact::Count(speed.into()))),
        ("coding", Fact::text(report.coding.map(|coding| coding.to_string().to_lowercase()))),
        ("ecm", Fact::Flag(report.ecm)),
        ("pages_resent", Fact::Count(report.pages_resent.into())),
        ("frames_resent", Fact::Count(report.frames_resent.into())),
        ("seconds", Fact::Seconds((report.duration.as_secs_f64() * 10.0).round() / 10.0)),
        ("error", Fact::text(error)),
        ("error_code", Fact::text(error.map(FaxError::code))),
    ]
}
