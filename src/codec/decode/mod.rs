//! A stream becomes a page, in one call or piece by piece.

mod canvas;
mod ending;
mod finding;
pub(super) mod reader;
mod recovery;
pub(super) mod rows;
#[cfg(feature = "station")]
mod strip;
mod uncompressed;
mod walk;

#[cfg(feature = "station")]
pub(crate) use strip::decode_strip;

use super::{
    BitOrder, Coding, DecodeError, DecodeOptions, Decoded, Ending, jbig, kernel, reverse_bits,
};
use walk::{Advance, Input, Walk};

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
    let mut decoder = Decoder::new(options)?;
    decoder.push(data)?;
    decoder.finish()
}

/// Reads a page from data that comes in pieces, as from a modem. Wherever they are cut, the result
/// is that of [`decode`].
///
/// MH, MR and MMR rows are decoded as they arrive. JBIG is kept until the end, since its height may
/// come last.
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
    walk: Walk,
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
        let walk = match options.coding {
            Coding::Jbig => Walk::new(&DecodeOptions::new(Coding::Jbig, 1)),
            _ => Walk::new(options),
        }?;
        Ok(Self { options: *options, walk, pending: Vec::new(), dropped_bytes: 0, next_attempt: 0 })
    }

    /// Takes the next piece. Whatever follows the end of the page is ignored.
    ///
    /// # Errors
    /// If the page grows beyond the [limits](crate::limits).
    pub fn push(&mut self, data: &[u8]) -> Result<(), DecodeError> {
        // Small enough to stay in the cache, and to copy little of the pages that follow this one.
        const PIECE: usize = 16 << 10;
        for piece in data.chunks(PIECE) {
            if self.walk.ending.is_some() {
                break;
            }
            let start = self.pending.len();
            self.pending.try_reserve(piece.len()).map_err(|_| DecodeError::OutOfMemory)?;
            self.pending.extend_from_slice(piece);
            if self.options.coding == Coding::Jbig {
                continue;
            } else if self.options.bit_order == BitOrder::LsbFirst {
                reverse_bits(&mut self.pending[start..]);
            }
            if self.pending.len() >= self.next_attempt {
                kernel::run(Advance(
                    &mut self.walk,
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
        if self.options.coding == Coding::Jbig {
            return decode(&self.pending, &self.options);
        }
        kernel::run(Advance(&mut self.walk, Input { data: &self.pending, is_whole: true }))?;
        let consumed = self.dropped_bytes + self.walk.at.div_ceil(8).min(self.pending.len());
        let ending = self.walk.ending.unwrap_or(Ending::EndOfData);
        let longest_loss = self.walk.canvas.longest_loss();
        let (page, damage) = self.walk.canvas.finish()?;
        Ok(Decoded { page, damage, ending, consumed, longest_loss })
    }

    pub(super) fn rows(&self) -> u32 {
        self.walk.canvas.rows()
    }

    fn drop_decoded_data(&mut self) {
        // An even count, so that rows aligned on words stay so.
        let bytes = self.walk.gap_start.min(self.walk.at) / 16 * 2;
        self.pending.drain(..bytes);
        self.dropped_bytes += bytes;
        self.walk.at -= bytes * 8;
        self.walk.gap_start -= bytes * 8;
        self.next_attempt = self.pending.len() + self.pending.len() / 2;
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Decoder({}, {} rows)", self.options.coding, self.rows())
    }
}
