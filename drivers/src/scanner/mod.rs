//! Scanners: eSCL over USB or a network, and SANE.

mod error;
mod escl;
mod name;
mod reach;
mod sane;

use std::fmt;
use std::time::Duration;

pub use error::{ScannerError, Trouble};
pub use name::{Name, announced, list};
pub use reach::Reach;
#[cfg(fuzzing)]
pub use {escl::fuzzing as escl_fuzzing, sane::fuzzing as sane_fuzzing};

/// The largest image that is accepted: a Legal sheet at 600 dpi in colour, uncompressed.
const MAX_IMAGE: usize = 128 << 20;

/// Where the paper is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// One page on the glass.
    Flatbed,
    /// The front of each sheet in the feeder.
    Feeder,
    /// Both sides of each sheet in the feeder.
    Duplex,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Flatbed => "flatbed",
            Self::Feeder => "feeder",
            Self::Duplex => "duplex",
        })
    }
}

/// What to scan. The driver comes as close as the device allows.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Where the paper is.
    pub source: Source,
    /// The least resolution that will do.
    pub dpi: u32,
    /// Width and height in hundredths of a millimetre.
    pub area: (u32, u32),
}

/// One side of a sheet, as the device gave it.
#[derive(Clone, Debug)]
pub struct Image {
    /// A file of whatever format the device chose.
    pub bytes: Vec<u8>,
    /// The resolution that was asked for, across and down, if the device has any to choose.
    pub dpi: Option<(u32, u32)>,
    /// The area that was asked for, in hundredths of a millimetre, if the device has one.
    pub area: Option<(u32, u32)>,
}

/// A scanner that has been opened.
pub trait Scanner: Send {
    /// Its make and model.
    fn model(&self) -> &str;

    /// The sources that it has: at least one.
    fn sources(&self) -> Vec<Source>;

    /// Where the paper is likeliest to be.
    fn likely_source(&mut self) -> Source;

    /// Whether it says that there is paper in its feeder. Many cannot tell.
    fn holds_paper(&mut self) -> bool;

    /// Whether this model is known to deliver the back of each sheet upside down.
    fn rotates_backs(&self) -> bool {
        false
    }

    /// What it says is wrong with it, without scanning.
    fn check(&mut self) -> Result<(), ScannerError>;

    /// Starts to scan.
    fn start(&mut self, settings: Settings) -> Result<Box<dyn Job + '_>, ScannerError>;
}

/// A scan under way. Dropping it cancels what is left of it.
pub trait Job: Send {
    /// The next side, or `None` after the last. A job with no side at all is an error.
    fn next_image(&mut self) -> Result<Option<Image>, ScannerError>;
}

/// The values that a device offers for a setting.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Offer {
    List(Vec<u32>),
    Range { min: u32, max: u32, step: u32 },
}

impl Offer {
    /// The smallest value that is enough, or else the largest.
    fn at_least(&self, wanted: u32) -> Option<u32> {
        match *self {
            Self::List(ref values) => {
                let enough = values.iter().filter(|&&value| value >= wanted).min();
                enough.or(values.iter().max()).copied()
            }
            Self::Range { min, max, step } => {
                let above = wanted.saturating_sub(min).checked_next_multiple_of(step.max(1))?;
                Some(min.saturating_add(above).min(max))
            }
        }
        .filter(|&value| value > 0)
    }
}

/// How long to wait for a device that is only being listed.
const LISTING_PATIENCE: Duration = Duration::from_secs(3);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_smallest_value_that_is_enough_or_else_the_largest() {
        let list = Offer::List(vec![600, 75, 300]);
        assert_eq!([200, 300, 900].map(|dpi| list.at_least(dpi)), [300, 300, 600].map(Some));
        let range = Offer::Range { min: 75, max: 300, step: 75 };
        assert_eq!([50, 200, 400].map(|dpi| range.at_least(dpi)), [75, 225, 300].map(Some));
        assert_eq!(Offer::List(vec![0]).at_least(200), None);
    }
}
