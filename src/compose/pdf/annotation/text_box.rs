//! Sets text in a box. What would not fit is made smaller, since a fax cannot be scrolled.

use hayro_interpret::hayro_syntax::content::TypedIter;
use hayro_interpret::hayro_syntax::content::ops::TypedInstruction;
use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::kurbo::{Point, Rect};

use super::sketch::Sketch;
use super::values;
use crate::compose::fonts::{Look, Typeface, runs_leftwards};
use crate::compose::lettering::Style;
use crate::compose::raster::Rgba;
use crate::compose::text::lines;

/// Sizes in points: where none is stated, and the least that a fax can show.
pub(super) const USUAL: f32 = 12.0;
pub(super) const SMALLEST: f32 = 4.5;
/// From one baseline to the next, as a share of the size.
pub(super) const LEADING: f32 = 1.1;
/// Letters are narrowed this far before they are made smaller.
const NARROWEST: f32 = 0.85;

/// How an annotation wants its text written.
#[derive(Clone, Copy)]
pub(super) struct Writing {
    pub typeface: Typeface,
    /// `None` to suit the box.
    pub size: Option<f32>,
    pub colour: Rgba,
    /// The share of the spare room that is left of the text.
    pub alignment: Option<f64>,
}

impl Writing {
    /// From a default appearance such as `/Helv 10 Tf 0 g`, and a quadding.
    pub fn new(instructions: &str, quadding: Option<u8>, form: &Dict<'_>) -> Self {
        let alignment = quadding
            .filter(|&quadding| quadding > 0)
            .map(|quadding| f64::from(quadding.min(2)) / 2.0);
        let mut writing = Self {
            typeface: Typeface::Standard(Look::default()),
            size: None,
            colour: Rgba::BLACK,
            alignment,
        };
        let mut instructions = TypedIter::new(instructions.as_bytes());
        while let Some(instruction) = instructions.next() {
            let components = match instruction {
                TypedInstruction::TextFont(font) => {
                    let described = || {
                        form.get::<Dict<'_>>("DR")?.get::<Dict<'_>>("Font")?.get::<Dict<'_>>(font.0)
                    };
                    let name = described()
                        .map_or(font.0.as_str().to_owned(), |font| values::name(&font, "BaseFont"));
                    writing.typeface = Typeface::Standard(Look::of_name(&name));
                    writing.size =
                        Some(font.1.as_f32().abs()).filter(|size| (1.0..1000.0).contains(size));
                    continue;
                }
                TypedInstruction::NonStrokeColorDeviceGray(grey) => vec![grey.0],
                TypedInstruction::NonStrokeColorDeviceRgb(rgb) => vec![rgb.0, rgb.1, rgb.2],
                TypedInstruction::NonStrokeColorCmyk(cmyk) => vec![cmyk.0, cmyk.1, cmyk.2, cmyk.3],
                _ => continue,
            };
            writing.colour =
                values::colour(&Vec::from_iter(components.iter().map(|part| part.as_f32())));
        }
        writing
    }

    /// One line, halfway up the box. Only if it is far too long is it broken.
    pub fn line(self, text: &str, room: Rect, sketch: &mut Sketch) {
        let text = text.replace(char::is_whitespace, " ");
        let (width, height) = (room.width() as f32, room.height() as f32);
        let tallest = tallest(room);
        let size = self
            .size
            .unwrap_or(0.85 * height)
            .clamp(SMALLEST.min(self.size.unwrap_or(SMALLEST)), tallest);
        let fit = (width / Style::new(self.typeface, size).width(&text)).min(1.0);
        let stretch = if self.size.is_some() { fit.max(NARROWEST) } else { 1.0 };
        let style = Style { typeface: self.typeface, size: size * fit / stretch, stretch };
        if style.size < size.min(SMALLEST + 1.0)
            && (height >= 2.0 * SMALLEST * LEADING || style.size < SMALLEST - 1.0)
        {
            return Self { size: Some(size), ..self }.paragraphs(&text, room, sketch);
        }
        self.write(&text, style, room, room.center().y - 0.36 * f64::from(style.size), sketch);
    }

    /// As many lines as it takes, from the top.
    pub fn paragraphs(self, text: &str, room: Rect, sketch: &mut Sketch) {
        let (text, mut style) =
            (lines::unify_endings(text), Style::new(self.typeface, self.size.unwrap_or(USUAL)));
        loop {
            let mut wrapped = Vec::new();
            lines::wrap(text.trim_end(), style, room.width() as f32, |line| {
                wrapped.push(line.to_owned())
            });
            let capacity = ((room.height() as f32 / style.size + 0.2) / LEADING) as usize;
            let fits =
                wrapped.len() <= capacity || (wrapped.len() == 1 && style.size <= tallest(room));
            if !fits && style.size > SMALLEST {
                style.size = (style.size * 0.93).max(SMALLEST);
                continue;
            }
            sketch.overflows |= wrapped.len() > capacity.max(1);
            for (number, line) in wrapped.iter().take(capacity.max(1)).enumerate() {
                let below_top = style.size * (0.85 + number as f32 * LEADING);
                self.write(line, style, room, room.y1 - f64::from(below_top), sketch);
            }
            return;
        }
    }

    pub fn write(self, text: &str, style: Style, room: Rect, baseline: f64, sketch: &mut Sketch) {
        let alignment = self.alignment.unwrap_or(if runs_leftwards(text) { 1.0 } else { 0.0 });
        let left = room.x0 + alignment * (room.width() - f64::from(style.width(text)));
        sketch.write(text, style, Point::new(left, baseline), self.colour);
    }
}

/// The size at which capitals just reach from border to border.
fn tallest(room: Rect) -> f32 {
    ((room.height() as f32 + 2.0) / 0.7).max(SMALLEST)
}
