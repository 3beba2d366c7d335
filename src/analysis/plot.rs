//! The picture of where a document's bits go.

use std::fmt::{self, Formatter};

use super::runs::{self, Histograms};
use super::svg::{self, Escaped, Frame, Scale, Spacing};
use super::{huffman, texture};
use crate::codec::{self, Coding, EncodeOptions};
use crate::{Colour, Page};

const WIDTH: f64 = 1200.0;
const HEIGHT: f64 = 720.0;
const TOP: f64 = 100.0;
const BOTTOM: f64 = 660.0;
const BLUE: &str = "#2b6cb0";
const ORANGE: &str = "#d95f02";

/// Rows are averaged in bands, so that the picture of a long document stays small.
const MOST_BANDS: usize = 1200;
/// Beyond this many pages, the lines between them would hide the chart.
const MOST_PAGES_MARKED: usize = 30;

/// The run-length histograms beside the standard's code lengths, and the bits per row down the
/// pages. As text it is an SVG file.
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    histograms: Histograms,
    /// The bits that each band takes in MH and in MMR.
    bands: Vec<[u64; 2]>,
    band_rows: u64,
    rows: u64,
    page_tops: Vec<u64>,
}

impl Plot {
    /// A plot of no pages yet.
    pub fn new(title: &str) -> Self {
        Self {
            title: title.into(),
            histograms: Histograms::default(),
            bands: Vec::new(),
            band_rows: 1,
            rows: 0,
            page_tops: Vec::new(),
        }
    }

    /// Adds a page below those before.
    pub fn add(&mut self, page: &Page) {
        self.histograms.count(page);
        self.page_tops.push(self.rows);
        let white = vec![0; page.stride()];
        for (above, row) in [&white[..]].into_iter().chain(page.rows()).zip(page.rows()) {
            let runs = runs::coloured_runs(row, page.width());
            let mh: u32 = runs.map(|(colour, run)| runs::mh_bits(colour, run)).sum();
            let mmr = mmr_bits(page, &[above, row]) - mmr_bits(page, &[above]);
            self.add_row([u64::from(mh + faxwright_tables::EOL.len), mmr]);
        }
    }

    fn add_row(&mut self, bits: [u64; 2]) {
        let sum = |bands: &[[u64; 2]]| [0, 1].map(|n| bands.iter().map(|band| band[n]).sum());
        if self.rows == MOST_BANDS as u64 * self.band_rows {
            self.bands = self.bands.chunks(2).map(sum).collect();
            self.band_rows *= 2;
        }
        match self.bands.get_mut((self.rows / self.band_rows) as usize) {
            Some(band) => *band = sum(&[*band, bits]),
            None => self.bands.push(bits),
        }
        self.rows += 1;
    }

    fn draw_runs(&self, f: &mut Formatter, colour: Colour, name: &str, left: f64) -> fmt::Result {
        let (histogram, figures) = (self.histograms.of(colour), self.histograms.statistics(colour));
        svg::text(f, (left, TOP - 32.0), HEADING, &format!("{} {name} runs", figures.runs))?;
        let (entropy, mh) = (figures.entropy, figures.mh_bits);
        svg::text(
            f,
            (left, TOP - 14.0),
            "",
            &format!("bits per run: entropy {entropy:.2}, MH {mh:.2}"),
        )?;

        let longest = histogram.keys().next_back().map_or(0, |&run| run).max(63);
        let most = f64::from(longest + 1);
        let x = Scale { from: left, to: left + 310.0, most, spacing: Spacing::Logarithmic };
        let most = histogram.values().fold(10, |most, &count| count.max(most)) as f64;
        let y = Scale { from: TOP + 240.0, to: TOP, most, spacing: Spacing::Logarithmic };
        let counts = Frame { x, y };
        counts.axes(f, "length in pixels", "runs")?;
        let bars = histogram.iter().map(|(&run, &count)| {
            let (run, count) = (f64::from(run), count as f64);
            [(run, 0.0), (run, count), (run + 1.0, count), (run + 1.0, 0.0)]
                .map(|(x, y)| counts.place(x, y))
        });
        // The stroke keeps a bar in sight where it is narrower than a pixel.
        svg::path(f, &format!(r#"fill="{BLUE}" stroke="{BLUE}" stroke-width="0.6""#), bars)?;

        let standard: Vec<_> =
            (0..=longest).map(|run| f64::from(runs::mh_bits(colour, run))).collect();
        let ideal: Vec<_> = histogram.values().map(huffman::information(figures.runs)).collect();
        let most = standard.iter().chain(&ideal).fold(0.0, |most, bits| bits.max(most)) + 1.0;
        let y = Scale { from: BOTTOM, to: BOTTOM - 220.0, most, spacing: Spacing::Linear };
        let lengths = Frame { x, y };
        lengths.axes(f, "length in pixels", "bits for a run")?;
        let steps = (0..).zip(standard).flat_map(|(run, bits)| {
            [run, run + 1].map(|edge| lengths.place(f64::from(edge), bits))
        });
        svg::path(f, &line(ORANGE), [steps])?;
        let dots = histogram
            .keys()
            .zip(ideal)
            .map(|(&run, bits)| [lengths.place(f64::from(run) + 0.5, bits); 2]);
        svg::path(f, &format!(r#"stroke="{BLUE}" stroke-width="3" stroke-linecap="round""#), dots)?;
        svg::text(f, (left, y.to - 32.0), HEADING, "Code lengths")?;
        key(f, (left, y.to - 14.0), ORANGE, "the standard's")?;
        key(f, (left + 130.0, y.to - 14.0), BLUE, "ideal for these runs")
    }

    fn draw_rows(&self, f: &mut Formatter, left: f64) -> fmt::Result {
        let spans = (0..)
            .step_by(self.band_rows as usize)
            .map(|top| [top, self.rows.min(top + self.band_rows)]);
        let bands: Vec<_> = spans
            .zip(&self.bands)
            .map(|([top, end], bits)| {
                ([top, end], bits.map(|bits| bits as f64 / (end - top) as f64))
            })
            .collect();
        let most = bands.iter().flat_map(|&(_, bits)| bits).fold(10.0, f64::max) * 1.05;
        let x = Scale { from: left, to: left + 280.0, most, spacing: Spacing::Linear };
        let most = self.rows.max(1) as f64;
        let frame = Frame { x, y: Scale { from: TOP, to: BOTTOM, most, spacing: Spacing::Linear } };
        svg::text(f, (left, TOP - 32.0), HEADING, "Bits per row")?;
        frame.axes(f, "bits", "rows from the top")?;
        for (index, colour, name) in [(0, ORANGE, "MH"), (1, BLUE, "MMR")] {
            let steps = bands
                .iter()
                .flat_map(|(span, bits)| span.map(|row| frame.place(bits[index], row as f64)));
            svg::path(f, &line(colour), [steps])?;
            key(f, (left + 70.0 * index as f64, TOP - 14.0), colour, name)?;
        }
        if (2..=MOST_PAGES_MARKED).contains(&self.page_tops.len()) {
            for (number, &top) in (1..).zip(&self.page_tops) {
                let y = frame.y.place(top as f64);
                svg::path(
                    f,
                    r##"stroke="#222" stroke-dasharray="4 3""##,
                    [[(x.from, y), (x.to, y)]],
                )?;
                svg::text(f, (x.to + 4.0, y + 11.0), "", &number.to_string())?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Plot {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" "#)?;
        writeln!(f, r#"viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="12">"#)?;
        writeln!(f, "<title>{}</title>", Escaped(&self.title))?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        svg::text(f, (20.0, 32.0), r#"font-size="18" font-weight="bold""#, &self.title)?;
        self.draw_runs(f, Colour::White, "white", 80.0)?;
        self.draw_runs(f, Colour::Black, "black", 480.0)?;
        self.draw_rows(f, 885.0)?;
        writeln!(f, "</svg>")
    }
}

const HEADING: &str = r#"font-size="14" font-weight="bold""#;

fn line(colour: &str) -> String {
    format!(r#"stroke="{colour}" fill="none" stroke-linejoin="round""#)
}

/// Says what a colour stands for.
fn key(f: &mut Formatter, (x, y): (f64, f64), colour: &str, name: &str) -> fmt::Result {
    svg::path(
        f,
        &format!(r#"stroke="{colour}" stroke-width="4""#),
        [[(x, y - 4.0), (x + 16.0, y - 4.0)]],
    )?;
    svg::text(f, (x + 21.0, y), "", name)
}

/// The bits of these rows in MMR, with the end mark, whose last bit is the stream's last 1.
fn mmr_bits(page: &Page, rows: &[&[u8]]) -> u64 {
    let options = EncodeOptions::new(Coding::Mmr);
    let stream = codec::encode(&texture::same_width(page, rows.concat()), &options);
    8 * stream.len() as u64 - stream.last().map_or(0, |byte| u64::from(byte.trailing_zeros()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resolution;

    #[test]
    fn the_bands_of_a_long_page_add_up_to_its_streams() {
        let mut page = Page::blank(200, 5001, Resolution::FINE).unwrap();
        (0..5001).for_each(|y| page.set_pixel(y * y % 300, y, Colour::Black));
        let mut plot = Plot::new("");
        plot.add(&page);
        assert_eq!((plot.bands.len(), plot.band_rows), (626, 8));
        for (index, coding, end_mark) in [(0, Coding::Mh, 72), (1, Coding::Mmr, 24)] {
            let bits: u64 = plot.bands.iter().map(|band| band[index]).sum();
            let stream = codec::encode(&page, &EncodeOptions::new(coding));
            assert_eq!((bits + end_mark).div_ceil(8), stream.len() as u64, "{coding}");
        }
    }
}
