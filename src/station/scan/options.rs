//! The choices in a scan.

use std::str::FromStr;
use std::time::Duration;

use super::Source;
use crate::compose::ComposeOptions;
use crate::station::Paper;

/// What to scan, and how to make fax pages of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScanOptions {
    /// With `None`, an eSCL scanner's feeder if it holds paper, or a SANE back end's default.
    pub source: Option<Source>,
    /// With `None`, an area that covers both A4 and Letter, and from a feeder as much more of a
    /// Legal sheet as has marks on it.
    pub paper: Option<Paper>,
    /// Whether to turn the back of each sheet in a duplex scan by half a turn. With `None`, those
    /// of the models that are known to deliver them upside down.
    pub rotate_backs: Option<bool>,
    /// How the images become fax pages.
    pub compose: ComposeOptions,
    /// The longest that the scanner may make no progress.
    pub patience: Duration,
    /// Given to a SANE back end after our own settings.
    pub sane_options: Vec<SaneOption>,
}

impl ScanOptions {
    /// Time enough for a lamp to warm up.
    pub const DEFAULT_PATIENCE: Duration = Duration::from_secs(60);
}

impl Default for ScanOptions {
    fn default() -> Self {
        Self {
            source: None,
            paper: None,
            rotate_backs: None,
            compose: ComposeOptions::default(),
            patience: Self::DEFAULT_PATIENCE,
            sane_options: Vec::new(),
        }
    }
}

/// One of the options that `scanimage --all-options` lists, written `NAME=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SaneOption {
    pub(super) name: String,
    pub(super) value: String,
}

/// A text that is no [`SaneOption`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a SANE option is written NAME=VALUE, as in brightness=20")]
#[non_exhaustive]
pub struct SaneOptionError;

impl FromStr for SaneOption {
    type Err = SaneOptionError;

    fn from_str(text: &str) -> Result<Self, SaneOptionError> {
        let is_name = |name: &str| {
            !name.is_empty()
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        match text.trim_start_matches('-').split_once('=') {
            Some((name, value)) if is_name(name) => {
                Ok(Self { name: name.into(), value: value.into() })
            }
            _ => Err(SaneOptionError),
        }
    }
}
