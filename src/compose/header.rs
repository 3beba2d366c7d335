//! The line above each page that says who sent it, to whom and when.

use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use unicode_normalization::UnicodeNormalization;

use super::ComposeWarning;
use super::fonts::Typeface;
use super::lettering::{Pen, Style, missing_characters};
use super::text::lines::first_beyond;
use crate::{Page, PageError, Resolution};

const STYLE: Style = Style::new(Typeface::Proportional, 9.0);
/// Narrower letters than this no longer read on a fax.
const TIGHTEST_STRETCH: f32 = 0.6;
/// In points. The margin keeps the line clear of the edge that a printer cannot reach.
const HEIGHT: u32 = 18;
const BASELINE: f32 = 13.0;
const MARGIN: f32 = 20.0;
const GAP: &str = "    ";
/// A file may claim any resolution, and the letters must not grow without end.
const MAX_DPI: u32 = 1200;

/// What the header line says. Whatever is empty is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// When the fax is sent. It is shown in the local time zone.
    pub time: SystemTime,
    /// The sender's fax number.
    pub ident: String,
    /// The sender's name.
    pub name: String,
    /// The number dialled.
    pub number: String,
}

impl Header {
    /// A header with the present time and nothing else.
    pub fn now() -> Self {
        let none = String::new;
        Self { time: SystemTime::now(), ident: none(), name: none(), number: none() }
    }

    /// What will not come out as it was typed.
    pub fn warnings(&self) -> Vec<ComposeWarning> {
        Vec::from_iter(missing_characters([&*self.ident, &*self.name, &*self.number]))
    }

    /// The page with the line in new rows above it. Pages are numbered from 1.
    pub(crate) fn add_to(
        &self,
        page: &Page,
        number: usize,
        total: usize,
    ) -> Result<Page, PageError> {
        let own = page.resolution();
        let resolution = Resolution::new(own.x().min(MAX_DPI), own.y().min(MAX_DPI)).unwrap_or(own);
        let mut strip = Page::blank(page.width(), (HEIGHT * resolution.y()).div_ceil(72), own)?;
        let room = page.width() as f32 * 72.0 / resolution.x() as f32 - 2.0 * MARGIN;

        let mut left = join([&self.local_time(), &self.ident, &self.name]);
        let to = if self.number.is_empty() { String::new() } else { format!("To {}", self.number) };
        let right = join([&to, &format!("Page {number} of {total}")]);
        let needed = STYLE.width(&left) + STYLE.width(GAP) + STYLE.width(&right);
        let style = Style { stretch: (room / needed).clamp(TIGHTEST_STRETCH, 1.0), ..STYLE };
        let right_start = room - style.width(&right);
        if let Some(end) = first_beyond(&left, style, right_start - style.width("… ")) {
            left.replace_range(end.., "…");
        }
        let mut pen = Pen::new(style, resolution);
        pen.write(&mut strip, MARGIN, BASELINE, &left);
        pen.write(&mut strip, MARGIN + right_start, BASELINE, &right);

        let height = strip.height() + page.height();
        Page::from_packed(page.width(), height, own, [strip.data(), page.data()].concat())
    }

    pub(super) fn local_time(&self) -> String {
        let time = Timestamp::try_from(self.time).unwrap_or_default();
        TimeZone::system().to_datetime(time).strftime("%Y-%m-%d %H:%M").to_string()
    }
}

/// The fields that are not empty, on one line. Each keeps its place, whichever way it runs.
fn join<const N: usize>(fields: [&str; N]) -> String {
    let fields = fields.map(|field| field.trim().replace(char::is_whitespace, " "));
    fields
        .into_iter()
        .filter(|field| !field.is_empty())
        .map(|field| if field.is_ascii() { field } else { format!("\u{2068}{field}\u{2069}") })
        .collect::<Vec<_>>()
        .join(GAP)
        .nfc()
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;

    #[test]
    fn an_endless_name_leaves_the_page_number_as_it_was() {
        let page = Page::blank(1728, 1, Resolution::FINE).unwrap();
        let right_end = |name: &str| {
            let headed =
                Header { name: name.repeat(300), ..Header::now() }.add_to(&page, 2, 3).unwrap();
            headed.rows().flat_map(|row| row[198..].to_vec()).collect::<Vec<u8>>()
        };
        assert!(right_end("W").iter().any(|&byte| byte != 0));
        assert_eq!(right_end("W"), right_end("x\n"));
    }

    #[test]
    fn fits_above_a_page_of_any_shape() {
        for (width, dpi) in [(1, 1), (9, 65_535), (300, 72), (2432, 204)] {
            let mut page = Page::blank(width, 2, Resolution::new(dpi, dpi).unwrap()).unwrap();
            page.set_pixel(0, 0, Colour::Black);
            let headed = Header::now().add_to(&page, 1, 1).unwrap();
            assert!(headed.height() > 2 && headed.data().ends_with(page.data()));
        }
    }
}
