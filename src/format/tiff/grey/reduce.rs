//! What the samples of a pixel mean, and the grey that they make on white paper.

use super::jpeg::{Colours, Samples};
use crate::format::FormatError;
use crate::format::tiff::directory::{ByteOrder, Directory};
use crate::format::tiff::layout::{Layout, Packing};
use crate::format::tiff::tag;
use crate::page::luma;

/// Values of PhotometricInterpretation.
pub(super) const RGB: u32 = 2;
const CMYK: u32 = 5;
pub(super) const YCBCR: u32 = 6;

enum Model {
    /// The first sample is the lightness, as in YCbCr and L*a*b* too.
    Lightness,
    Darkness,
    Rgb,
    Cmyk,
    Palette(Vec<u8>),
}

#[derive(Clone, Copy)]
enum Alpha {
    Opaque,
    Premultiplied(usize),
    Straight(usize),
}

/// Turns a row of samples into a row of grey.
pub(super) struct Reducer {
    model: Model,
    alpha: Alpha,
    bits: u32,
    order: ByteOrder,
    /// Whether each sample is stored as its difference from the one to its left.
    predicted: bool,
}

impl Reducer {
    pub fn of_bytes(
        directory: &Directory,
        layout: &Layout,
        packing: Packing,
    ) -> Result<Self, FormatError> {
        let photometric = directory.number(tag::PHOTOMETRIC);
        if photometric == Some(YCBCR)
            && layout.samples >= 3
            && directory.numbers(tag::YCBCR_SUBSAMPLING, 2) != [1, 1]
        {
            return Err(unsupported("subsampled colour outside JPEG"));
        }
        let predicted = directory.number(tag::PREDICTOR) == Some(2)
            && matches!(packing, Packing::Lzw | Packing::Deflate);
        Ok(Self {
            predicted,
            ..Self::new(directory, photometric, layout.samples as usize, layout.bits)?
        })
    }

    /// For pixels of so many samples, which `stream` has or is the first plane of.
    pub fn of_jpeg(
        directory: &Directory,
        stream: &Samples,
        samples: usize,
    ) -> Result<Self, FormatError> {
        let photometric =
            match (directory.number(tag::PHOTOMETRIC), stream.components, stream.colours) {
                (Some(CMYK), 4, Colours::YCbCr) => return Err(unsupported("YCCK JPEG")),
                (_, 3, Colours::YCbCr) | (None, 3, Colours::Unstated) => Some(YCBCR),
                (Some(YCBCR), 3, Colours::Plain) => Some(RGB),
                (photometric, ..) => photometric,
            };
        Self::new(directory, photometric, samples, 8)
    }

    fn new(
        directory: &Directory,
        photometric: Option<u32>,
        samples: usize,
        bits: u32,
    ) -> Result<Self, FormatError> {
        if directory.number(tag::SAMPLE_FORMAT).is_some_and(|format| format == 2 || format == 3) {
            return Err(unsupported("signed or floating-point samples"));
        }
        let (model, colours) = match (photometric, samples) {
            (Some(0), _) => (Model::Darkness, 1),
            (Some(RGB) | None, 3..) => (Model::Rgb, 3),
            (Some(1 | RGB) | None, _) => (Model::Lightness, 1),
            (Some(3), _) => (palette(directory, bits).map_or(Model::Lightness, Model::Palette), 1),
            (Some(CMYK), 4..) => (Model::Cmyk, 4),
            (Some(YCBCR | 8..=10), _) => (Model::Lightness, 3),
            (Some(other), _) => {
                return Err(unsupported(&format!("photometric interpretation {other}")));
            }
        };
        let alpha = match directory.number(tag::EXTRA_SAMPLES) {
            _ if samples <= colours => Alpha::Opaque,
            Some(0) => Alpha::Opaque,
            Some(1) => Alpha::Premultiplied(colours),
            _ => Alpha::Straight(colours),
        };
        Ok(Self { model, alpha, bits, order: directory.file.order, predicted: false })
    }

    fn sample(&self, row: &[u8], index: usize) -> u32 {
        let bits = self.bits as usize;
        match bits {
            8 => row[index].into(),
            16 | 24 | 32 => self.order.number(&row[index * bits / 8..][..bits / 8]) as u32,
            _ => (index * bits..(index + 1) * bits)
                .fold(0, |sample, bit| sample << 1 | u32::from(row[bit / 8] >> (7 - bit % 8) & 1)),
        }
    }

    /// `planes` holds one row with all the samples, or one row for each sample.
    pub fn reduce(&self, planes: &[&[u8]], samples: usize, out: &mut [u8]) {
        if let (Model::Lightness, Alpha::Opaque, 8, false) =
            (&self.model, self.alpha, self.bits, self.predicted)
        {
            let firsts = planes[0].iter().step_by(samples / planes.len());
            return out.iter_mut().zip(firsts).for_each(|(out, &grey)| *out = grey);
        }
        let max = u32::MAX >> (32 - self.bits);
        let mut pixel = [0_u32; 8];
        for (x, out) in out.iter_mut().enumerate() {
            for (index, value) in pixel[..samples].iter_mut().enumerate() {
                let stored = match planes {
                    [row] => self.sample(row, x * samples + index),
                    _ => self.sample(planes[index], x),
                };
                *value = if self.predicted { value.wrapping_add(stored) & max } else { stored };
            }
            let level = |index: usize| match self.bits {
                8.. => pixel[index] >> (self.bits - 8),
                _ => pixel[index] * 255 / max,
            };
            let of_three = || u32::from(luma(level(0) as u8, level(1) as u8, level(2) as u8));
            let grey = match &self.model {
                Model::Lightness => level(0),
                Model::Darkness => 255 - level(0),
                Model::Rgb => of_three(),
                Model::Cmyk => (255 - of_three()) * (255 - level(3)) / 255,
                Model::Palette(greys) => greys[pixel[0] as usize].into(),
            };
            *out = match self.alpha {
                Alpha::Opaque => grey,
                Alpha::Premultiplied(index) => (grey + 255 - level(index)).min(255),
                Alpha::Straight(index) => 255 - (255 - grey) * level(index) / 255,
            } as u8;
        }
    }
}

fn unsupported(what: &str) -> FormatError {
    FormatError::Unsupported(format!("TIFF with {what}"))
}

/// The grey of each of the colour map's entries.
pub(in crate::format::tiff) fn palette(directory: &Directory, bits: u32) -> Option<Vec<u8>> {
    let entries = (bits <= 16).then(|| 1_usize << bits)?;
    let map = directory.numbers(tag::COLOR_MAP, 3 * entries);
    // Some writers fill the 16-bit entries with 8-bit values.
    let shift = if map.iter().all(|&value| value < 256) { 0 } else { 8 };
    let level = |index: usize| (map[index] >> shift).min(255) as u8;
    let grey = |entry| luma(level(entry), level(entries + entry), level(2 * entries + entry));
    (map.len() == 3 * entries).then(|| (0..entries).map(grey).collect())
}
