//! Where a sheet of any size goes on a fax page.

use super::error::{ComposeError, MAX_INCHES};
use crate::Resolution;
use crate::page::{Dimensions, FAX_WIDTH, FAX_WIDTHS};

/// A sheet that need shrink no more than this is not worth turning.
const TURN_BELOW_SCALE: f64 = 0.9;

/// The resolution of a picture that states none: square pixels, as wide as a fax machine's.
pub(crate) const SQUARE: Resolution = Resolution::new(204, 204).expect("204 is in range");

/// The width of the usual fax page in pixels of this resolution.
pub(super) fn page_width(resolution: Resolution) -> u32 {
    FAX_WIDTH * resolution.x() / Resolution::FINE.x()
}

/// The resolution that the page has as a fax, or `None` if it is not a fax page as it stands.
///
/// Programs tag fax pages with 200 x 200, 72 x 72 and worse, so only the pixels' shape counts. The
/// wider pages are also common sizes of picture, and must be tagged about right.
pub(super) fn fax_resolution(page: Dimensions) -> Option<Resolution> {
    let (x, y) = (page.resolution.x(), page.resolution.y());
    let nearest = match y * 100 / x {
        ..70 => Resolution::STANDARD,
        70..140 => Resolution::FINE,
        _ => Resolution::SUPERFINE,
    };
    let near = |stated: u32, standard: u32| stated.abs_diff(standard) * 100 <= standard * 3;
    let tagged_as_fax = near(x, nearest.x()) && near(y, nearest.y());
    let is_wide_fax = tagged_as_fax && FAX_WIDTHS.contains(&page.width);
    (page.width == FAX_WIDTH || is_wide_fax).then_some(nearest)
}

/// A size on paper, in inches.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sheet {
    pub width: f64,
    pub height: f64,
}

/// The pixels that a sheet takes in the middle of a page, which is as long as the sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Placement {
    /// Whether it is turned a quarter anticlockwise. The sizes are those after turning.
    pub turned: bool,
    pub width: u32,
    pub height: u32,
    pub page_width: u32,
    pub resolution: Resolution,
}

impl Sheet {
    pub fn of_pixels(width: u32, height: u32, resolution: Resolution) -> Self {
        Self {
            width: f64::from(width) / f64::from(resolution.x()),
            height: f64::from(height) / f64::from(resolution.y()),
        }
    }

    /// On a fax page of the usual width, turned if it is landscape and too wide.
    pub fn fit(self, resolution: Resolution) -> Placement {
        let page_width = page_width(resolution);
        if self.width > self.height && self.scale(page_width, resolution) < TURN_BELOW_SCALE {
            let turned = Self { width: self.height, height: self.width };
            Placement { turned: true, ..turned.fit_upright(page_width, resolution) }
        } else {
            self.fit_upright(page_width, resolution)
        }
    }

    /// At true size if the page is wide enough, and else shrunk to its width.
    pub fn fit_upright(self, page_width: u32, resolution: Resolution) -> Placement {
        let scale = self.scale(page_width, resolution);
        let shrunk = Self { width: self.width * scale, height: self.height * scale };
        Placement { page_width, ..shrunk.true_size(resolution) }
    }

    /// On a page of its own size.
    pub fn true_size(self, resolution: Resolution) -> Placement {
        let pixels = |inches: f64, dpi| ((inches * f64::from(dpi)).round() as u32).max(1);
        let (width, height) =
            (pixels(self.width, resolution.x()), pixels(self.height, resolution.y()));
        Placement { turned: false, width, height, page_width: width, resolution }
    }

    fn scale(self, page_width: u32, resolution: Resolution) -> f64 {
        (f64::from(page_width) / f64::from(resolution.x()) / self.width).min(1.0)
    }
}

impl Placement {
    /// Refuses a page too long to draw at a byte or more a pixel.
    pub fn check_length(self) -> Result<Self, ComposeError> {
        match self.height / self.resolution.y() {
            inches if inches > MAX_INCHES => Err(ComposeError::TooLong { inches }),
            _ => Ok(self),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Page;

    fn fitted(width: f64, height: f64, resolution: Resolution) -> (bool, u32, u32) {
        let placement = Sheet { width, height }.fit(resolution);
        assert_eq!(placement.page_width, 1728);
        (placement.turned, placement.width, placement.height)
    }

    #[test]
    fn a4_keeps_its_size_while_letter_and_legal_shrink_to_the_width() {
        assert_eq!(fitted(8.268, 11.693, Resolution::FINE), (false, 1687, 2292));
        assert_eq!(fitted(8.5, 11.0, Resolution::STANDARD), (false, 1728, 1074));
        assert_eq!(fitted(8.5, 14.0, Resolution::SUPERFINE), (false, 1728, 5455));
    }

    #[test]
    fn landscape_is_turned_only_when_it_is_too_wide() {
        assert_eq!(fitted(11.693, 8.268, Resolution::FINE), (true, 1687, 2292));
        assert_eq!(fitted(6.0, 3.0, Resolution::FINE), (false, 1224, 588));
        assert_eq!(fitted(8.5, 3.0, Resolution::FINE), (false, 1728, 586));
    }

    #[test]
    fn knows_a_fax_page_by_its_width_and_the_shape_of_its_pixels() {
        for (width, x, y, expected) in [
            (1728, 72, 72, Some(Resolution::FINE)),
            (1728, 200, 100, Some(Resolution::STANDARD)),
            (1728, 204, 392, Some(Resolution::SUPERFINE)),
            (2048, 200, 200, Some(Resolution::FINE)),
            (2432, 204, 98, Some(Resolution::STANDARD)),
            (2432, 300, 300, None),
            (2048, 204, 204, None),
            (1700, 204, 196, None),
        ] {
            let page = Page::blank(width, 1, Resolution::new(x, y).unwrap()).unwrap();
            assert_eq!(fax_resolution(page.dimensions()), expected, "{page:?}");
        }
    }
}
