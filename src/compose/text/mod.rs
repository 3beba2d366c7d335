//! Plain text, typed on Letter-length pages, which also print whole on A4.

mod encoding;
pub(super) mod lines;

use super::error::{ComposeError, ComposeWarning};
use super::fit::page_width;
use super::fonts::{Typeface, runs_leftwards};
use super::lettering::{Pen, Style, missing_characters};
use super::remark::Composed;
use crate::limits::MAX_PAGES;
use crate::{Page, PageError, Resolution};

/// About 3,000 full pages.
const MAX_BYTES: usize = 16 << 20;
const STYLE: Style = Style::new(Typeface::Typewriter, 10.0);
const COLUMNS: f32 = 80.0;
const LINES_PER_PAGE: usize = 60;
/// In points.
const LEADING: f32 = 11.75;
const LEFT: f32 = 64.0;
const FIRST_BASELINE: f32 = 54.0;

/// Formats that are written in text, but whose source nobody means to fax.
const MARKUP: [(&str, &str); 6] = [
    ("%!ps", "PostScript"),
    ("{\\rtf", "RTF"),
    ("<!doctype html", "HTML"),
    ("<html", "HTML"),
    ("<!doctype svg", "SVG"),
    ("<svg", "SVG"),
];

pub(super) struct Text {
    /// The lines of each page, wrapped already and joined by line feeds.
    pages: Vec<String>,
    is_guessed: bool,
}

pub(super) fn is_text(bytes: &[u8]) -> bool {
    encoding::decode(bytes).is_some()
}

/// A white page of Letter length.
pub(super) fn blank_sheet(resolution: Resolution) -> Result<Page, PageError> {
    Page::blank(page_width(resolution), 11 * resolution.y(), resolution)
}

impl Text {
    pub fn open(bytes: &[u8]) -> Result<Self, ComposeError> {
        if bytes.len() > MAX_BYTES {
            return Err(ComposeError::TooLarge(format!("a text of over {} MiB", MAX_BYTES >> 20)));
        }
        let decoded = encoding::decode(bytes).ok_or(ComposeError::Unsupported("binary"))?;
        if let Some(name) = markup(&decoded.text) {
            return Err(ComposeError::Unsupported(name));
        }

        // Half a column spare, so that rounding cannot wrap a full line.
        let width = (COLUMNS + 0.5) * STYLE.advance(' ');
        let mut pages: Vec<String> = Vec::new();
        for section in lines::unify_endings(&decoded.text).split('\x0C') {
            // The line feed that often follows a form feed only ends that line.
            let after_feed = section.strip_prefix('\n').filter(|_| !pages.is_empty());
            let mut page = (String::new(), 0);
            lines::wrap(after_feed.unwrap_or(section).trim_end(), STYLE, width, |line| {
                page.0.push_str(line);
                page.0.push('\n');
                page.1 += 1;
                if page.1 == LINES_PER_PAGE {
                    keep(&mut pages, std::mem::take(&mut page).0);
                }
            });
            keep(&mut pages, page.0);
            if pages.len() > MAX_PAGES as usize {
                return Err(ComposeError::TooManyPages);
            }
        }
        Ok(Self { pages, is_guessed: decoded.is_guessed })
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    pub fn page(&self, index: usize, resolution: Resolution) -> Result<Composed, ComposeError> {
        let text = self.pages[index].as_str();
        let (mut page, mut pen) = (blank_sheet(resolution)?, Pen::new(STYLE, resolution));
        for (number, line) in text.lines().enumerate() {
            let indent = if runs_leftwards(line) {
                COLUMNS * STYLE.advance(' ') - STYLE.width(line)
            } else {
                0.0
            };
            pen.write(&mut page, LEFT + indent, FIRST_BASELINE + number as f32 * LEADING, line);
        }
        let guess =
            (self.is_guessed && !text.is_ascii()).then_some(ComposeWarning::AssumedWindows1252);
        Ok(Composed::new(page, guess.into_iter().chain(missing_characters([text]))))
    }
}

/// The format's name, if the text is in one of [`MARKUP`].
fn markup(text: &str) -> Option<&'static str> {
    // Drivers for Windows put Ctrl-D before PostScript.
    let mut rest = text.trim_start_matches('\x04').trim_start();
    while let Some((_, after)) = [("<?xml", "?>"), ("<!--", "-->")]
        .iter()
        .find_map(|(opening, closing)| rest.strip_prefix(opening)?.split_once(closing))
    {
        rest = after.trim_start();
    }
    let opens = |mark: &str| rest.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
    MARKUP.iter().find(|(mark, _)| opens(mark)).map(|&(_, name)| name)
}

/// A page with nothing on it is not worth the time on the line.
fn keep(pages: &mut Vec<String>, page: String) {
    if !page.trim().is_empty() {
        pages.push(page);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pages(text: &str) -> Vec<String> {
        Text::open(text.as_bytes()).unwrap().pages
    }

    #[test]
    fn a_form_feed_starts_a_page_but_never_makes_a_blank_one() {
        assert_eq!(pages("\x0Cone\n\x0C\ntwo\x0C\x0Cthree\n\x0C\n"), ["one\n", "two\n", "three\n"]);
        assert_eq!(pages(&("line\n".repeat(60) + "\x0Cnext")).len(), 2);
    }

    #[test]
    fn a_page_holds_sixty_lines_of_eighty_columns() {
        let line = "x".repeat(80) + "\n";
        assert_eq!(pages(&line.repeat(61)), [line.repeat(60), line]);
    }
}
