//! Small PDF files, and what their pages look like.

use std::io::Write;

use faxwright::{Colour, Page};
use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::compose::encode;

/// An inch square, an inch from the bottom left corner.
pub const SQUARE: &[u8] = b"72 72 72 72 re f";
pub const LETTER: &str = "/MediaBox [0 0 612 792]";
pub const SHOW_X: &[u8] = b"72 0 0 72 0 0 cm /X Do";
pub const HELVETICA: &str =
    "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>";

pub fn stream(keys: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let head = format!("<< {keys} /Length {} >>\nstream\n", data.as_ref().len());
    [head.as_bytes(), data.as_ref(), b"\nendstream"].concat()
}

pub fn deflated(data: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// The objects are numbered from 4, and the first is the page's contents.
fn file(catalogue_keys: &str, page_keys: &str, objects: &[Vec<u8>]) -> Vec<u8> {
    let catalogue = format!("<< /Type /Catalog /Pages 2 0 R {catalogue_keys} >>");
    let page = format!("<< /Type /Page /Parent 2 0 R /Contents 4 0 R {page_keys} >>");
    let frame = [&catalogue, "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", &page];
    let bodies = frame.map(str::as_bytes).into_iter().chain(objects.iter().map(Vec::as_slice));
    let (mut file, mut table) = (b"%PDF-1.7\n".to_vec(), String::new());
    for (index, body) in bodies.enumerate() {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{} 0 obj\n", index + 1).as_bytes(), body, b"\nendobj\n"].concat());
    }
    let (size, start) = (objects.len() + 4, file.len());
    write!(file, "xref\n0 {size}\n0000000000 65535 f \n{table}").unwrap();
    write!(file, "trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n").unwrap();
    file
}

/// A file of one page with these keys. The first object is its contents, and the second its
/// XObject `X`.
pub fn pdf(page_keys: &str, objects: &[Vec<u8>]) -> Vec<u8> {
    file("", &format!("{page_keys} /Resources << /XObject << /X 5 0 R >> >>"), objects)
}

pub fn drawing(page_keys: &str, contents: &[u8]) -> Vec<u8> {
    pdf(page_keys, &[stream("", contents)])
}

pub fn with_image(keys: &str, data: &[u8]) -> Vec<u8> {
    pdf(LETTER, &[stream("", SHOW_X), stream(&format!("/Subtype /Image {keys}"), data)])
}

/// Instructions that write a line in the font `F`.
pub fn text(x: u32, y: u32, words: &str) -> String {
    format!("BT /F 12 Tf {x} {y} Td ({words}) Tj ET ")
}

/// A page of 216 by 108 points, on which `F` is Helvetica.
#[derive(Clone, Default)]
pub struct Card {
    contents: String,
    catalogue: String,
    resources: String,
    font: Option<String>,
    annotations: String,
    objects: Vec<Vec<u8>>,
}

impl Card {
    pub fn new(contents: &str) -> Self {
        Self { contents: contents.to_owned(), ..Self::default() }
    }

    pub fn catalogue(self, keys: &str) -> Self {
        Self { catalogue: keys.to_owned(), ..self }
    }

    pub fn resources(self, keys: &str) -> Self {
        Self { resources: keys.to_owned(), ..self }
    }

    /// Another font for `F`.
    pub fn font(self, keys: &str) -> Self {
        Self { font: Some(format!("<< /Type /Font {keys} >>")), ..self }
    }

    pub fn annotation(self, keys: &str) -> Self {
        self.listed(&format!("<< {keys} >>"))
    }

    /// Adds anything to the list of annotations.
    pub fn listed(self, item: &str) -> Self {
        Self { annotations: format!("{} {item}", self.annotations), ..self }
    }

    /// They are numbered from 5.
    pub fn object(mut self, object: impl Into<Vec<u8>>) -> Self {
        self.objects.push(object.into());
        self
    }

    /// An object that is a form, with the page's resources.
    pub fn form(self, keys: &str, contents: &str) -> Self {
        self.object(stream(&format!("/Subtype /Form {keys}"), contents))
    }

    pub fn file(&self) -> Vec<u8> {
        let Self { resources, annotations, .. } = self;
        let font = self.font.as_deref().unwrap_or(HELVETICA);
        let page = format!(
            "/MediaBox [0 0 216 108] /Annots [{annotations}] /Resources << /Font << /F {font} >> {resources} >>"
        );
        file(
            &self.catalogue,
            &page,
            &[vec![stream("", &self.contents)], self.objects.clone()].concat(),
        )
    }

    #[track_caller]
    pub fn drawn_with(&self, flags: &str) -> Drawn {
        let (mut pages, messages) = encode(&self.file(), &format!("--exact {flags}"));
        Drawn { page: pages.remove(0), messages }
    }

    /// It must have no loss.
    #[track_caller]
    pub fn drawn(&self) -> Drawn {
        self.drawn_with("--strict")
    }

    #[track_caller]
    pub fn page(&self) -> Page {
        self.drawn().page
    }
}

pub struct Drawn {
    pub page: Page,
    pub messages: String,
}

impl Drawn {
    /// The pixels of a rectangle, which is given in points as PDF does: left, bottom, right, top.
    pub fn part(&self, [left, bottom, right, top]: [u32; 4]) -> Vec<bool> {
        let rows = self.page.height() - top * 196 / 72..self.page.height() - bottom * 196 / 72;
        let places = rows.flat_map(|y| (left * 204 / 72..right * 204 / 72).map(move |x| (x, y)));
        places.map(|(x, y)| self.page.pixel(x, y) == Colour::Black).collect()
    }

    /// How many percent of a rectangle are black.
    pub fn ink(&self, rectangle: [u32; 4]) -> f64 {
        let part = self.part(rectangle);
        100.0 * part.iter().filter(|&&is_black| is_black).count() as f64 / part.len() as f64
    }
}
