//! A page becomes a stream: rows, and the marks between them.

mod rows;
mod writer;

use faxwright_tables::{Code, EOL};

use super::changes::Changes;
use super::kernel::{self, Job, Kernel};
use super::{BitOrder, Coding, EncodeOptions, EndMark, Eols, jbig, reverse_bits};
use crate::Page;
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
    let mut stream = kernel::run(Encode { page, options: *options });
    if options.bit_order == BitOrder::LsbFirst {
        reverse_bits(&mut stream);
    }
    stream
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
        let marks = Marks::new(&options);
        let standard_k = if page.resolution().y() < 150 { 2 } else { 4 };
        let k = options.k.map_or(standard_k, |k| k.get());
        let (mut first, mut second) = (Changes::new(page.width()), Changes::new(page.width()));
        let (mut row, mut above) = (&mut first, &mut second);
        let mut stream = Vec::with_capacity(page.data().len() / 4);
        let (mut cursor, mut fill, mut rows_since_1d) = (Cursor::default(), 0, 0);
        for pixels in page.rows() {
            row.find(kernel, pixels);
            let most = cursor.full_bytes + rows::most_bytes(row, above) + marks.most_bytes;
            if stream.len() < most {
                stream.resize(most + 4096, 0);
            }
            let mut writer = BitWriter::resume(&mut stream, cursor);
            let alone = options.coding == Coding::Mh || marks.tagged && rows_since_1d == 0;
            marks.start_row(&mut writer, fill, alone);
            let start = writer.bits_written();
            if alone {
                rows::one_dimensional(kernel, &mut writer, row);
            } else {
                rows::two_dimensional(&mut writer, row, above);
            }
            fill = marks.min_data_bits.saturating_sub(writer.bits_written() - start);
            cursor = writer.cursor();
            rows_since_1d = if rows_since_1d + 1 == k { 0 } else { rows_since_1d + 1 };
            std::mem::swap(&mut row, &mut above);
        }
        let mut writer = BitWriter::resume(&mut stream, cursor);
        marks.end_page(&mut writer, fill, &options);
        let length = writer.cursor().full_bytes;
        stream.truncate(length);
        stream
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
