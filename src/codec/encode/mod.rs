//! A page becomes a stream: rows, and the marks between them.

mod rows;
mod writer;

use faxwright_tables::{Code, EOL};

use super::changes::Changes;
use super::kernel::{self, Job, Kernel};
use super::{BitOrder, Coding, EncodeOptions, EndMark, Eols, jbig, reverse_bits};
use crate::{Page, Resolution};
pub(super) use rows::row_bits;
use writer::{BitWriter, Cursor};

/// Codes a page.
///
/// ```
/// use faxwright::codec::{Coding, EncodeOptions, encode};
/// use faxwright::{Page, Resolution};
///
/// let page = Page::blank(1728, 8, Resolution::FINE)?;
/// // Each white row takes one bit, and EOFB three bytes.
/// assert_eq!(encode(&page, &EncodeOptions::new(Coding::Mmr)), [0xFF, 0x00, 0x10, 0x01]);
/// # Ok::<(), faxwright::PageError>(())
/// ```
pub fn encode(page: &Page, options: &EncodeOptions) -> Vec<u8> {
    if options.coding == Coding::Jbig {
        return jbig::encode(page);
    }
    kernel::run(Encode { page, options: *options })
}

#[derive(Clone, Copy)]
pub(super) struct Encode<'a> {
    pub page: &'a Page,
    pub options: EncodeOptions,
}

impl Job for Encode<'_> {
    type Output = Vec<u8>;

    #[inline(always)]
    fn run(self, kernel: impl Kernel) -> Vec<u8> {
        let Self { page, options } = self;
        let mut encoder = RowEncoder::new(&options, page.resolution(), page.data().len() / 4);
        let (mut first, mut second) = (Changes::new(page.width()), Changes::new(page.width()));
        let (mut row, mut above) = (&mut first, &mut second);
        for pixels in page.rows() {
            row.find(kernel, pixels);
            encoder.add(kernel, row, above);
            std::mem::swap(&mut row, &mut above);
        }
        encoder.finish()
    }
}

/// An MH, MR or MMR stream as it grows.
pub(super) struct RowEncoder {
    options: EncodeOptions,
    marks: Marks,
    k: u8,
    rows_since_1d: u8,
    stream: Vec<u8>,
    cursor: Cursor,
    /// The zeros that the last row still needs to be as long as the options ask.
    fill: usize,
}

impl RowEncoder {
    #[inline(always)]
    pub fn new(options: &EncodeOptions, resolution: Resolution, likely_bytes: usize) -> Self {
        let standard_k = if resolution.y() < 150 { 2 } else { 4 };
        Self {
            options: *options,
            marks: Marks::new(options),
            k: options.k.map_or(standard_k, |k| k.get()),
            rows_since_1d: 0,
            stream: Vec::with_capacity(likely_bytes),
            cursor: Cursor::default(),
            fill: 0,
        }
    }

    /// Neither row may have an empty run within it.
    #[inline(always)]
    pub fn add(&mut self, kernel: impl Kernel, row: &Changes, above: &Changes) {
        let marks = &self.marks;
        let most = self.cursor.full_bytes + rows::most_bytes(row, above) + marks.most_bytes;
        if self.stream.len() < most {
            self.stream.resize(most + 4096, 0);
        }
        let mut writer = BitWriter::resume(&mut self.stream, self.cursor);
        let alone = self.options.coding == Coding::Mh || marks.tagged && self.rows_since_1d == 0;
        marks.start_row(&mut writer, self.fill, alone);
        let start = writer.bits_written();
        if alone {
            rows::one_dimensional(kernel, &mut writer, row);
        } else {
            rows::two_dimensional(kernel, &mut writer, row, above);
        }
        self.fill = marks.min_data_bits.saturating_sub(writer.bits_written() - start);
        self.cursor = writer.cursor();
        self.rows_since_1d =
            if self.rows_since_1d + 1 == self.k { 0 } else { self.rows_since_1d + 1 };
    }

    /// After one row at least.
    #[inline(always)]
    pub fn finish(mut self) -> Vec<u8> {
        let mut writer = BitWriter::resume(&mut self.stream, self.cursor);
        self.marks.end_page(&mut writer, self.fill, &self.options);
        let length = writer.cursor().full_bytes;
        self.stream.truncate(length);
        if self.options.bit_order == BitOrder::LsbFirst {
            reverse_bits(&mut self.stream);
        }
        self.stream
    }
}

/// Codes rows as a decoder reads them.
pub(super) struct Recoder {
    pub encoder: RowEncoder,
    /// Its own, since a decoder starts each strip under a white row.
    pub above: Changes,
}

impl Recoder {
    #[inline(always)]
    pub fn add(&mut self, kernel: impl Kernel, row: &Changes) {
        kernel.run(Recode(self, row));
    }
}

struct Recode<'a>(&'a mut Recoder, &'a Changes);

impl Job for Recode<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, kernel: impl Kernel) {
        let Self(Recoder { encoder, above }, row) = self;
        if !row.is_irregular {
            encoder.add(kernel, row, above);
            above.copy(row);
        }
    }
}

/// What goes between the rows and after them.
struct Marks {
    eols: bool,
    /// Whether a bit says how each row is coded, as in MR.
    tagged: bool,
    boundary_bits: usize,
    /// The least that a row's own codes and fill may take.
    min_data_bits: usize,
    /// The most that the marks before a row and at the page's end take, with the writer's spare.
    most_bytes: usize,
}

impl Marks {
    fn new(options: &EncodeOptions) -> Self {
        let eols = options.eols == Eols::Present && options.coding != Coding::Mmr;
        let tagged = options.coding == Coding::Mr;
        let min_row_bits = if eols { usize::from(options.min_row_bits) } else { 0 };
        Self {
            eols,
            tagged,
            boundary_bits: options.alignment.bits(),
            min_data_bits: min_row_bits.saturating_sub(EOL.len as usize + usize::from(tagged)),
            most_bytes: min_row_bits / 4 + 40,
        }
    }

    #[inline(always)]
    fn pad(&self, writer: &mut BitWriter, fill: usize, before_bits: u32) {
        let end = writer.bits_written() + fill + before_bits as usize;
        writer.put_zeros(fill + (end.wrapping_neg() & (self.boundary_bits - 1)));
    }

    #[inline(always)]
    fn start_row(&self, writer: &mut BitWriter, fill: usize, one_dimensional: bool) {
        self.pad(writer, fill, if self.eols { EOL.len } else { 0 });
        if self.eols {
            writer.put(EOL);
        }
        if self.tagged {
            writer.put(Code { bits: one_dimensional.into(), len: 1 });
        }
    }

    #[inline(always)]
    fn end_page(&self, writer: &mut BitWriter, fill: usize, options: &EncodeOptions) {
        if options.end_mark == EndMark::Present {
            self.pad(writer, fill, if self.eols { EOL.len } else { 0 });
            for _ in 0..if options.coding == Coding::Mmr { 2 } else { 6 } {
                writer.take(EOL);
                writer.put(Code { bits: self.tagged.into(), len: self.tagged.into() });
            }
        }
        writer.put_zeros(writer.bits_written().wrapping_neg() % 8);
    }
}
