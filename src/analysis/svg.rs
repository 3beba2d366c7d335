//! Just enough SVG for a chart: scales, a frame with its axes, paths and text.

use std::fmt::{self, Display, Write};

/// Text for XML. What XML cannot hold at all becomes U+FFFD.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '\u{FFFE}' | '\u{FFFF}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ if character.is_control() => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(character),
        })
    }
}

/// Writes text with the given attributes.
pub fn text(f: &mut impl Write, (x, y): (f64, f64), attributes: &str, text: &str) -> fmt::Result {
    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#, Escaped(text))
}

/// Writes a path of strokes, each through its points, with the given attributes.
pub fn path<Stroke: IntoIterator<Item = (f64, f64)>>(
    f: &mut impl Write,
    attributes: &str,
    strokes: impl IntoIterator<Item = Stroke>,
) -> fmt::Result {
    write!(f, r#"<path {attributes} d=""#)?;
    for stroke in strokes {
        for (index, (x, y)) in stroke.into_iter().enumerate() {
            write!(f, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })?;
        }
    }
    writeln!(f, r#""/>"#)
}

/// Puts the values from 0 to `most` between two places in the picture.
#[derive(Clone, Copy)]
pub struct Scale {
    pub from: f64,
    pub to: f64,
    pub most: f64,
    pub spacing: Spacing,
}

#[derive(Clone, Copy)]
pub enum Spacing {
    Linear,
    /// By the logarithm of one more than the value, so that 0 has a place.
    Logarithmic,
}

impl Scale {
    pub fn place(&self, value: f64) -> f64 {
        let share = match self.spacing {
            Spacing::Linear => value / self.most,
            Spacing::Logarithmic => value.ln_1p() / self.most.ln_1p(),
        };
        self.from + share * (self.to - self.from)
    }

    /// Round values, far enough apart for their labels.
    fn ticks(&self) -> Vec<u64> {
        let round = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
        let fits = |&value: &u64| value as f64 <= self.most;
        match self.spacing {
            Spacing::Linear => {
                let wide = |&step: &u64| (self.place(step as f64) - self.from).abs() >= 40.0;
                let step = round.into_iter().find(wide).unwrap_or(u64::MAX);
                (0..).map(|n: u64| n.saturating_mul(step)).take_while(fits).collect()
            }
            Spacing::Logarithmic => {
                [0].into_iter().chain(round.step_by(3)).take_while(fits).collect()
            }
        }
    }
}

/// The part of the picture that one chart takes.
pub struct Frame {
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    pub fn place(&self, x: f64, y: f64) -> (f64, f64) {
        (self.x.place(x), self.y.place(y))
    }

    /// Writes the grid, the numbers beside it and the names of the axes.
    pub fn axes(&self, f: &mut impl Write, x_name: &str, y_name: &str) -> fmt::Result {
        let (left, right) = (self.x.from, self.x.to);
        let (top, bottom) = (self.y.from.min(self.y.to), self.y.from.max(self.y.to));
        let grid = r##"stroke="#ddd""##;
        for tick in self.x.ticks() {
            let x = self.x.place(tick as f64);
            path(f, grid, [[(x, top), (x, bottom)]])?;
            text(f, (x, bottom + 15.0), r#"text-anchor="middle""#, &tick.to_string())?;
        }
        for tick in self.y.ticks() {
            let y = self.y.place(tick as f64);
            path(f, grid, [[(left, y), (right, y)]])?;
            text(f, (left - 5.0, y + 4.0), r#"text-anchor="end""#, &tick.to_string())?;
        }
        let corners = [(left, top), (left, bottom), (right, bottom)];
        path(f, r##"stroke="#666" fill="none""##, [corners])?;
        text(f, ((left + right) / 2.0, bottom + 32.0), r#"text-anchor="middle""#, x_name)?;
        let turned = r#"text-anchor="middle" transform="rotate(-90)""#;
        text(f, (-(top + bottom) / 2.0, left - 52.0), turned, y_name)
    }
}
