//! What a printer reads, and what paper it takes.

use std::fmt;

/// A language that printers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// PWG raster, of IPP Everywhere and Mopria.
    PwgRaster,
    /// Apple raster (URF), of AirPrint.
    AppleRaster,
    /// PDF.
    Pdf,
    /// PostScript Level 2.
    PostScript,
    /// PCL 5.
    Pcl,
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::PwgRaster => "PWG raster",
            Self::AppleRaster => "Apple raster",
            Self::Pdf => "PDF",
            Self::PostScript => "PostScript",
            Self::Pcl => "PCL 5",
        })
    }
}

/// Which sides of the paper are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sides {
    /// The front only.
    #[default]
    One,
    /// Both, to be turned like the pages of a book.
    TwoLongEdge,
    /// Both, to be turned like the leaves of a notepad.
    TwoShortEdge,
}

/// How a raster's pixel is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pixels {
    /// One bit, 1 for black.
    Black1,
    /// A byte of grey.
    Grey8,
    /// Three bytes of sRGB.
    Rgb24,
}

/// How the printer's mechanism presents the back of a sheet (PWG 5102.4). It prints raster rows
/// as they come, so the sender has to make up for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BackSide {
    /// Nothing to make up for.
    Normal,
    /// Upside down but not mirrored for the long edge, and mirrored for the short.
    Flipped,
    /// Half a turn for the long edge.
    Rotated,
    /// Half a turn for the short edge.
    ManualTumble,
}

/// The form that a document must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Its language.
    pub language: Language,
    /// Dots per inch across and down.
    pub dpi: (u32, u32),
    /// Its pixels.
    pub pixels: Pixels,
    /// What to do to the back of a sheet.
    pub back: BackSide,
}

impl Format {
    /// What most printers of this language take.
    pub fn usual(language: Language) -> Self {
        let (dpi, pixels) = match language {
            Language::PwgRaster | Language::AppleRaster => (300, Pixels::Grey8),
            Language::Pdf | Language::PostScript => (600, Pixels::Black1),
            Language::Pcl => (300, Pixels::Black1),
        };
        Self { language, dpi: (dpi, dpi), pixels, back: BackSide::Normal }
    }
}

/// The strip along each edge that takes no ink, in hundredths of a millimetre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Margins {
    /// At the left.
    pub left: u32,
    /// At the right.
    pub right: u32,
    /// At the top.
    pub top: u32,
    /// At the bottom.
    pub bottom: u32,
}

impl Margins {
    /// A quarter inch, for a printer that does not say. PCL can reach no further.
    pub(super) const USUAL: Self = Self::all(635);

    pub(super) const fn all(width: u32) -> Self {
        Self { left: width, right: width, top: width, bottom: width }
    }

    pub(super) fn widest(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            right: self.right.max(other.right),
            top: self.top.max(other.top),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// What a printer says of itself. Paper goes by its name in PWG 5101.1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// Its make and model.
    pub model: String,
    /// The best form of document for it.
    pub format: Format,
    /// The paper in its trays, the likeliest first. Empty if it does not say.
    pub loaded: Vec<String>,
    pub(super) media: Vec<String>,
    pub(super) sides: Vec<Sides>,
    pub(super) margins_by_size: Vec<((u32, u32), Margins)>,
    pub(super) other_margins: Margins,
}

impl Description {
    /// A printer of which nothing is known but its language.
    pub fn assumed(model: &str, format: Format) -> Self {
        Self {
            model: model.into(),
            format,
            loaded: Vec::new(),
            media: Vec::new(),
            sides: vec![Sides::TwoLongEdge, Sides::TwoShortEdge],
            margins_by_size: Vec::new(),
            other_margins: Margins::USUAL,
        }
    }

    /// Whether it takes this paper, as far as is known.
    pub fn takes(&self, media: &str) -> bool {
        self.media.is_empty() || self.media.iter().chain(&self.loaded).any(|name| name == media)
    }

    /// Whether it can print on these sides, as far as is known.
    pub fn prints_on(&self, sides: Sides) -> bool {
        sides == Sides::One || self.sides.contains(&sides)
    }

    /// Its margins on paper of this width and length, in hundredths of a millimetre.
    pub fn margins(&self, size: (u32, u32)) -> Margins {
        // Paper never feeds quite straight, so even a borderless printer gets a margin.
        let least = match self.format.language {
            Language::Pcl => Margins::USUAL,
            _ => Margins::all(300),
        };
        let is_near =
            |other: (u32, u32)| other.0.abs_diff(size.0).max(other.1.abs_diff(size.1)) < 100;
        let stated = self.margins_by_size.iter().filter(|(other, _)| is_near(*other));
        let widest = stated.map(|&(_, margins)| margins).reduce(Margins::widest);
        widest.unwrap_or(self.other_margins).widest(least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pcl_keeps_its_quarter_inch_on_a_printer_that_states_less() {
        for (language, margin) in [(Language::Pcl, 635), (Language::Pdf, 400)] {
            let assumed = Description::assumed("", Format::usual(language));
            let printer = Description { other_margins: Margins::all(400), ..assumed };
            assert_eq!(printer.margins((21_000, 29_700)), Margins::all(margin));
        }
    }
}
