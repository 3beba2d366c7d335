//! How well pages compress, and why.
//!
//! ```
//! use faxwright::analysis::{Analysis, Line};
//! use faxwright::codec::Coding;
//! use faxwright::{Colour, Page, Resolution};
//!
//! let page = Page::blank(1728, 2000, Resolution::FINE)?;
//! let analysis = Analysis::of(&page, Line::default())?;
//! assert_eq!(analysis.runs(Colour::White).runs, 2000);
//! assert!(analysis.seconds(Coding::Mmr) < analysis.seconds(Coding::Mh));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod compare;
mod huffman;
mod line;
mod plot;
mod runs;
mod sizes;
mod svg;
mod texture;

pub use advice::Advice;
pub use compare::Comparison;
pub use line::Line;
pub use plot::Plot;
pub use runs::{CodeWord, CodedRun, RunStatistics, coded_runs};
pub use sizes::Sizes;

use crate::codec::{self, Coding, EncodeOptions};
use crate::{Colour, Page};
use advice::Findings;
use runs::Histograms;

const CODINGS: [Coding; 4] = [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig];

/// More than the longest fax page that we receive.
const MAX_PIXELS: u64 = 80_000_000;

/// A page that is larger than any fax, and would take too long to code in every way.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the page is too large to analyse: the limit is {MAX_PIXELS} pixels")]
#[non_exhaustive]
pub struct TooLarge;

fn check_size(page: &Page) -> Result<(), TooLarge> {
    let pixels = u64::from(page.width()) * u64::from(page.height());
    if pixels > MAX_PIXELS { Err(TooLarge) } else { Ok(()) }
}

/// What a page costs, or a whole document once its pages have been [added](Self::add) up.
#[derive(Clone, Debug)]
pub struct Analysis {
    line: Line,
    histograms: Histograms,
    sizes: Sizes,
    /// In the order of [`CODINGS`].
    seconds: [f64; 4],
    findings: Findings,
}

impl Analysis {
    /// Counts the page's runs and codes it in every way.
    ///
    /// # Errors
    /// If the page has more than 80 million pixels.
    pub fn of(page: &Page, line: Line) -> Result<Self, TooLarge> {
        check_size(page)?;
        let streams = CODINGS.map(|coding| codec::encode(page, &EncodeOptions::new(coding)));
        let mut histograms = Histograms::default();
        histograms.count(page);
        Ok(Self {
            line,
            histograms,
            sizes: Sizes::of(page, &streams),
            seconds: std::array::from_fn(|n| line.stream_seconds(&streams[n], CODINGS[n])),
            findings: Findings::of(page, line),
        })
    }

    /// Takes in further pages, which should have been analysed for the same line.
    pub fn add(&mut self, other: &Self) {
        self.histograms.add(&other.histograms);
        self.sizes.add(&other.sizes);
        self.seconds = std::array::from_fn(|n| self.seconds[n] + other.seconds[n]);
        self.findings.add(&other.findings);
    }

    /// The runs of one colour.
    pub fn runs(&self, colour: Colour) -> RunStatistics {
        self.histograms.statistics(colour)
    }

    /// The real size under each compression.
    pub fn bytes(&self) -> Sizes {
        self.sizes
    }

    /// The estimated time for the pages and their confirmation, if the line can carry the coding.
    pub fn seconds(&self, coding: Coding) -> Option<f64> {
        let index = CODINGS.iter().position(|&known| known == coding)?;
        self.line.carries(coding).then_some(self.seconds[index])
    }

    /// As [`seconds`](Self::seconds), for a whole call from the answer to the hang-up.
    pub fn call_seconds(&self, coding: Coding) -> Option<f64> {
        Some(self.seconds(coding)? + line::OPENING_AND_CLOSING)
    }

    /// What would make the call shorter by enough to matter.
    pub fn advice(&self) -> Vec<Advice> {
        self.findings.advice(self.line.usual_coding())
    }
}
