//! The cover page, and two things that are set in its style.

mod continuation;
mod report;

use super::fonts::{Typeface, runs_leftwards};
use super::lettering::{Pen, Style, missing_characters};
use super::text::{blank_sheet, lines};
use super::{ComposeError, ComposeWarning, Header};
use crate::{Colour, Page, Resolution};
pub(crate) use report::report_page;

const TITLE: Style = Style::new(Typeface::Proportional, 44.0);
const BODY: Style = Style::new(Typeface::Proportional, 12.0);
/// In points from the top left corner.
const LEFT: f32 = 72.0;
const VALUES: f32 = 150.0;
const RIGHT: f32 = 538.0;
const TITLE_BASELINE: f32 = 112.0;
const FIRST_BASELINE: f32 = 72.0;
const LAST_BASELINE: f32 = 730.0;
const LEADING: f32 = 18.0;

/// What a cover page says. Whatever is empty is left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// Whom the fax is for.
    pub to: String,
    /// Whom it is from. If empty, the name in the [`Header`] is used.
    pub from: String,
    /// What it is about.
    pub subject: String,
    /// A message of any length.
    pub note: String,
}

/// One line of the cover, from the top down.
enum Line {
    Field { label: &'static str, value: String },
    Rule,
    Note(String),
}

impl Cover {
    /// What will not come out as it was typed.
    pub fn warnings(&self) -> Vec<ComposeWarning> {
        Vec::from_iter(missing_characters([&*self.to, &*self.from, &*self.subject, &*self.note]))
    }

    /// The cover of a fax with this many other pages. Only a long note takes more than one page.
    pub(crate) fn pages(
        &self,
        header: &Header,
        pages_following: usize,
        resolution: Resolution,
    ) -> Result<Vec<Page>, ComposeError> {
        let below_title = TITLE_BASELINE + LEADING;
        let capacity = |top: f32| ((LAST_BASELINE - top) / LEADING) as usize + 1;
        // The count of pages takes one line whatever it is.
        let overflow = self.lines(header, 0).len().saturating_sub(capacity(below_title));
        let count = 1 + overflow.div_ceil(capacity(FIRST_BASELINE));
        let mut lines = self.lines(header, count + pages_following).into_iter();

        let (mut pages, mut pen) = (Vec::new(), Pen::new(BODY, resolution));
        for index in 0..count {
            let mut page = blank_sheet(resolution)?;
            if index == 0 {
                Pen::new(TITLE, resolution).write(&mut page, LEFT - 4.0, TITLE_BASELINE, "Fax");
            }
            let top = if index == 0 { below_title } else { FIRST_BASELINE };
            for (number, line) in lines.by_ref().take(capacity(top)).enumerate() {
                let baseline = top + number as f32 * LEADING;
                match line {
                    Line::Field { label, value } => {
                        pen.write(&mut page, LEFT, baseline, label);
                        pen.write(&mut page, VALUES, baseline, &value);
                    }
                    Line::Rule => rule(&mut page, baseline - BODY.size / 3.0),
                    Line::Note(text) if runs_leftwards(&text) => {
                        pen.write(&mut page, RIGHT - BODY.width(&text), baseline, &text);
                    }
                    Line::Note(text) => pen.write(&mut page, LEFT, baseline, &text),
                }
            }
            pages.push(page);
        }
        Ok(pages)
    }

    fn lines(&self, header: &Header, total_pages: usize) -> Vec<Line> {
        let from = if self.from.is_empty() { &header.name } else { &self.from };
        let gap = || Line::Note(String::new());
        let mut all = vec![Line::Rule, gap()];
        for (mut label, value) in [
            ("To:", &self.to),
            ("Fax:", &header.number),
            ("From:", from),
            ("Reply to:", &header.ident),
            ("Date:", &header.local_time()),
            ("Pages:", &format!("{total_pages}, including this cover")),
            ("Subject:", &self.subject),
        ] {
            lines::wrap(lines::unify_endings(value).trim(), BODY, RIGHT - VALUES, |value| {
                all.push(Line::Field { label: std::mem::take(&mut label), value: value.into() });
            });
        }
        all.extend([gap(), Line::Rule, gap()]);
        lines::wrap(lines::unify_endings(&self.note).trim_end(), BODY, RIGHT - LEFT, |text| {
            all.push(Line::Note(text.into()));
        });
        all
    }
}

/// A line one point thick across the page.
fn rule(page: &mut Page, top: f32) {
    let (across, down) = (page.resolution().x(), page.resolution().y());
    let pixels = |points: f32, dpi: u32| (points * dpi as f32 / 72.0).round() as u32;
    for y in (pixels(top, down)..).take(pixels(1.0, down).max(1) as usize) {
        (pixels(LEFT, across)..pixels(RIGHT, across))
            .for_each(|x| page.set_pixel(x, y, Colour::Black));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_note_runs_on_to_more_pages() {
        for (lines, expected) in [(0, 1), (27, 1), (28, 2), (64, 2), (65, 3)] {
            let cover = Cover { note: "A line.\n".repeat(lines), ..Cover::default() };
            let pages = cover.pages(&Header::now(), 1, Resolution::STANDARD).unwrap();
            assert_eq!(pages.len(), expected, "{lines} lines");
            assert!(pages.iter().all(|page| !page.is_blank()));
        }
    }
}
