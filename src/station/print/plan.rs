//! Matching what the user wants with what the printer can do.

use std::env;

use faxwright_drivers::printer::{BackSide, Description, Format, Margins, Pixels};

use super::layout::Canvas;
use super::{PrintError, PrintOptions, Sides};
use crate::format::printer::{Binding, Media, raster};
use crate::station::Paper;
use crate::station::paper::UNITS_PER_INCH;
use crate::{Orientation, Resolution};

/// How a job is to be printed.
pub(super) struct Plan {
    pub format: Format,
    pub paper: Paper,
    pub sides: Sides,
    pub canvas: Canvas,
    pub warnings: Vec<String>,
}

impl Plan {
    pub fn resolution(&self) -> Resolution {
        let (x, y) = self.format.dpi;
        Resolution::new(x, y).expect("the drivers give no resolution of zero")
    }

    /// `name` is the printer's, or the file's.
    pub(super) fn new(
        name: &str,
        printer: &Description,
        options: &PrintOptions,
    ) -> Result<Self, PrintError> {
        let paper = options.paper.unwrap_or_else(|| likeliest_paper(printer));
        if !printer.takes(media(paper).name) {
            return Err(PrintError::WrongPaper { printer: name.into(), paper });
        }
        let (mut sides, mut warnings) = (options.sides, Vec::new());
        if !printer.prints_on(sides) {
            warnings.push(format!("{name} cannot print on both sides, so each sheet has one"));
            sides = Sides::One;
        }
        let mut margins = printer.margins(paper.size());
        if sides != Sides::One {
            // The back may pass through the printer bottom first.
            let (side, end) = (margins.left.max(margins.right), margins.top.max(margins.bottom));
            margins = Margins { left: side, right: side, top: end, bottom: end };
        }
        let format = printer.format;
        let resolution = Resolution::new(format.dpi.0, format.dpi.1).unwrap_or(Resolution::FINE);
        let canvas = Canvas::new(paper.size(), margins, resolution);
        Ok(Self { format, paper, sides, canvas, warnings })
    }

    pub(super) fn binding(&self) -> Option<Binding> {
        match self.sides {
            Sides::One => None,
            Sides::TwoLongEdge => Some(Binding::LongEdge),
            Sides::TwoShortEdge => Some(Binding::ShortEdge),
        }
    }

    pub(super) fn raster_style(&self) -> raster::Style {
        let pixels = match self.format.pixels {
            Pixels::Black1 => raster::Pixels::Black1,
            Pixels::Grey8 => raster::Pixels::Grey8,
            Pixels::Rgb24 => raster::Pixels::Rgb24,
        };
        let back = match (self.format.back, self.sides) {
            (BackSide::Flipped, Sides::TwoLongEdge) => Orientation::Flip,
            (BackSide::Flipped, Sides::TwoShortEdge) => Orientation::Mirror,
            (BackSide::Rotated, Sides::TwoLongEdge)
            | (BackSide::ManualTumble, Sides::TwoShortEdge) => Orientation::HalfTurn,
            _ => Orientation::Upright,
        };
        raster::Style { pixels, back }
    }
}

pub(super) fn media(paper: Paper) -> Media {
    let (name, pcl_size) = match paper {
        Paper::A4 => ("iso_a4_210x297mm", Media::PCL_A4),
        Paper::Letter => ("na_letter_8.5x11in", 2),
        Paper::Legal => ("na_legal_8.5x14in", 3),
    };
    let points =
        |length: u32| (f64::from(length) * 72.0 / f64::from(UNITS_PER_INCH)).round() as u32;
    Media { name, points: (points(paper.size().0), points(paper.size().1)), pcl_size }
}

/// What the printer holds, or else what is usual where the user lives.
fn likeliest_paper(printer: &Description) -> Paper {
    let named = |name: &String| Paper::ALL.into_iter().find(|&paper| media(paper).name == name);
    printer.loaded.iter().find_map(named).unwrap_or_else(|| {
        let mut settings =
            ["LC_ALL", "LC_PAPER", "LANG"].iter().filter_map(|name| env::var(name).ok());
        paper_of_locale(&settings.find(|locale| !locale.is_empty()).unwrap_or_default())
    })
}

fn paper_of_locale(locale: &str) -> Paper {
    const LETTER_COUNTRIES: [&str; 14] =
        ["BZ", "CA", "CL", "CO", "CR", "GT", "MX", "NI", "PA", "PH", "PR", "SV", "US", "VE"];
    let country = locale.split(['_', '.', '@']).nth(1).unwrap_or_default();
    if LETTER_COUNTRIES.contains(&country) { Paper::Letter } else { Paper::A4 }
}
