//! Which scanners there are, and whether one is ready.

use std::str::FromStr;
use std::time::Duration;
use std::{fmt, thread};

use faxwright_drivers::scanner::{self, Name, Trouble};

use super::{Reach, ScanError, Source};
use crate::station::Stop;

const PROBE_PATIENCE: Duration = Duration::from_secs(15);

/// `usb:VID:PID[:SERIAL]`, `http://HOST:PORT/eSCL`, `https://HOST:PORT/eSCL`, `sane:NAME`, or the
/// name that the scanner announces on the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScannerName(pub(super) Name);

/// A text that is no [`ScannerName`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a scanner is named usb:VID:PID[:SERIAL], http[s]://HOST:PORT/eSCL, sane:NAME, \
     or as it announces itself"
)]
#[non_exhaustive]
pub struct ScannerNameError;

impl FromStr for ScannerName {
    type Err = ScannerNameError;

    fn from_str(text: &str) -> Result<Self, ScannerNameError> {
        Name::parse(text).map(Self).ok_or(ScannerNameError)
    }
}

impl fmt::Display for ScannerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A scanner that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundScanner {
    /// What to open it by.
    pub name: ScannerName,
    /// Its make and model.
    pub description: String,
}

/// What a search for scanners brought.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundScanners {
    /// Those on USB that speak eSCL, then those that SANE knows, then those that are announced.
    pub scanners: Vec<FoundScanner>,
    /// Why SANE could not be asked, unless it is merely not installed and was not needed.
    pub sane_failure: Option<ScanError>,
    /// Each announcement that cannot be used, or why there could be no search, as a whole line.
    pub warnings: Vec<String>,
}

/// Looks for scanners.
pub fn scanners(reach: Reach, stop: &Stop) -> FoundScanners {
    let (mut announced, mut warnings) = (Vec::new(), Vec::new());
    let (mut found, failure) = thread::scope(|scope| {
        if reach == Reach::Network {
            scope.spawn(|| announced = scanner::announced(stop));
        }
        scanner::list(reach, stop)
    });
    for scanner in announced {
        match scanner {
            Ok(scanner) => {
                found.retain(|(other, _)| !is_alias(other, &scanner.0));
                found.push(scanner);
            }
            Err(error) => warnings.push(error.to_string()),
        }
    }
    let matters = |error: &scanner::ScannerError| {
        reach == Reach::Network && found.is_empty()
            || !matches!(error.trouble(), Some(Trouble::NoScanimage(_)))
    };
    let sane_failure = failure.filter(matters).map(ScanError::of_driver);
    let describe = |(name, description)| FoundScanner { name: ScannerName(name), description };
    FoundScanners { scanners: found.into_iter().map(describe).collect(), sane_failure, warnings }
}

/// sane-airscan calls the eSCL scanner that announces NAME `airscan:eN:NAME`.
fn is_alias(other: &Name, announced: &Name) -> bool {
    let (Name::Sane(other), Name::Network(url)) = (other, announced) else { return false };
    let numbered = other.strip_prefix("airscan:e").and_then(|rest| rest.split_once(':'));
    numbered.is_some_and(|(_, name)| name == url.host)
}

/// The scanner that is attached, if there is exactly one.
pub fn only_scanner(stop: &Stop) -> Result<ScannerName, ScanError> {
    let found = scanners(Reach::Attached, stop);
    match found.scanners.as_slice() {
        [only] => Ok(only.name.clone()),
        [] => Err(found.sane_failure.unwrap_or_else(|| {
            ScanError::new("no scanner is attached").with_hint(
                "plug one in (older models need SANE's scanimage), or give --scanner a name from \
                 `faxwright devices --network`",
            )
        })),
        several => {
            let names: Vec<_> = several.iter().map(|found| found.name.to_string()).collect();
            let hint = format!("choose with --scanner: {}", names.join(", "));
            Err(ScanError::several_scanners().with_hint(hint))
        }
    }
}

/// What a scanner says of itself. As text it is one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScannerReport {
    /// Its make and model.
    pub model: String,
    /// Where it takes paper.
    pub sources: Vec<Source>,
}

impl fmt::Display for ScannerReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources: Vec<_> = self.sources.iter().map(Source::to_string).collect();
        write!(f, "{}; {}", self.model, sources.join(", "))
    }
}

/// Checks that a scanner is ready, without scanning.
pub fn probe(name: &ScannerName, stop: &Stop) -> Result<ScannerReport, ScanError> {
    let mut scanner = name.0.look(PROBE_PATIENCE, stop).map_err(ScanError::of_driver)?;
    scanner.check().map_err(ScanError::of_driver)?;
    Ok(ScannerReport { model: scanner.model().into(), sources: scanner.sources() })
}
