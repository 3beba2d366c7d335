//! Coding a page for one of the formats that are written.

use std::io;
use std::path::Path;

use super::{Compression, Format, Reception, WriteError};
use crate::codec::{self, Alignment, BitOrder, Coding, Damage, EncodeOptions};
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

    /// A TIFF file keeps what `history` says of the page's call and of its lost rows, and a PDF
    /// its sender and time.
    pub fn code(self, page: Page, history: Option<(&Damage, &Reception)>) -> io::Result<Coded> {
        let plain = |data| Coded::Plain { header: String::new(), data };
        Ok(match (self.format, self.compression) {
            (Format::Tiff, Some(compression)) => {
                Coded::Tiff(tiff::Image::compressed(page, compression)?)
            }
            (Format::Tiff, None) => {
                let mut image = tiff::Image::fax(&page, &self.encode);
                if let Some((damage, reception)) = history {
                    image.record(damage, reception);
                }
                Coded::Tiff(image)
            }
            (Format::Pdf, _) => {
                let mut image =
                    pdf::Image::new(&if self.exact { called_square(page) } else { page });
                history.iter().for_each(|(_, reception)| image.record(reception));
                Coded::Pdf(image)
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

fn called_square(page: Page) -> Page {
    let resolution = square(page.resolution().x());
    page.with_resolution(resolution)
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
