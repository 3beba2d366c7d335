//! Decodes an image of a PDF to greys, and notices what of it is lost.

use hayro_interpret::hayro_syntax::Filter;
use hayro_interpret::hayro_syntax::object::stream::ImageDecodeParams;
use hayro_interpret::hayro_syntax::object::{Array, Name, Object, Stream};
use hayro_interpret::{Image, ImageData, LumaData, Paint};

use super::filters::before_last_filter;
use super::findings::Findings;
use crate::compose::picture::check_room;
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
                    let dict = raster.stream().dict();
                    let mask = ["SMask", "Mask"].iter().find_map(|key| dict.get::<Stream<'_>>(key));
                    let alpha = match (alpha, mask) {
                        (Some(alpha), Some(mask)) => Some(whole_mask(alpha, &mask, findings)),
                        (None, Some(_)) => {
                            findings.damage(
                                "the transparency of an image on the page cannot be decoded",
                            );
                            None
                        }
                        (alpha, None) => alpha.map(grey),
                    };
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
        let Some((scale, is_smooth, mut grey, mut kind)) =
            decoded.filter(|(_, _, grey, _)| is_whole(grey))
        else {
            findings.damage("an image on the page cannot be decoded");
            return None;
        };
        if let Some(stored) = packed_rows(&stream, image).filter(|&rows| rows < grey.height) {
            set_height(&mut grey, stored);
        }
        let (rows, expected) = ((grey.height as f32 * scale).round() as u32, image.height());
        check_rows(&stream, rows, expected, findings);
        let extent = f64::from(rows) / f64::from(expected);
        if let Kind::Translucent { alpha } = &mut kind
            && rows < expected
        {
            set_height(alpha, (f64::from(alpha.height) * extent).round() as u32);
        }
        Some(Self { grey, kind, extent, is_smooth })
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

/// Cuts rows off, or adds black ones.
fn set_height(grey: &mut GreyPage, rows: u32) {
    grey.height = rows.max(1);
    grey.pixels.resize(grey.width as usize * grey.height as usize, 0);
}

fn check_rows(stream: &Stream<'_>, rows: u32, expected: u32, findings: &mut Findings) {
    // Scanners often state a few rows more than they store.
    if rows.saturating_add(1 + expected / 100) < expected {
        findings.damage(format_args!("an image on the page ends at row {rows} of {expected}"));
    } else if stream.filters().last() == Some(&Filter::DctDecode)
        && before_last_filter(stream).is_some_and(|file| jpeg::mend(&file).is_err())
    {
        findings.damage("an image on the page is cut short");
    }
}

/// A mask at its stated height, so that one that ends early is not stretched over its image.
fn whole_mask(alpha: LumaData, mask: &Stream<'_>, findings: &mut Findings) -> GreyPage {
    let (scale, mut alpha) = (alpha.scale_factors.1, grey(alpha));
    let rows = (alpha.height as f32 * scale).round() as u32;
    let expected = mask.dict().get("Height").unwrap_or(rows);
    check_rows(mask, rows, expected, findings);
    let height = (expected as f32 / scale).round() as u32;
    if rows < expected && check_room(alpha.width, height, 1).is_ok() {
        set_height(&mut alpha, height);
    }
    alpha
}

/// How many rows an image of under 8 bits a sample has data for. `hayro` makes up the rest in black.
fn packed_rows(stream: &Stream<'_>, image: &Image<'_, '_>) -> Option<u32> {
    let dict = stream.dict();
    let bits = dict.get::<u8>("BitsPerComponent").or_else(|| dict.get("BPC"));
    let bits = bits.filter(|&bits| bits < 8 && matches!(image, Image::Raster(_)))?;
    let space = dict.get::<Object<'_>>("ColorSpace").or_else(|| dict.get("CS"))?;
    let list = space.clone().into_array().unwrap_or_default();
    let family = space.into_name().or_else(|| list.iter::<Name<'_>>().next())?;
    let profile =
        |list: Array<'_>| list.iter::<Object<'_>>().nth(1)?.into_stream()?.dict().get("N");
    let components: u8 = match family.as_str() {
        "DeviceRGB" | "RGB" | "CalRGB" | "Lab" => 3,
        "DeviceCMYK" | "CMYK" => 4,
        "ICCBased" => profile(list)?,
        _ => 1,
    };
    let is_indexed = matches!(family.as_str(), "Indexed" | "I");
    match stream.filters().last() {
        Some(Filter::DctDecode | Filter::JpxDecode | Filter::Jbig2Decode) => return None,
        Some(Filter::CcittFaxDecode) if !is_indexed => return None,
        _ => {}
    }
    let (width, height) = (image.width(), image.height());
    let asked = ImageDecodeParams { is_indexed, width, height, ..ImageDecodeParams::default() };
    let decoded = stream.decoded_image(&asked).ok()?;
    let width = decoded.image_data.map_or(width, |coded| coded.width);
    let row_bytes = (u64::from(width) * u64::from(bits) * u64::from(components)).div_ceil(8);
    (decoded.data.len() as u64).checked_div(row_bytes)?.try_into().ok()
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
