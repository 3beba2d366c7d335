//! Decodes an image of a PDF to greys, and notices what of it is lost.

use hayro_interpret::hayro_syntax::Filter;
use hayro_interpret::hayro_syntax::object::Stream;
use hayro_interpret::{Image, ImageData, LumaData, Paint};

use super::findings::Findings;
use crate::compose::threshold;
use crate::jpeg;
use crate::page::{GreyPage, luma};

pub(super) struct Samples<'a> {
    pub grey: GreyPage,
    pub kind: Kind<'a>,
    /// The share of its height that it has rows for.
    pub extent: f64,
    /// It asks to be smoothed when it is enlarged.
    pub is_smooth: bool,
}

pub(super) enum Kind<'a> {
    Opaque,
    Translucent {
        alpha: GreyPage,
    },
    /// This paint goes where it is white.
    Stencil(Paint<'a>),
}

fn grey(data: LumaData) -> GreyPage {
    GreyPage { width: data.width, height: data.height, pixels: data.data, resolution: None }
}

impl<'a> Samples<'a> {
    /// Some formats can be decoded faster if only `size` pixels are wanted.
    pub fn decode(
        image: &Image<'a, '_>,
        size: (u32, u32),
        findings: &mut Findings,
    ) -> Option<Self> {
        let mut decoded = None;
        let stream = match image {
            Image::Stencil(stencil) => {
                let keep = |data: LumaData, paint: &Paint<'a>| {
                    decoded = Some((
                        data.scale_factors.1,
                        false,
                        grey(data),
                        Kind::Stencil(paint.clone()),
                    ));
                };
                stencil.with_stencil(keep, Some(size));
                stencil.stream().clone()
            }
            Image::Raster(raster) => {
                let keep = |data: ImageData, alpha: Option<LumaData>| {
                    let alpha = alpha.map(grey);
                    let has_mask = ["SMask", "Mask"]
                        .iter()
                        .any(|key| raster.stream().dict().get::<Stream<'_>>(key).is_some());
                    if has_mask && alpha.is_none() {
                        findings
                            .damage("the transparency of an image on the page cannot be decoded");
                    }
                    let alpha =
                        alpha.filter(|alpha| alpha.pixels.iter().any(|&level| level != u8::MAX));
                    let kind = alpha.map_or(Kind::Opaque, |alpha| Kind::Translucent { alpha });
                    decoded =
                        Some((data.scale_factors().1, data.interpolate(), brightness(data), kind));
                };
                raster.with_rgba(keep, Some(size));
                raster.stream().clone()
            }
        };
        let is_whole = |grey: &GreyPage| {
            !grey.pixels.is_empty()
                && grey.pixels.len() == grey.width as usize * grey.height as usize
        };
        let Some((scale, is_smooth, grey, kind)) = decoded.filter(|(_, _, grey, _)| is_whole(grey))
        else {
            findings.damage("an image on the page cannot be decoded");
            return None;
        };
        let (rows, expected) = ((grey.height as f32 * scale).round() as u32, image.height());
        // Scanners often state a few rows more than they store.
        if rows.saturating_add(1 + expected / 100) < expected {
            findings.damage(format_args!("an image on the page ends at row {rows} of {expected}"));
        } else if stream.filters()[..] == [Filter::DctDecode]
            && jpeg::mend(&stream.raw_data()).is_err()
        {
            findings.damage("an image on the page is cut short");
        }
        Some(Self { grey, kind, extent: f64::from(rows) / f64::from(expected), is_smooth })
    }

    /// Its darkest and its lightest grey, if it has no others.
    pub fn two_levels(&self) -> Option<(u8, u8)> {
        let first = self.grey.pixels[0];
        let mut second = first;
        for chunk in self.grey.pixels.chunks(4096) {
            if second == first
                && chunk.iter().fold(false, |differs, &level| differs | (level != first))
            {
                second = *chunk.iter().find(|&&level| level != first)?;
            }
            if chunk
                .iter()
                .fold(false, |is_other, &level| is_other | ((level != first) & (level != second)))
            {
                return None;
            }
        }
        Some((first.min(second), first.max(second)))
    }
}

fn brightness(data: ImageData) -> GreyPage {
    match data {
        ImageData::Luma(data) => grey(data),
        ImageData::Rgb(mut data) => {
            threshold::reveal_coloured_print(
                data.data.as_chunks_mut().0,
                data.width.max(1) as usize,
            );
            let pixels =
                data.data.as_chunks().0.iter().map(|&[red, green, blue]| luma(red, green, blue));
            GreyPage {
                width: data.width,
                height: data.height,
                pixels: pixels.collect(),
                resolution: None,
            }
        }
    }
}
