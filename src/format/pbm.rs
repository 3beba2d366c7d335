//! Netpbm's bitmap format: plain (P1) and raw (P4), one image after another.

use std::io;

use encoding_rs::{Encoding, UTF_8};

use super::source::{Cursor, buffer};
use super::stored::assumed_resolution;
use super::{Budget, Container, FormatError, Remarks, Source, Storage, StoredPage};
use crate::Page;
use crate::codec::Damage;
use crate::page::Raster;

const BAD_HEADER: FormatError = FormatError::Malformed("the PBM header is broken or cut short");

/// Asks for the start of a size too, since a letter may well begin with "P1".
pub(super) fn is_pbm(head: &[u8]) -> bool {
    let [b'P', b'1' | b'4', rest @ ..] = head else { return false };
    let size = rest.trim_ascii_start();
    match size.first() {
        Some(b'#') | None => true,
        Some(next) => size.len() < rest.len() && (next.is_ascii_digit() || *next == b'-'),
    }
}

/// A plain PBM file is text, which an editor may have saved with a mark, or as UTF-16.
pub(super) fn without_byte_order_mark(head: &[u8], source: &Source) -> io::Result<Option<Source>> {
    let text = |bytes: &[u8]| UTF_8.decode(bytes).0.into_owned().into_bytes();
    if Encoding::for_bom(head).is_none() || !text(head).starts_with(b"P1") || !is_pbm(&text(head)) {
        return Ok(None);
    }
    Ok(Some(text(&source.read_whole(0)?).into()))
}

/// What goes before a page's packed rows.
pub(crate) fn header(page: &Page) -> String {
    format!("P4\n{} {}\n", page.width(), page.height())
}

#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Plain,
    Raw,
}

struct Image {
    variant: Variant,
    width: u32,
    height: u32,
    start: u64,
}

impl Image {
    fn stride(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    fn packed_len(&self) -> usize {
        self.stride() * self.height as usize
    }
}

pub(super) struct Reader {
    source: Source,
    images: Vec<Image>,
}

impl Reader {
    pub fn open(source: &Source, remarks: &mut Remarks) -> Result<Self, FormatError> {
        let (mut images, mut budget) = (Vec::new(), Budget::new(source.len()));
        let mut cursor = source.reader(0);
        while let Some(first) = token_start(&mut cursor)? {
            let image = match read_header(first, &mut cursor) {
                Err(FormatError::Malformed(_)) if !images.is_empty() => {
                    remarks.losses.push(format!("what follows page {} is not PBM", images.len()));
                    break;
                }
                header => header?,
            };
            budget.admit(image.width, image.height, 1)?;
            match image.variant {
                Variant::Raw => cursor = source.reader(image.start + image.packed_len() as u64),
                Variant::Plain => drop(read_plain(&image, &mut cursor)?),
            }
            images.push(image);
        }
        Ok(Self { source: source.clone(), images })
    }
}

impl Container for Reader {
    fn page_count(&self) -> usize {
        self.images.len()
    }

    fn page(&self, index: usize) -> Result<StoredPage, FormatError> {
        let image = &self.images[index];
        let mut data = match image.variant {
            Variant::Raw => {
                self.source.read(image.start..image.start + image.packed_len() as u64)?
            }
            Variant::Plain => read_plain(image, &mut self.source.reader(image.start))?,
        };
        let whole_rows = (data.len() / image.stride()) as u32;
        if whole_rows == 0 {
            return Err(FormatError::Malformed("the file ends before the first row of pixels"));
        }
        let mut damage = Damage::default();
        damage.add(whole_rows..image.height);
        data.try_reserve_exact(image.packed_len() - data.len()).map_err(io::Error::from)?;
        data.resize(image.packed_len(), 0);
        let page =
            Page::from_packed(image.width, image.height, assumed_resolution(image.width), data)?;
        let compression = Some("none".to_owned());
        let storage = Storage { compression, resolution_assumed: true, ..Storage::new("PBM") };
        StoredPage::new(Raster::Bilevel(page), damage, storage)
    }
}

fn read_header(first: u8, cursor: &mut Cursor) -> Result<Image, FormatError> {
    let variant = match (first, cursor.byte()?) {
        (b'P', Some(b'1')) => Variant::Plain,
        (b'P', Some(b'4')) => Variant::Raw,
        _ => return Err(BAD_HEADER),
    };
    let (width, height) = (read_number(cursor)?, read_number(cursor)?);
    Ok(Image { variant, width, height, start: cursor.position() })
}

/// Takes the one white-space character that ends the number as well.
fn read_number(cursor: &mut Cursor) -> Result<u32, FormatError> {
    let mut next = token_start(cursor)?.filter(u8::is_ascii_digit);
    let mut number = 0_u32;
    while let Some(digit @ b'0'..=b'9') = next {
        number = number.saturating_mul(10).saturating_add(u32::from(digit - b'0'));
        next = uncommented(cursor)?;
    }
    next.filter(u8::is_ascii_whitespace).map(|_| number).ok_or(BAD_HEADER)
}

/// Packs the whole rows that there are.
fn read_plain(image: &Image, cursor: &mut Cursor) -> io::Result<Vec<u8>> {
    let mut data = buffer(image.packed_len())?;
    for _ in 0..image.height {
        let row = data.len();
        data.resize(row + image.stride(), 0);
        for x in 0..image.width as usize {
            match token_start(cursor)? {
                Some(b'0') => {}
                Some(b'1') => data[row + x / 8] |= 0x80 >> (x % 8),
                _ => {
                    data.truncate(row);
                    return Ok(data);
                }
            }
        }
    }
    Ok(data)
}

fn token_start(cursor: &mut Cursor) -> io::Result<Option<u8>> {
    loop {
        match uncommented(cursor)? {
            Some(byte) if byte.is_ascii_whitespace() => {}
            other => return Ok(other),
        }
    }
}

/// The next byte, where a comment counts as the line break that ends it.
fn uncommented(cursor: &mut Cursor) -> io::Result<Option<u8>> {
    let mut next = cursor.byte()?;
    if next == Some(b'#') {
        while !matches!(next, Some(b'\n' | b'\r') | None) {
            next = cursor.byte()?;
        }
    }
    Ok(next)
}
