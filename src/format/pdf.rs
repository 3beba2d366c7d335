//! Pages as a PDF file: one MMR image each, at its true size, written as it comes.

use std::io::{self, Write};

use super::Reception;
use crate::codec::{self, CodedPage, Coding, EncodeOptions};
use crate::page::{Dimensions, Page};

/// The catalogue and the page tree. They are written last, when the pages are known.
const FIXED_OBJECTS: usize = 2;
/// The page, its contents and its image.
const OBJECTS_PER_PAGE: usize = 3;

/// A page ready for the file.
pub(crate) struct Image {
    dimensions: Dimensions,
    data: Vec<u8>,
    /// The entries of the document's information dictionary, should this be its first page.
    information: Option<String>,
}

impl Image {
    pub fn new(page: &Page) -> Self {
        let data = codec::encode(page, &EncodeOptions::new(Coding::Mmr));
        Self { dimensions: page.dimensions(), data, information: None }
    }

    /// As [`Self::new`], if the page is flawless.
    pub fn recoded(page: &CodedPage) -> Option<Self> {
        let data = page.recode(&EncodeOptions::new(Coding::Mmr))?;
        Some(Self { dimensions: page.dimensions(), data, information: None })
    }

    /// Has the file say who sent the page, and when.
    pub fn record(&mut self, reception: &Reception) {
        self.information = Some(information(reception)).filter(|entries| !entries.is_empty());
    }
}

fn information(reception: &Reception) -> String {
    let noted = |name: &str| {
        let mut lines = reception.description.iter().flat_map(|notes| notes.lines());
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix('='))
    };
    let ident = reception.ident.as_deref().map(str::trim).filter(|ident| !ident.is_empty());
    let mut entries = String::new();
    if let Some(sender) = ident.or_else(|| noted("caller_number")).or_else(|| noted("caller_name"))
    {
        let title = text_string(&format!("Fax from {sender}"));
        entries += &format!("/Title {title} /Author {} ", text_string(sender));
    }
    // Like TIFF's, the time is local and names no zone.
    let time =
        reception.time.iter().flat_map(|time| time.matches(|digit: char| digit.is_ascii_digit()));
    if let Some(time) = Some(time.collect::<String>()).filter(|time| time.len() == 14) {
        entries += &format!("/CreationDate (D:{time}) ");
    }
    entries
}

/// A caller chooses its ident, so anything that PDF gives a meaning goes in hexadecimal.
fn text_string(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !b"()\\".contains(&byte)) {
        return format!("({text})");
    }
    format!("<FEFF{}>", text.encode_utf16().map(|unit| format!("{unit:04X}")).collect::<String>())
}

/// Keeps only each object's offset, so that memory does not grow with the pages' data.
pub(crate) struct Writer<W> {
    out: W,
    position: u64,
    /// Of object 1 onwards.
    offsets: Vec<u64>,
    information: Option<String>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W) -> Self {
        Self { out, position: 0, offsets: vec![0; FIXED_OBJECTS], information: None }
    }

    pub fn add(&mut self, image: &Image) -> io::Result<()> {
        let Image { dimensions: Dimensions { width, height, resolution }, data, information } =
            image;
        if self.position == 0 {
            self.information.clone_from(information);
            // The bytes above 127 tell programs that move files not to treat this one as text.
            self.put(b"%PDF-1.4\n%\xE6\xE1\xF8\xF7\n")?;
        }
        // Rounded down, or a renderer at the fax's own resolution adds a column and resamples.
        let points = |pixels: u32, per_inch: u32| {
            (u64::from(pixels) * 720_000 / u64::from(per_inch)) as f64 / 1e4
        };
        let (across, down) = (points(*width, resolution.x()), points(*height, resolution.y()));
        let first = self.offsets.len() + 1;
        let (contents, picture) = (first + 1, first + 2);
        self.offsets.resize(picture, 0);

        let page = format!(
            "/Type /Page /Parent 2 0 R /MediaBox [0 0 {across:.4} {down:.4}] \
             /Contents {contents} 0 R /Resources << /XObject << /Fax {picture} 0 R >> >>"
        );
        self.object(first, &page, None)?;
        let drawing = format!("{across:.4} 0 0 {down:.4} 0 0 cm /Fax Do");
        self.object(contents, "", Some(drawing.as_bytes()))?;
        let entries = format!(
            "/Type /XObject /Subtype /Image /Width {width} /Height {height} \
             /ColorSpace /DeviceGray /BitsPerComponent 1 /Filter /CCITTFaxDecode \
             /DecodeParms << /K -1 /Columns {width} /Rows {height} >>"
        );
        self.object(picture, &entries, Some(data))
    }

    pub fn finish(mut self) -> io::Result<W> {
        let pages = (FIXED_OBJECTS + 1..=self.offsets.len()).step_by(OBJECTS_PER_PAGE);
        let kids: Vec<String> = pages.map(|number| format!("{number} 0 R")).collect();
        self.object(1, "/Type /Catalog /Pages 2 0 R", None)?;
        let tree = format!("/Type /Pages /Count {} /Kids [{}]", kids.len(), kids.join("\n"));
        self.object(2, &tree, None)?;

        let mut trailer = "/Root 1 0 R".to_owned();
        if let Some(entries) = self.information.take() {
            self.offsets.push(0);
            self.object(self.offsets.len(), entries.trim_end(), None)?;
            trailer += &format!(" /Info {} 0 R", self.offsets.len());
        }

        let size = self.offsets.len() + 1;
        let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
        table.extend(self.offsets.iter().map(|offset| format!("{offset:010} 00000 n \n")));
        table += &format!("trailer\n<< /Size {size} {trailer} >>\n");
        table += &format!("startxref\n{}\n%%EOF\n", self.position);
        self.put(table.as_bytes())?;
        Ok(self.out)
    }

    fn object(&mut self, number: usize, entries: &str, stream: Option<&[u8]>) -> io::Result<()> {
        // An entry of the cross-reference table has ten digits.
        if self.position >= 10_000_000_000 {
            return Err(io::Error::new(
                io::ErrorKind::FileTooLarge,
                "a PDF file holds at most 10 GB",
            ));
        }
        self.offsets[number - 1] = self.position;
        let Some(stream) = stream else {
            return self.put(format!("{number} 0 obj\n<< {entries} >>\nendobj\n").as_bytes());
        };
        let len = stream.len();
        self.put(format!("{number} 0 obj\n<< {entries} /Length {len} >>\nstream\n").as_bytes())?;
        self.put(stream)?;
        self.put(b"\nendstream\nendobj\n")
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.position += bytes.len() as u64;
        self.out.write_all(bytes)
    }
}
