//! Where a page goes on the paper.
//!
//! A fax is 215 mm wide, which is more than A4, and no printer inks its paper to the edge. So it is
//! the ink that has to fit, not the page: white borders may hang over, and the page is moved or
//! shrunk only as far as its ink demands.

use std::ops::Range;

use faxwright_drivers::printer::Margins;

use crate::format::printer::window;
use crate::station::paper::UNITS_PER_INCH;
use crate::{Orientation, Page, PageError, Resolution, compose};

/// A page shrinks to this much of its size to save a second sheet. A4 on Letter needs about 0.89.
const SLIGHTLY: f64 = 0.85;
/// What a long page repeats on its next sheet, in inches: enough for a whole line of print.
const OVERLAP: f64 = 0.4;

/// A rectangle of pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Area {
    x: Range<u32>,
    y: Range<u32>,
}

impl Area {
    fn size(&self) -> (u32, u32) {
        (self.x.end - self.x.start, self.y.end - self.y.start)
    }
}

/// One side of a piece of paper, in the printer's dots.
#[derive(Clone, Debug)]
pub(super) struct Canvas {
    size: (u32, u32),
    resolution: Resolution,
    printable: Area,
}

impl Canvas {
    /// The paper's size is in hundredths of a millimetre.
    pub(super) fn new(paper: (u32, u32), margins: Margins, resolution: Resolution) -> Self {
        let dots = |length: u32, dpi: u32| length * dpi / UNITS_PER_INCH;
        let between = |length: u32, before: u32, after: u32, dpi: u32| {
            let margin = |width: u32| (width * dpi).div_ceil(UNITS_PER_INCH);
            margin(before)..dots(length, dpi) - margin(after)
        };
        Self {
            size: (dots(paper.0, resolution.x()), dots(paper.1, resolution.y())),
            resolution,
            printable: Area {
                x: between(paper.0, margins.left, margins.right, resolution.x()),
                y: between(paper.1, margins.top, margins.bottom, resolution.y()),
            },
        }
    }

    pub(super) fn blank(&self) -> Result<Page, PageError> {
        Page::blank(self.size.0, self.size.1, self.resolution)
    }

    /// Dots for each pixel of the page at true size, across and down.
    fn dots_per_pixel(&self, page: &Page) -> (f64, f64) {
        let (ours, its) = (self.resolution, page.resolution());
        (ratio(ours.x(), its.x()), ratio(ours.y(), its.y()))
    }

    /// The largest scales at which this ink fits across and down.
    fn room_for(&self, page: &Page, ink: &Area) -> (f64, f64) {
        let (dots, room) = (self.dots_per_pixel(page), self.printable.size());
        (ratio(room.0, ink.size().0) / dots.0, ratio(room.1, ink.size().1) / dots.1)
    }
}

/// A page, and the part of it that each sheet shows.
pub(super) struct Layout {
    page: Page,
    /// Each part, and the place for it. Empty for a blank page.
    parts: Vec<(Area, Area)>,
}

impl Layout {
    pub(super) fn new(page: Page, canvas: &Canvas) -> Result<Self, PageError> {
        let page = if is_better_turned(&page, canvas) {
            page.oriented(Orientation::Anticlockwise)?
        } else {
            page
        };
        let parts = ink_of(&page).map(|ink| parts(&page, &ink, canvas)).unwrap_or_default();
        Ok(Self { page, parts })
    }

    pub(super) fn sheet_count(&self) -> usize {
        self.parts.len().max(1)
    }

    pub(super) fn sheet(&self, index: usize, canvas: &Canvas) -> Result<Page, PageError> {
        let Some((from, to)) = self.parts.get(index) else { return canvas.blank() };
        let part = window(&self.page, (from.x.start.into(), from.y.start.into()), from.size())?;
        let scaled = compose::rescale(&part, to.size().0, to.size().1, canvas.resolution)?;
        window(&scaled, (-i64::from(to.x.start), -i64::from(to.y.start)), canvas.size)
    }
}

/// A landscape page that would otherwise have to shrink a lot. A short fax is wide too, but fits.
fn is_better_turned(page: &Page, canvas: &Canvas) -> bool {
    let resolution = page.resolution();
    ratio(page.width(), resolution.x()) > ratio(page.height(), resolution.y())
        && ink_of(page).is_some_and(|ink| canvas.room_for(page, &ink).0 < SLIGHTLY)
}

fn parts(page: &Page, ink: &Area, canvas: &Canvas) -> Vec<(Area, Area)> {
    let (room, true_size) = (canvas.room_for(page, ink), canvas.dots_per_pixel(page));
    let widest = room.0.min(1.0);
    // For a page from larger paper, "slightly" counts from the size that matches the widths.
    let matched = (ratio(canvas.size.0, page.width()) / true_size.0).min(1.0);
    let fits_one_sheet = room.1 >= widest.min(SLIGHTLY * matched);
    let scale = if fits_one_sheet { widest.min(room.1) } else { widest };
    let (across, down) = (true_size.0 * scale, true_size.1 * scale);

    let centred = (f64::from(canvas.size.0) - f64::from(page.width()) * across) / 2.0;
    let x = place(&ink.x, across, centred, &canvas.printable.x);
    let part = |rows: Range<u32>, top_of_page: f64| {
        let y = place(&rows, down, top_of_page, &canvas.printable.y);
        (Area { x: ink.x.clone(), y: rows }, Area { x: x.clone(), y })
    };
    if fits_one_sheet {
        return vec![part(ink.y.clone(), 0.0)];
    }
    let rows_per_sheet = (f64::from(canvas.printable.size().1) / down) as u32;
    let overlap = (OVERLAP * f64::from(canvas.resolution.y()) / down).ceil() as u32;
    (ink.y.start..ink.y.end - overlap)
        .step_by((rows_per_sheet - overlap) as usize)
        .map(|top| part(top..ink.y.end.min(top + rows_per_sheet), f64::NEG_INFINITY))
        .collect()
}

/// Where these pixels go if pixel 0 goes to `origin`, moved as little as brings them within bounds.
fn place(pixels: &Range<u32>, dots_per_pixel: f64, origin: f64, bounds: &Range<u32>) -> Range<u32> {
    let length = (f64::from(pixels.end - pixels.start) * dots_per_pixel).round() as u32;
    let length = length.clamp(1, bounds.end - bounds.start);
    let start = (origin + f64::from(pixels.start) * dots_per_pixel).round() as u32;
    let start = start.clamp(bounds.start, bounds.end - length);
    start..start + length
}

/// The smallest rectangle around all black pixels.
fn ink_of(page: &Page) -> Option<Area> {
    let has_ink = |row: &[u8]| row.iter().any(|&byte| byte != 0);
    let (top, bottom) = (page.rows().position(has_ink)?, page.rows().rposition(has_ink)?);
    let mut columns = vec![0; page.stride()];
    for row in page.rows() {
        columns.iter_mut().zip(row).for_each(|(column, byte)| *column |= byte);
    }
    let first = columns.iter().position(|&byte| byte != 0)?;
    let last = columns.iter().rposition(|&byte| byte != 0)?;
    let left = first as u32 * 8 + columns[first].leading_zeros();
    let right = last as u32 * 8 + 8 - columns[last].trailing_zeros();
    Some(Area { x: left..right, y: top as u32..bottom as u32 + 1 })
}

fn ratio(a: u32, b: u32) -> f64 {
    f64::from(a) / f64::from(b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;
    use crate::station::Paper;

    fn canvas(paper: Paper) -> Canvas {
        let margins = Margins { left: 400, right: 400, top: 400, bottom: 1200 };
        Canvas::new(paper.size(), margins, Resolution::new(300, 300).unwrap())
    }

    /// A page with ink in two corners, `border` pixels in from its edges.
    fn lay_out(size: (u32, u32), resolution: Resolution, border: u32, paper: Paper) -> Layout {
        let mut page = Page::blank(size.0, size.1, resolution).unwrap();
        page.set_pixel(border, border, Colour::Black);
        page.set_pixel(size.0 - 1 - border, size.1 - 1 - border, Colour::Black);
        Layout::new(page, &canvas(paper)).unwrap()
    }

    /// The first part's scale across and down, in per cent.
    fn scale(layout: &Layout) -> (u32, u32) {
        let ((from, to), dots) = (&layout.parts[0], canvas(Paper::A4).dots_per_pixel(&layout.page));
        let per_cent = |to, from, dots: f64| (100.0 * ratio(to, from) / dots).round() as u32;
        (per_cent(to.size().0, from.size().0, dots.0), per_cent(to.size().1, from.size().1, dots.1))
    }

    #[test]
    fn a_letter_with_white_borders_keeps_its_size_and_its_place() {
        for (rows, resolution) in [(1146, Resolution::STANDARD), (2292, Resolution::FINE)] {
            let layout = lay_out((1728, rows), resolution, 196, Paper::A4);
            assert_eq!((layout.sheet_count(), scale(&layout)), (1, (100, 100)));
            assert_eq!(layout.parts[0].1.y.start, 196 * 300 / resolution.y());
        }
    }

    #[test]
    fn a4_inked_to_its_edges_shrinks_onto_one_sheet_of_letter() {
        let layout = lay_out((1728, 2330), Resolution::FINE, 0, Paper::Letter);
        assert_eq!((layout.sheet_count(), scale(&layout)), (1, (87, 87)));
    }

    #[test]
    fn a_long_page_goes_on_at_true_size_and_repeats_a_line() {
        let layout = lay_out((1728, 5000), Resolution::FINE, 100, Paper::A4);
        assert_eq!((layout.sheet_count(), scale(&layout)), (3, (100, 100)));
        assert_eq!(layout.parts[0].0.y.end - layout.parts[1].0.y.start, 79);
    }

    #[test]
    fn a3_shrinks_onto_one_sheet() {
        assert_eq!(lay_out((2432, 3241), Resolution::FINE, 0, Paper::Letter).sheet_count(), 1);
    }

    #[test]
    fn a_landscape_page_is_turned_but_a_short_fax_is_not() {
        assert_eq!(lay_out((2386, 1620), Resolution::FINE, 100, Paper::A4).page.width(), 1620);
        assert_eq!(lay_out((1728, 300), Resolution::FINE, 0, Paper::A4).page.width(), 1728);
    }

    #[test]
    fn every_inked_row_of_any_page_lands_inside_the_margins() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let mut up_to = |bits: u32| 1 + (random.u32(..1 << bits) >> random.u32(..bits));
            let (size, dpi) = ((up_to(12), up_to(14)), (up_to(11), up_to(11)));
            let paper = Paper::ALL[random.usize(..3)];
            let layout = lay_out(size, Resolution::new(dpi.0, dpi.1).unwrap(), 0, paper);
            let (Area { x, y }, mut covered) = (canvas(paper).printable, 0);
            for (from, to) in &layout.parts {
                assert!(from.y.start <= covered && from.x == (0..layout.page.width()));
                assert!(to.x.start >= x.start && to.x.end <= x.end);
                assert!(to.y.start >= y.start && to.y.end <= y.end);
                covered = from.y.end;
            }
            assert_eq!(covered, layout.page.height(), "{size:?} at {dpi:?}");
        }
    }
}
