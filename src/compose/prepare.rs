//! Any raster becomes a fax page.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};

use super::error::{ComposeError, ComposeWarning};
use super::fit::{Placement, SQUARE, Sheet, fax_resolution};
use super::options::{ComposeOptions, Mode};
use super::remark::Composed;
use super::rescale::place;
use super::{dither, threshold};
use crate::page::{Dimensions, FAX_WIDTH, GreyPage, Raster, limits};
use crate::{Orientation, Page, PageError, Resolution};

/// Fits a raster to a fax page and makes it black and white. A fax page passes pixel for pixel,
/// unless another resolution is asked for.
pub(crate) fn prepare(raster: Raster, options: &ComposeOptions) -> Result<Composed, ComposeError> {
    match raster {
        Raster::Grey(grey) if !options.exact && !is_black_and_white(&grey) => {
            fit_grey(grey, options)
        }
        raster => {
            let Composed { page, remarks } = to_bilevel(raster, options)?;
            let page = match passing_resolution(page.dimensions(), options) {
                Some(resolution) => page.with_resolution(resolution),
                None => fit_bilevel(page, options)?,
            };
            Ok(Composed { page, remarks })
        }
    }
}

/// Makes a raster black and white on its own pixel grid.
pub(crate) fn to_bilevel(
    raster: Raster,
    options: &ComposeOptions,
) -> Result<Composed, ComposeError> {
    match raster {
        Raster::Bilevel(page) => Ok(Composed::new(page, None)),
        Raster::Grey(grey) => {
            limits::check_size(grey.width, grey.height)?;
            Method::of(&grey, options).apply(&grey)
        }
    }
}

/// How one picture becomes black and white.
#[derive(Clone, Copy, PartialEq)]
enum Method {
    Fixed(u8),
    Adaptive,
    AdaptiveWithPhotographs,
    Dither,
}

impl Method {
    fn of(grey: &GreyPage, options: &ComposeOptions) -> Self {
        match (options.threshold, options.mode) {
            (Some(level), _) => Self::Fixed(level),
            _ if is_black_and_white(grey) => Self::Fixed(u8::MAX),
            (None, Mode::Auto) if threshold::looks_like_photograph(grey) => Self::Dither,
            (None, Mode::Auto) if threshold::bears_photographs(grey) => {
                Self::AdaptiveWithPhotographs
            }
            (None, Mode::Auto | Mode::Text) => Self::Adaptive,
            (None, Mode::Photo) => Self::Dither,
        }
    }

    fn apply(self, grey: &GreyPage) -> Result<Composed, ComposeError> {
        let packed = match self {
            Self::Fixed(level) => threshold::fixed(grey, level),
            Self::Adaptive => threshold::adaptive(grey),
            Self::AdaptiveWithPhotographs => threshold::adaptive_with_photographs(grey),
            Self::Dither => dither::diffuse(grey),
        };
        let loses_shades = self == Self::Adaptive && threshold::loses_shades(grey, &packed);
        let resolution = grey.resolution.unwrap_or(SQUARE);
        let page = Page::from_packed(grey.width, grey.height, resolution, packed)?;
        Ok(Composed::new(page, loses_shades.then_some(ComposeWarning::ShadesLost)))
    }
}

/// Converts a page to the width and resolution that a far end can take, in true proportions and
/// never cropped. A narrower page is centred.
pub(crate) fn conform(page: &Page, width: u32, resolution: Resolution) -> Result<Page, PageError> {
    let own = fax_resolution(page.dimensions()).unwrap_or(page.resolution());
    place(page, Sheet::of_pixels(page.width(), page.height(), own).fit_upright(width, resolution))
}

/// The width and height at which to draw a sheet in grey, before it is turned.
fn drawing_size(placement: Placement, options: &ComposeOptions) -> (u32, u32) {
    // A pale rule fades away in rows as coarse as standard's, but survives halving once it is black.
    let is_coarse = placement.resolution == Resolution::STANDARD && options.mode != Mode::Photo;
    before_turning(placement, if is_coarse { placement.height * 2 } else { placement.height })
}

fn before_turning(placement: Placement, height: u32) -> (u32, u32) {
    if placement.turned { (height, placement.width) } else { (placement.width, height) }
}

fn turn_and_place(mut page: Page, placement: Placement) -> Result<Page, ComposeError> {
    if placement.turned {
        page = page.oriented(Orientation::Anticlockwise)?;
    }
    Ok(place(&page, placement)?)
}

fn is_black_and_white(grey: &GreyPage) -> bool {
    grey.pixels.iter().all(|&pixel| pixel == 0 || pixel == u8::MAX)
}

/// The resolution that [`prepare`] gives a black and white page, if it leaves the pixels as they are.
pub(crate) fn passing_resolution(page: Dimensions, options: &ComposeOptions) -> Option<Resolution> {
    if options.exact {
        let untagged_fax = page.width == FAX_WIDTH && page.resolution == SQUARE;
        let own = if untagged_fax { Resolution::FINE } else { page.resolution };
        return Some(options.resolution.unwrap_or(own));
    }
    fax_resolution(page).filter(|&own| options.resolution.is_none_or(|wanted| wanted == own))
}

fn fit_bilevel(mut page: Page, options: &ComposeOptions) -> Result<Page, PageError> {
    if let Some((own, wanted)) = fax_resolution(page.dimensions()).zip(options.resolution) {
        return conform(&page, page.width() * wanted.x() / own.x(), wanted);
    }
    let sheet = Sheet::of_pixels(page.width(), page.height(), credible(page.resolution()));
    let placement = sheet.fit(options.resolution_or_fine());
    if placement.turned {
        page = page.oriented(Orientation::Anticlockwise)?;
    }
    place(&page, placement)
}

fn fit_grey(grey: GreyPage, options: &ComposeOptions) -> Result<Composed, ComposeError> {
    limits::check_size(grey.width, grey.height)?;
    let sheet = Sheet::of_pixels(grey.width, grey.height, grey.resolution.map_or(SQUARE, credible));
    let placement = sheet.fit(options.resolution_or_fine()).check_length()?;
    let mut drawn = resize(&grey, drawing_size(placement, options))?;
    let (method, size) = (Method::of(&drawn, options), before_turning(placement, placement.height));
    // Dots would not survive halving.
    if matches!(method, Method::Dither | Method::AdaptiveWithPhotographs)
        && size != (drawn.width, drawn.height)
    {
        drawn = resize(&grey, size)?;
    }
    drop(grey);
    let Composed { page, remarks } = method.apply(&drawn)?;
    Ok(Composed { page: turn_and_place(page, placement)?, remarks })
}

/// Programs that know no resolution write 1 x 1 and the like, which would blow a stamp up to a page.
fn credible(resolution: Resolution) -> Resolution {
    if resolution.x().min(resolution.y()) < 36 { SQUARE } else { resolution }
}

pub(super) fn resize(
    grey: &GreyPage,
    (width, height): (u32, u32),
) -> Result<GreyPage, ComposeError> {
    let failed = |error: &dyn std::error::Error| ComposeError::BadPicture(error.to_string());
    let source = TypedImageRef::<U8>::from_buffer(grey.width, grey.height, &grey.pixels)
        .map_err(|error| failed(&error))?;
    let mut pixels = vec![0; width as usize * height as usize];
    let mut resized =
        TypedImage::from_buffer(width, height, &mut pixels).map_err(|error| failed(&error))?;
    // Lanczos is sharper, but its halos around print pass for brighter paper.
    let filter = ResizeOptions::new().resize_alg(ResizeAlg::Convolution(FilterType::CatmullRom));
    // The untyped call would compile the filter for thirteen kinds of pixel.
    Resizer::new().resize_typed(&source, &mut resized, &filter).map_err(|error| failed(&error))?;
    Ok(GreyPage { width, height, pixels, resolution: None })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;

    fn framed(width: u32, height: u32, resolution: Resolution) -> Page {
        let mut page = Page::blank(width, height, resolution).unwrap();
        for (x, y) in [(0, 0), (width - 1, 0), (0, height - 1), (width - 1, height - 1)] {
            page.set_pixel(x, y, Colour::Black);
        }
        page
    }

    #[test]
    fn an_a3_page_shrinks_whole_for_an_a4_machine_at_standard_resolution() {
        let page = conform(&framed(2432, 1000, Resolution::FINE), 1728, Resolution::STANDARD);
        assert_eq!(page, Ok(framed(1728, 355, Resolution::STANDARD)));
    }

    #[test]
    fn a_page_that_already_conforms_is_unchanged() {
        for width in [1728, 2048, 2432] {
            let page = framed(width, 1001, Resolution::SUPERFINE);
            assert_eq!(conform(&page, width, Resolution::SUPERFINE), Ok(page));
        }
    }

    #[test]
    fn a_narrow_page_is_centred_on_a_wide_one() {
        let page = conform(&framed(1728, 9, Resolution::FINE), 2048, Resolution::FINE).unwrap();
        assert_eq!((page.width(), page.height()), (2048, 9));
        assert_eq!([page.pixel(160, 0), page.pixel(1887, 8)], [Colour::Black; 2]);
    }
}
