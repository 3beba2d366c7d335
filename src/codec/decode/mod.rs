//! A stream becomes a page, in one call or piece by piece.

mod canvas;
mod ending;
mod eol_pattern;
mod finding;
mod mended;
pub(super) mod reader;
mod reading;
mod recovery;
mod row_decoder;
pub(super) mod rows;
#[cfg(feature = "station")]
mod strip;
#[cfg(test)]
mod tests;
mod uncompressed;
// Only the station calls it, but it is tested with the codec alone too.
#[cfg_attr(not(feature = "station"), allow(dead_code))]
pub(super) mod unpainted;

#[cfg(feature = "station")]
pub(crate) use strip::decode_strip;

pub(super) use canvas::Canvas;
pub(super) use ending::is_padding;
pub(super) use mended::decode_mended;
pub(super) use recovery::eol_after_empty_runs;
pub(super) use row_decoder::{Input, Rows};

use super::repair::{Effort, repair};
use super::{BitOrder, Coding, DecodeError, DecodeOptions, Decoded, jbig, kernel, reverse_bits};
use row_decoder::{Advance, RowDecoder};

/// Reads the first page of a stream. Damage is no error: it is reported with the page.
///
/// ```
/// use faxwright::codec::{Coding, DecodeOptions, decode};
///
/// let decoded = decode(&[0xFF, 0x00, 0x10, 0x01], &DecodeOptions::new(Coding::Mmr, 1728))?;
/// assert_eq!(decoded.page.height(), 8);
/// assert!(decoded.damage.is_empty());
/// # Ok::<(), faxwright::codec::DecodeError>(())
/// ```
///
/// # Errors
/// If no row can be read, or the page is beyond the [limits](crate::limits).
pub fn decode(data: &[u8], options: &DecodeOptions) -> Result<Decoded, DecodeError> {
    decode_part(data, options, &jbig::Reserve::default())
}

/// As [`decode`], for one of the pages or strips of a file.
pub(crate) fn decode_part(
    data: &[u8],
    options: &DecodeOptions,
    reserve: &jbig::Reserve,
) -> Result<Decoded, DecodeError> {
    if options.coding == Coding::Jbig {
        return jbig::decode(data, options.resolution, reserve);
    }
    let mut decoder = Decoder::new(&DecodeOptions { repair: false, ..*options })?;
    decoder.push(data)?;
    match decoder.finish() {
        plain if options.repair => repair(data, options, plain, &mut Effort::for_page(data.len())),
        plain => plain,
    }
}

/// Reads a page from data that comes in pieces, as from a modem. Wherever they are cut, the result
/// is that of [`decode`].
///
/// MH, MR and MMR rows are decoded as they arrive. JBIG is kept until the end, since its height may
/// come last, and so is a page that may need [repair](DecodeOptions::repair).
///
/// ```
/// use faxwright::codec::{Coding, DecodeOptions, Decoder};
///
/// let mut decoder = Decoder::new(&DecodeOptions::new(Coding::Mmr, 1728))?;
/// decoder.push(&[0xFF, 0x00])?;
/// decoder.push(&[0x10, 0x01])?;
/// assert_eq!(decoder.finish()?.page.height(), 8);
/// # Ok::<(), faxwright::codec::DecodeError>(())
/// ```
pub struct Decoder {
    options: DecodeOptions,
    row_decoder: RowDecoder,
    /// The data that has not been decoded, first bit highest.
    pending: Vec<u8>,
    dropped_bytes: usize,
    /// An unfinished row is read again only once `pending` is this long, which keeps the work
    /// linear when endless junk comes a byte at a time.
    next_attempt: usize,
}

impl Decoder {
    /// A decoder for one page.
    ///
    /// # Errors
    /// If the width or the height is zero or beyond the [limits](crate::limits).
    pub fn new(options: &DecodeOptions) -> Result<Self, DecodeError> {
        let row_decoder = match options.coding {
            Coding::Jbig => RowDecoder::new(&DecodeOptions::new(Coding::Jbig, 1)),
            _ => RowDecoder::new(options),
        }?;
        Ok(Self {
            options: *options,
            row_decoder,
            pending: Vec::new(),
            dropped_bytes: 0,
            next_attempt: 0,
        })
    }

    /// Takes the next piece. Whatever follows the end of the page is ignored.
    ///
    /// # Errors
    /// If the page grows beyond the [limits](crate::limits).
    pub fn push(&mut self, data: &[u8]) -> Result<(), DecodeError> {
        // Small enough to stay in the cache, and to copy little of the pages that follow this one.
        const PIECE: usize = 16 << 10;
        for piece in data.chunks(PIECE) {
            if self.row_decoder.ending.is_some() {
                break;
            }
            let start = self.pending.len();
            self.pending.try_reserve(piece.len()).map_err(|_| DecodeError::OutOfMemory)?;
            self.pending.extend_from_slice(piece);
            if self.waits_for_the_end() {
                continue;
            } else if self.options.bit_order == BitOrder::LsbFirst {
                reverse_bits(&mut self.pending[start..]);
            }
            if self.pending.len() >= self.next_attempt {
                kernel::run(Advance(
                    &mut self.row_decoder,
                    Input { data: &self.pending, is_whole: false },
                ))?;
                self.drop_decoded_data();
            }
        }
        Ok(())
    }

    /// Ends the data, and returns the page.
    ///
    /// # Errors
    /// If no row could be read, or the page is beyond the [limits](crate::limits).
    pub fn finish(mut self) -> Result<Decoded, DecodeError> {
        if self.waits_for_the_end() {
            return decode(&self.pending, &self.options);
        }
        let input = Input { data: &self.pending, is_whole: true };
        kernel::run(Advance(&mut self.row_decoder, input))?;
        self.row_decoder.finish(input, self.dropped_bytes)
    }

    fn waits_for_the_end(&self) -> bool {
        self.options.coding == Coding::Jbig || self.options.repair
    }

    pub(super) fn rows(&self) -> u32 {
        self.row_decoder.canvas.rows()
    }

    /// Whether uncompressed mode has run on from one row into the next.
    pub(super) fn has_overflowed(&self) -> bool {
        let Rows { row, above, .. } = &self.row_decoder.rows;
        row.has_overflowed || above.has_overflowed
    }

    fn drop_decoded_data(&mut self) {
        // An even count, so that rows aligned on words stay so.
        let bytes = self.row_decoder.gap_start.min(self.row_decoder.at) / 16 * 2;
        self.pending.drain(..bytes);
        self.dropped_bytes += bytes;
        self.row_decoder.at -= bytes * 8;
        self.row_decoder.gap_start -= bytes * 8;
        self.next_attempt = self.pending.len() + self.pending.len() / 2;
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Decoder({}, {} rows)", self.options.coding, self.rows())
    }
}
