//! Writing pages: each one a directory, then its values, then a single strip, as RFC 2306 advises.

use std::io::{self, ErrorKind, Write};

use tiff::encoder::compression::{CompressionAlgorithm, Deflate, Lzw, Packbits};

use super::field::Field;
use super::{reception, tag};
use crate::Page;
use crate::codec::{self, Alignment, BitOrder, CodedPage, Coding, Damage, EncodeOptions, EndMark};
use crate::format::Reception;
use crate::page::Dimensions;

/// Little-endian, with the first directory straight after it.
pub(super) const HEADER: [u8; 8] = *b"II*\0\x08\0\0\0";

/// The general-purpose compressions of TIFF, for programs that do not read the fax codings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// The packed rows as they are.
    None,
    /// Runs of equal bytes.
    PackBits,
    /// Lempel-Ziv-Welch.
    Lzw,
    /// As in zip files.
    Deflate,
}

/// A page ready for the file.
pub(crate) struct Image {
    fields: Vec<Field>,
    pub(super) strip: Vec<u8>,
}

/// An image's directory and values as they will lie in the file, and the places that change later.
pub(super) struct Head {
    pub bytes: Vec<u8>,
    /// The offset of the link to the next directory.
    pub link: u64,
    /// The offset of the number of pages, which 0 leaves open.
    pub total: u64,
    /// The offset of the DocumentName's text.
    pub name: Option<u64>,
    /// The even offset after the strip.
    pub end: u32,
}

impl Image {
    /// In MH, MR or MMR. Of the options, the bit order and byte-aligned EOLs count.
    pub fn fax(page: &Page, wanted: &EncodeOptions) -> Self {
        let options = strip_options(wanted);
        Self::of_fax_strip(page.dimensions(), &options, codec::encode(page, &options))
    }

    /// As [`Self::fax`], if the page is flawless.
    pub fn recoded(page: &CodedPage, wanted: &EncodeOptions) -> Option<Self> {
        let options = strip_options(wanted);
        Some(Self::of_fax_strip(page.dimensions(), &options, page.recode(&options)?))
    }

    fn of_fax_strip(page: Dimensions, options: &EncodeOptions, strip: Vec<u8>) -> Self {
        let (compression, flags) = if options.coding == Coding::Mmr {
            (4, Field::long(tag::T6_OPTIONS, 0))
        } else {
            let aligned = options.alignment != Alignment::None;
            let flags = u32::from(options.coding == Coding::Mr) | u32::from(aligned) << 2;
            (3, Field::long(tag::T4_OPTIONS, flags))
        };
        let mut image = Self::new(page, compression, options.bit_order, strip);
        image.fields.push(flags);
        image
    }

    pub fn compressed(page: Page, compression: Compression) -> io::Result<Self> {
        let number = match compression {
            Compression::None => 1,
            Compression::PackBits => 32773,
            Compression::Lzw => 5,
            Compression::Deflate => 8,
        };
        let Self { fields, mut strip } =
            Self::new(page.dimensions(), number, BitOrder::MsbFirst, Vec::new());
        match compression {
            Compression::None => strip = page.into_data(),
            // TIFF lets no PackBits run cross the end of a row.
            Compression::PackBits => {
                page.rows().try_for_each(|row| Packbits.write_to(&mut strip, row).map(drop))?
            }
            Compression::Lzw => drop(Lzw.write_to(&mut strip, page.data())?),
            Compression::Deflate => drop(Deflate::default().write_to(&mut strip, page.data())?),
        }
        Ok(Self { fields, strip })
    }

    fn new(page: Dimensions, compression: u16, bit_order: BitOrder, strip: Vec<u8>) -> Self {
        const PAGE_OF_A_DOCUMENT: u32 = 2;
        const WHITE_IS_ZERO: u16 = 0;
        const INCH: u16 = 2;
        let short = |tag, value| Field::shorts(tag, &[value]);
        let fields = vec![
            Field::long(tag::NEW_SUBFILE_TYPE, PAGE_OF_A_DOCUMENT),
            Field::long(tag::IMAGE_WIDTH, page.width),
            Field::long(tag::IMAGE_LENGTH, page.height),
            short(tag::BITS_PER_SAMPLE, 1),
            short(tag::COMPRESSION, compression),
            short(tag::PHOTOMETRIC, WHITE_IS_ZERO),
            short(tag::FILL_ORDER, if bit_order == BitOrder::MsbFirst { 1 } else { 2 }),
            short(tag::ORIENTATION, 1),
            short(tag::SAMPLES_PER_PIXEL, 1),
            Field::long(tag::ROWS_PER_STRIP, page.height),
            Field::whole_fraction(tag::X_RESOLUTION, page.resolution.x()),
            Field::whole_fraction(tag::Y_RESOLUTION, page.resolution.y()),
            short(tag::PLANAR_CONFIGURATION, 1),
            short(tag::RESOLUTION_UNIT, INCH),
            Field::text(tag::SOFTWARE, reception::SOFTWARE),
        ];
        Self { fields, strip }
    }

    /// Adds the record of the call and of the rows that were lost. libtiff knows the tags for the
    /// rows only beside a fax coding, so it is for such images.
    pub fn record(&mut self, damage: &Damage, reception: &Reception) {
        self.fields.extend(reception::fields(damage, reception));
    }

    /// Lays out the directory of page `index` at `offset`, with nothing linked after it.
    pub(super) fn head(&self, offset: u32, index: usize) -> io::Result<Head> {
        let full = || {
            io::Error::new(
                ErrorKind::FileTooLarge,
                "a TIFF file holds at most 4 GiB and 65535 pages",
            )
        };
        let index = u16::try_from(index).ok().filter(|&index| index < u16::MAX).ok_or_else(full)?;
        let offset = u64::from(offset);
        let table_len = 2 + 12 * (self.fields.len() + 3) + 4;
        let outside = self.fields.iter().map(|field| field.value.len()).filter(|&len| len > 4);
        let strip =
            offset + (table_len + outside.map(|len| len.next_multiple_of(2)).sum::<usize>()) as u64;
        let end = u32::try_from(strip + self.strip.len().next_multiple_of(2) as u64)
            .map_err(|_| full())?;
        let placed = [
            Field::long(tag::STRIP_OFFSETS, strip as u32),
            Field::long(tag::STRIP_BYTE_COUNTS, self.strip.len() as u32),
            Field::shorts(tag::PAGE_NUMBER, &[index, 0]),
        ];
        let mut fields: Vec<&Field> = self.fields.iter().chain(&placed).collect();
        fields.sort_by_key(|field| field.tag);

        let (mut bytes, mut values) = ((fields.len() as u16).to_le_bytes().to_vec(), Vec::new());
        let (mut total, mut name) = (0, None);
        for field in fields {
            let count = field.value.len() / tag::type_size(field.field_type).unwrap_or(1);
            bytes.extend([field.tag, field.field_type].map(u16::to_le_bytes).concat());
            bytes.extend((count as u32).to_le_bytes());
            let mut place = offset + bytes.len() as u64;
            if field.value.len() <= 4 {
                bytes.extend(field.value.iter().chain(&[0; 4]).take(4));
            } else {
                place = offset + (table_len + values.len()) as u64;
                bytes.extend((place as u32).to_le_bytes());
                values.extend(&field.value);
                values.resize(values.len().next_multiple_of(2), 0);
            }
            match field.tag {
                tag::PAGE_NUMBER => total = place + 2,
                tag::DOCUMENT_NAME => name = Some(place),
                _ => {}
            }
        }
        let link = offset + bytes.len() as u64;
        bytes.extend([0; 4]);
        bytes.extend(values);
        Ok(Head { bytes, link, total, name, end })
    }

    /// What brings the file to an even length after the strip.
    pub(super) fn padding(&self) -> &'static [u8] {
        &[0][..self.strip.len() % 2]
    }
}

/// What TIFF allows of the options.
fn strip_options(wanted: &EncodeOptions) -> EncodeOptions {
    let mut options = EncodeOptions::new(wanted.coding);
    options.bit_order = wanted.bit_order;
    if wanted.coding != Coding::Mmr {
        let aligned = wanted.alignment != Alignment::None;
        options.alignment = if aligned { Alignment::Byte } else { Alignment::None };
        options.end_mark = EndMark::Absent;
    }
    options
}

/// Writes a file from start to end, so that it can go down a pipe.
pub(crate) struct Writer<W> {
    out: W,
    position: u32,
    /// The newest page waits, since its link must say whether another follows.
    waiting: Option<Image>,
    totals: Vec<u64>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W) -> Self {
        Self { out, position: HEADER.len() as u32, waiting: None, totals: Vec::new() }
    }

    pub fn add(&mut self, image: Image) -> io::Result<()> {
        match self.waiting.replace(image) {
            Some(earlier) => self.put(&earlier),
            None => self.out.write_all(&HEADER),
        }
    }

    /// Ends the file. It is valid as it stands; `amend` is then offered the number of pages for
    /// each directory, as an offset and the bytes to put there, in case the output can take them.
    pub fn finish(mut self, amend: impl Fn(&mut W, u64, &[u8]) -> io::Result<()>) -> io::Result<W> {
        if let Some(last) = self.waiting.take() {
            self.put(&last)?;
        }
        let total = (self.totals.len() as u16).to_le_bytes();
        self.totals.iter().try_for_each(|&offset| amend(&mut self.out, offset, &total))?;
        Ok(self.out)
    }

    fn put(&mut self, image: &Image) -> io::Result<()> {
        let mut head = image.head(self.position, self.totals.len())?;
        if self.waiting.is_some() {
            let link = (head.link - u64::from(self.position)) as usize;
            head.bytes[link..][..4].copy_from_slice(&head.end.to_le_bytes());
        }
        self.totals.push(head.total);
        self.position = head.end;
        [&head.bytes, &image.strip, image.padding()]
            .iter()
            .try_for_each(|part| self.out.write_all(part))
    }
}
