//! Finding the pages of a raw stream, and how each is coded.

use std::ops::Range;

use super::wrapping::Segment;
use crate::Resolution;
use crate::codec::{
    self, BitOrder, Coding, DecodeError, DecodeOptions, Decoded, Doubt, Ending, Eols, Hints,
};
use crate::format::stored::bit_order_name;
use crate::format::{Budget, FormatError};

/// Detection takes its time over even two bytes, and a file may be cut into parts that small. Once
/// it has found nothing this often, a part is only tried in the coding of the page before.
const MAX_MISSES: usize = 1000;

/// Where a page starts, and how to read it.
pub(super) struct Place {
    pub bytes: Range<usize>,
    pub options: DecodeOptions,
    pub resolution: Option<Resolution>,
}

pub(super) struct Search {
    hints: Hints,
    budget: Budget,
    misses: usize,
    pub pages: Vec<Place>,
    /// Only decoding finds the end of a page. Most files hold one, so that work is kept.
    pub first: Option<Decoded>,
    /// Good rows less bad ones.
    pub merit: i64,
    pub notes: Vec<String>,
}

impl Search {
    pub fn run(data: &[u8], segments: &[Segment], hints: &Hints) -> Result<Self, FormatError> {
        let budget = Budget::new(data.len() as u64);
        let mut search = Self {
            hints: *hints,
            budget,
            misses: 0,
            pages: Vec::new(),
            first: None,
            merit: 0,
            notes: Vec::new(),
        };
        segments.iter().try_for_each(|segment| search.segment(data, segment))?;
        if search.pages.is_empty() { Err(FormatError::Unrecognised) } else { Ok(search) }
    }

    fn segment(&mut self, data: &[u8], segment: &Segment) -> Result<(), FormatError> {
        let Range { mut start, end } = segment.bytes;
        // Nothing but ones is valid MMR for white rows, but far more likely an erased disk.
        let is_told = self.hints.coding.is_some();
        while is_told && self.pages.is_empty() || !is_padding(&data[start..end]) {
            let Some((options, mut decoded)) = self.next_page(&data[start..end])? else {
                self.misses += 1;
                // A modem always delivers a few bytes of noise as the carrier drops.
                if !self.pages.is_empty() && end - start >= 32 {
                    let (bytes, page) = (end - start, self.pages.len());
                    self.notes.push(format!(
                        "ignored {bytes} bytes after page {page} that are no fax data"
                    ));
                }
                break;
            };
            if start > segment.bytes.start
                && self.pages.last().is_some_and(|before| before.options != options)
                && let Some(earlier) = with_first_row(&data[..end], start, &options, &decoded)
            {
                (start, decoded) = earlier;
            }
            let (height, bad_rows) = (decoded.page.height(), decoded.damage.bad_rows());
            self.budget.admit(decoded.page.width(), height, 1)?;
            self.merit += i64::from(height) - 2 * i64::from(bad_rows);
            self.pages.push(Place { bytes: start..end, options, resolution: segment.resolution });
            start = end.min(start + decoded.consumed.max(1));
            if decoded.ending == Ending::Fault {
                let rest = &data[start..end];
                start += after_eofb(rest, &options).unwrap_or(rest.len());
            }
            self.first.get_or_insert(decoded);
        }
        Ok(())
    }

    fn next_page(&mut self, data: &[u8]) -> Result<Option<(DecodeOptions, Decoded)>, FormatError> {
        let decode = |options: &DecodeOptions| match codec::decode(data, options) {
            Ok(decoded) => Ok(Some(decoded)),
            Err(DecodeError::NoRows) => Ok(None),
            Err(DecodeError::JbigHeader(_)) if !self.pages.is_empty() => Ok(None),
            Err(error) => Err(FormatError::from(error)),
        };
        let like_before = match self.pages.last() {
            Some(Place { options, .. }) => decode(options)?.map(|decoded| (*options, decoded)),
            None => None,
        };
        let like_before = like_before.filter(|(options, decoded)| is_page(options, decoded));
        let is_sound = like_before.as_ref().is_some_and(|(_, decoded)| decoded.damage.is_empty());
        if is_sound || self.misses >= MAX_MISSES {
            return Ok(like_before);
        }
        let Ok(detected) = codec::detect(data, &self.hints) else { return Ok(like_before) };
        let Some(decoded) = decode(&detected.options)? else { return Ok(like_before) };
        if self.pages.is_empty() {
            self.notes
                .extend(detected.doubts.iter().map(|&doubt| unsure(doubt, &detected.options)));
        } else if !is_page(&detected.options, &decoded)
            || like_before.is_some() && !detected.doubts.is_empty()
        {
            return Ok(like_before);
        }
        Ok(Some((detected.options, decoded)))
    }
}

/// A page of another width or coding loses its first EOL to the RTC before it, and with that its
/// first row. Starting a little earlier brings them back.
fn with_first_row(
    data: &[u8],
    start: usize,
    options: &DecodeOptions,
    found: &Decoded,
) -> Option<(usize, Decoded)> {
    (2..=3).filter(|_| options.coding <= Coding::Mr).find_map(|back| {
        let start = start.checked_sub(back)?;
        let decoded = codec::decode(&data[start..], options).ok()?;
        let is_better = decoded.page.height() == found.page.height() + 1
            && decoded.damage.bad_rows() <= found.damage.bad_rows();
        is_better.then_some((start, decoded))
    })
}

fn is_padding(data: &[u8]) -> bool {
    data.iter().all(|&byte| byte == 0 || byte == 0xFF)
}

/// Whether what follows a page is another. Junk gives a few rows in any coding, but not these.
fn is_page(options: &DecodeOptions, decoded: &Decoded) -> bool {
    let is_closed = matches!(decoded.ending, Ending::EndMark | Ending::Height);
    let is_long = match (options.coding, options.eols) {
        (Coding::Jbig, _) => true,
        (Coding::Mh | Coding::Mr, Eols::Present) => {
            decoded.page.height() - decoded.damage.bad_rows() >= 8
        }
        _ => decoded.consumed >= 256 && !decoded.page.is_blank(),
    };
    is_long || is_closed && decoded.damage.is_empty()
}

/// Where the next MMR page starts, when a fault keeps the decoder from reaching this one's end.
fn after_eofb(data: &[u8], options: &DecodeOptions) -> Option<usize> {
    const EOFB: u32 = 0x00_1001;
    let mut recent = u32::MAX;
    let ends_it = |&byte: &u8| {
        let byte = if options.bit_order == BitOrder::MsbFirst { byte } else { byte.reverse_bits() };
        recent = recent << 8 | u32::from(byte);
        (0..8).any(|padding| recent >> padding & 0xFF_FFFF == EOFB)
    };
    data.iter().position(ends_it).filter(|_| options.coding == Coding::Mmr).map(|last| last + 1)
}

fn unsure(doubt: Doubt, options: &DecodeOptions) -> String {
    let (what, guess, flag) = match doubt {
        Doubt::Coding => ("coding", options.coding.to_string(), "--coding"),
        Doubt::BitOrder => {
            ("bit order", bit_order_name(options.bit_order).to_owned(), "--bit-order")
        }
        Doubt::Width => ("width", format!("{} pixels", options.width), "--width"),
    };
    format!("the {what} is unsure and was taken to be {guess}; {flag} sets it")
}
