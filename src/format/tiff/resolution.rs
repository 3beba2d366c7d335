//! The resolution that a directory states.

use super::directory::Directory;
use super::tag;
use crate::Resolution;

/// `None` where the tags are absent or hold what no page has, such as 1 x 1.
pub(super) fn stated_resolution(directory: &Directory) -> Option<Resolution> {
    let (x, y) = (directory.fraction(tag::X_RESOLUTION), directory.fraction(tag::Y_RESOLUTION));
    let scale = if directory.number(tag::RESOLUTION_UNIT) == Some(3) { 2.54 } else { 1.0 };
    let (x, y) = (x.or(y)? * scale, y.or(x)? * scale);
    let plausible = x.min(y) >= 20.0 && x.max(y) <= 8.0 * x.min(y);
    // 8 pixels and 15.4 rows to the millimetre are known everywhere as 204 and 391 to the inch.
    let x = if scale > 1.0 && (203.0..205.0).contains(&x) { 204.0 } else { x };
    Resolution::new(x.round() as u32, y.round() as u32).filter(|_| plausible)
}
