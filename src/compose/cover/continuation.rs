//! The notice on a fax that goes on in a second call, and so arrives without its cover.

use super::{BODY, Cover, LEADING, LEFT, Pen, RIGHT, lines};
use crate::{Page, PageError};

/// An addressee that takes more is a whole address, and its start will do.
const MOST_LINES: usize = 3;

impl Cover {
    /// The page with the addressee in new rows above it, if the cover names one.
    pub(crate) fn add_continuation_to(&self, page: Page) -> Result<Page, PageError> {
        let to = self.to.split_whitespace().collect::<Vec<_>>().join(" ");
        if to.is_empty() {
            return Ok(page);
        }
        let (notice, mut text) = (format!("Continued from an earlier call. To: {to}"), Vec::new());
        lines::wrap(&notice, BODY, RIGHT - LEFT, |line| text.push(line.to_owned()));
        text.truncate(MOST_LINES);
        let (width, resolution) = (page.width(), page.resolution());
        let points = (text.len() as f32 + 0.5) * LEADING;
        let mut strip =
            Page::blank(width, (points * resolution.y() as f32 / 72.0) as u32, resolution)?;
        let mut pen = Pen::new(BODY, resolution);
        for (number, line) in (1_u8..).zip(&text) {
            pen.write(&mut strip, LEFT, f32::from(number) * LEADING, line);
        }
        let height = strip.height() + page.height();
        Page::from_packed(width, height, resolution, [strip.data(), page.data()].concat())
    }
}
