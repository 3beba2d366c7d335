//! The largest page and document that are accepted.
//!
//! They stand well above real use: an A0 drawing at 600 dpi is 19,866 x 28,087 pixels.

use super::PageError;
pub use super::maxima::{MAX_HEIGHT, MAX_PAGES, MAX_PIXELS, MAX_WIDTH};

/// Checks a size that a file claims, before anything is allocated for it.
pub(crate) fn check_size(width: u32, height: u32) -> Result<(), PageError> {
    if width == 0 || height == 0 {
        Err(PageError::Empty { width, height })
    } else if width > MAX_WIDTH || height > max_height(width) {
        Err(PageError::TooLarge { width, height })
    } else {
        Ok(())
    }
}

/// The most rows that a page of this width may have.
pub(crate) fn max_height(width: u32) -> u32 {
    (MAX_PIXELS / u64::from(width.max(1))).min(MAX_HEIGHT.into()) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passes_an_a0_drawing_at_600_dpi_either_way_up() {
        assert_eq!(check_size(19_866, 28_087), Ok(()));
        assert_eq!(check_size(28_087, 19_866), Ok(()));
    }

    #[test]
    fn refuses_each_limit_on_its_own() {
        for (width, height) in [(MAX_WIDTH + 1, 1), (1, MAX_HEIGHT + 1), (40_000, 40_000)] {
            assert_eq!(check_size(width, height), Err(PageError::TooLarge { width, height }));
        }
    }
}
