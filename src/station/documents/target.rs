//! Coding a page for one of the formats that are written.

use std::io;
use std::path::Path;

use super::{Compression, Format, Reception, WriteError};
use crate::codec::{self, Alignment, BitOrder, CodedPage, Coding, Damage, EncodeOptions};
use crate::format::{pbm, pdf, png, tiff};
use crate::{Page, PageError, Resolution, compose};

/// How pages are written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// `None` goes by the output's extension.
    pub format: Option<Format>,
    /// For TIFF and raw streams. `None` is MH, unless the format has another of its own.
    pub coding: Option<Coding>,
    /// For TIFF, in place of a fax coding.
    pub compression: Option<Compression>,
    /// For TIFF and raw streams.
    pub bit_order: BitOrder,
    /// For raw streams, and for TIFF in MH or MR.
    pub alignment: Alignment,
    /// For PNG and PDF: treats the pixels as square, instead of keeping true proportions.
    pub exact: bool,
}

/// The options with every choice made and checked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub format: Format,
    encode: EncodeOptions,
    compression: Option<Compression>,
    exact: bool,
}

/// A page that only needs to be written.
pub(super) enum Coded {
    Tiff(tiff::Image),
    Pdf(pdf::Image),
    /// All of a page in any other format. The two parts spare a copy of the pixels.
    Plain {
        header: String,
        data: Vec<u8>,
    },
}

/// A TIFF file keeps what this says of a page's call and of its lost rows, and a PDF its sender and time.
pub(super) type History<'a> = Option<(&'a Damage, &'a Reception)>;

impl Coded {
    fn plain(data: Vec<u8>) -> Self {
        Self::Plain { header: String::new(), data }
    }

    fn fax_tiff(mut image: tiff::Image, history: History) -> Self {
        history.iter().for_each(|(damage, reception)| image.record(damage, reception));
        Self::Tiff(image)
    }

    fn pdf(mut image: pdf::Image, history: History) -> Self {
        history.iter().for_each(|(_, reception)| image.record(reception));
        Self::Pdf(image)
    }
}

impl Target {
    pub fn new(path: &Path, options: &WriteOptions) -> Result<Self, WriteError> {
        let format = options.format.or_else(|| Format::from_path(path));
        let format = format.ok_or_else(|| WriteError::UnknownFormat(path.to_owned()))?;
        let coding = match (format, options.coding) {
            (Format::Jbig, None | Some(Coding::Jbig)) => Coding::Jbig,
            (Format::Jbig, Some(coding)) | (Format::Tiff, Some(coding @ Coding::Jbig)) => {
                return Err(WriteError::WrongCoding { format, coding });
            }
            (_, Some(coding)) => coding,
            (Format::G4, None) => Coding::Mmr,
            (_, None) => Coding::Mh,
        };
        if options.compression.is_some() && format != Format::Tiff {
            return Err(WriteError::WrongCompression(format));
        }
        let encode = EncodeOptions {
            bit_order: options.bit_order,
            alignment: options.alignment,
            ..EncodeOptions::new(coding)
        };
        Ok(Self { format, encode, compression: options.compression, exact: options.exact })
    }

    pub fn holds_one_page(self) -> bool {
        !matches!(self.format, Format::Tiff | Format::Pdf | Format::Pbm)
    }

    /// Whether pages are written in MH, MR or MMR.
    pub fn has_fax_coding(self) -> bool {
        match self.format {
            Format::Pdf => true,
            Format::Tiff => self.compression.is_none(),
            Format::G3 | Format::G4 => self.encode.coding != Coding::Jbig,
            Format::Png | Format::Pbm | Format::Jbig => false,
        }
    }

    /// As [`Self::code`], for a target that [has a fax coding](Self::has_fax_coding) and a page that
    /// is flawless.
    pub fn recode(self, mut page: CodedPage, history: History) -> Option<Coded> {
        Some(match self.format {
            Format::Tiff => Coded::fax_tiff(tiff::Image::recoded(&page, &self.encode)?, history),
            Format::Pdf => {
                page.set_resolution(self.pdf_resolution(page.dimensions().resolution));
                Coded::pdf(pdf::Image::recoded(&page)?, history)
            }
            _ => Coded::plain(page.recode(&self.encode)?),
        })
    }

    fn pdf_resolution(self, own: Resolution) -> Resolution {
        if self.exact { square(own.x()) } else { own }
    }

    pub fn code(self, page: Page, history: History) -> io::Result<Coded> {
        let plain = Coded::plain;
        Ok(match (self.format, self.compression) {
            (Format::Tiff, Some(compression)) => {
                Coded::Tiff(tiff::Image::compressed(page, compression)?)
            }
            (Format::Tiff, None) => Coded::fax_tiff(tiff::Image::fax(&page, &self.encode), history),
            (Format::Pdf, _) => {
                let resolution = self.pdf_resolution(page.resolution());
                Coded::pdf(pdf::Image::new(&page.with_resolution(resolution)), history)
            }
            (Format::Png, _) if self.exact => plain(png::encode(page)?),
            (Format::Png, _) => plain(png::encode(made_square(page).map_err(io::Error::other)?)?),
            (Format::Pbm, _) => Coded::Plain { header: pbm::header(&page), data: page.into_data() },
            (Format::G3 | Format::G4 | Format::Jbig, _) => {
                plain(codec::encode(&page, &self.encode))
            }
        })
    }
}

fn square(per_inch: u32) -> Resolution {
    Resolution::new(per_inch, per_inch).unwrap_or(compose::SQUARE)
}

/// Stretches the coarser direction, so that no row or column is lost.
fn made_square(page: Page) -> Result<Page, PageError> {
    let (x, y) = (page.resolution().x(), page.resolution().y());
    if x == y {
        return Ok(page);
    }
    let stretched = |pixels: u32, per_inch: u32| {
        (f64::from(pixels) * f64::from(x.max(y)) / f64::from(per_inch)).round() as u32
    };
    compose::rescale(
        &page,
        stretched(page.width(), x),
        stretched(page.height(), y),
        square(x.max(y)),
    )
}
