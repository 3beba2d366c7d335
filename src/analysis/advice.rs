//! What would make a call shorter.

use std::fmt;

use super::Line;
use super::texture::{self, Edges};
use crate::codec::Coding;
use crate::{Page, Resolution, compose};

/// A saving is worth a line of advice from this share of the time, and this many seconds.
const WORTHWHILE_SHARE: f64 = 0.1;
const WORTHWHILE_SECONDS: f64 = 1.0;
/// Dither is worth a mention when it makes this share of the runs.
const MUCH_DITHER: f64 = 0.25;

/// A way to shorten the call. As text it is one sentence or two.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Advice {
    /// Shades of grey are drawn as fine patterns, which make very many runs.
    #[non_exhaustive]
    Dithered {
        /// The share of all runs that lie in such patterns, from 0 to 1.
        share: f64,
    },
    /// Lone black pixels, as from a dirty scanner or a pale tint, take a good part of the time.
    #[non_exhaustive]
    Speckled {
        /// How many there are.
        specks: u64,
        /// The seconds that they take.
        seconds: f64,
        /// The coding that the time is for.
        coding: Coding,
    },
    /// Standard resolution has half the rows of fine.
    #[non_exhaustive]
    StandardResolution {
        /// The seconds that it would save.
        seconds: f64,
        /// Their share of the time for the pages, from 0 to 1.
        share: f64,
        /// The coding that the time is for.
        coding: Coding,
    },
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Dithered { share } => write!(
                f,
                "dithered shading makes {:.0}% of the runs, and only JBIG codes it well; \
                 unless the greys matter, make the page again with --mode text",
                100.0 * share
            ),
            Self::Speckled { specks, seconds, coding } => write!(
                f,
                "speckled or lightly shaded: {specks} lone black pixels take {seconds:.0} s in \
                 {coding}; clean the scanner's glass, or scan lighter with a lower --threshold"
            ),
            Self::StandardResolution { seconds, share, coding } => write!(
                f,
                "--resolution standard would save about {seconds:.0} s ({:.0}%) in {coding}, \
                 but small print suffers",
                100.0 * share
            ),
        }
    }
}

/// The measurements behind the advice. They add up over pages, and times are in the usual coding.
#[derive(Clone, Copy, Debug)]
pub struct Findings {
    seconds: f64,
    edges: Edges,
    specks: u64,
    speck_seconds: f64,
    saved_at_standard: f64,
}

impl Findings {
    pub fn of(page: &Page, line: Line) -> Self {
        let seconds = line.page_seconds(page);
        let edges = Edges::of(page);
        // The light parts of a dither are lone pixels too, but they are meant.
        let (specks, speck_seconds) = if dithered_share(edges).is_some() {
            (0, 0.0)
        } else {
            let (clean, specks) = texture::without_specks(page);
            (specks, seconds - line.page_seconds(&clean))
        };
        let saved_at_standard =
            at_standard(page).map_or(0.0, |page| seconds - line.page_seconds(&page));
        Self { seconds, edges, specks, speck_seconds, saved_at_standard }
    }

    pub fn add(&mut self, other: &Self) {
        self.seconds += other.seconds;
        self.edges.all += other.edges.all;
        self.edges.dithered += other.edges.dithered;
        self.specks += other.specks;
        self.speck_seconds += other.speck_seconds;
        self.saved_at_standard += other.saved_at_standard;
    }

    pub fn advice(&self, coding: Coding) -> Vec<Advice> {
        let least = WORTHWHILE_SECONDS.max(WORTHWHILE_SHARE * self.seconds);
        let mut advice = Vec::new();
        if let Some(share) = dithered_share(self.edges) {
            advice.push(Advice::Dithered { share });
        }
        if self.speck_seconds >= least {
            let (specks, seconds) = (self.specks, self.speck_seconds);
            advice.push(Advice::Speckled { specks, seconds, coding });
        }
        if self.saved_at_standard >= least {
            let (seconds, share) = (self.saved_at_standard, self.saved_at_standard / self.seconds);
            advice.push(Advice::StandardResolution { seconds, share, coding });
        }
        advice
    }
}

/// The share of the runs that dither makes, if it is worth a mention.
fn dithered_share(edges: Edges) -> Option<f64> {
    Some(edges.dithered as f64 / edges.all.max(1) as f64).filter(|&share| share >= MUCH_DITHER)
}

/// The page with its rows thinned as they are for sending, if that leaves far fewer.
fn at_standard(page: &Page) -> Option<Page> {
    let (own, standard) = (page.resolution().y(), Resolution::STANDARD);
    let height = (page.height() * standard.y()).div_ceil(own);
    (2 * own >= 3 * standard.y())
        .then(|| compose::rescale(page, page.width(), height, standard).ok())?
}
