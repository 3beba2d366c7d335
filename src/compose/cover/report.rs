//! The transmission report as a page to keep: its facts, and below them the first page of the fax.

use super::{
    BODY, FIRST_BASELINE, LAST_BASELINE, LEFT, Pen, RIGHT, Style, blank_sheet, lines, rule,
};
use crate::compose::rescale::rescale;
use crate::{Colour, Page, PageError, Resolution};

const TITLE: Style = Style { size: 22.0, ..BODY };
const FACTS: Style = Style { size: 10.0, ..BODY };
/// In points.
const LEADING: f32 = 14.0;
const VALUES: f32 = 160.0;
/// A long list of documents must leave room for the other facts, and for the page.
const MOST_LINES_A_FACT: usize = 6;

/// `facts` are names with their values.
pub(crate) fn report_page(facts: &[(&str, String)], first_page: &Page) -> Result<Page, PageError> {
    let mut page = blank_sheet(Resolution::SUPERFINE)?;
    Pen::new(TITLE, page.resolution()).write(
        &mut page,
        LEFT,
        FIRST_BASELINE,
        "Transmission report",
    );
    let (mut pen, mut baseline) = (Pen::new(FACTS, page.resolution()), FIRST_BASELINE + LEADING);
    rule(&mut page, baseline);
    baseline += LEADING / 2.0;
    for (name, value) in facts {
        pen.write(&mut page, LEFT, baseline + LEADING, name);
        let mut text = Vec::new();
        lines::wrap(&lines::unify_endings(value), FACTS, RIGHT - VALUES, |line| {
            text.push(line.to_owned())
        });
        if text.len() > MOST_LINES_A_FACT {
            text.splice(MOST_LINES_A_FACT - 1.., ["…".to_owned()]);
        }
        for (number, line) in (1_u8..).zip(&text) {
            pen.write(&mut page, VALUES, baseline + f32::from(number) * LEADING, line);
        }
        baseline += text.len().max(1) as f32 * LEADING;
    }
    rule(&mut page, baseline + LEADING);
    add_framed(&mut page, first_page, baseline + 2.0 * LEADING)?;
    Ok(page)
}

/// Puts `picture` in the middle of what is left of the page below `top`, as large as fits.
fn add_framed(page: &mut Page, picture: &Page, top: f32) -> Result<(), PageError> {
    let (from, to) = (picture.resolution(), page.resolution());
    let points = |pixels: u32, dpi: u32| pixels as f32 * 72.0 / dpi as f32;
    let pixels = |points: f32, dpi: u32| ((points * dpi as f32 / 72.0) as u32).max(1);
    let (across, down) = (points(picture.width(), from.x()), points(picture.height(), from.y()));
    let scale = ((RIGHT - LEFT) / across).min((LAST_BASELINE - top) / down);
    let (width, height) = (pixels(across * scale, to.x()), pixels(down * scale, to.y()));
    let small = rescale(picture, width, height, to)?;
    let (left, top) = (pixels((LEFT + RIGHT - across * scale) / 2.0, to.x()), pixels(top, to.y()));
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let is_frame = x == 0 || x + 1 == width || y < 2 || y + 2 >= height;
        page.set_pixel(left + x, top + y, if is_frame { Colour::Black } else { small.pixel(x, y) });
    }
    Ok(())
}
