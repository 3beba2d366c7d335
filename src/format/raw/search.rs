//! Finding the pages of a raw stream, and how each is coded.

use std::ops::Range;

use super::evidence::{Evidence, NOISE_BYTES, is_page, is_page_amid_junk};
use super::marks::{after_eofb, possible_starts};
use super::wrapping::Segment;
use crate::Resolution;
use crate::codec::{
    self, Coding, DecodeError, DecodeOptions, Decoded, Doubt, Ending, Hints, Reserve,
};
use crate::format::stored::bit_order_name;
use crate::format::{Budget, FormatError};

/// Detection takes its time over even two bytes, and a file may be cut into parts that small. Once
/// it has found nothing this often, a part is only tried in the coding of the page before.
const MAX_MISSES: usize = 1000;
/// Other files are full of what look like end marks, and each costs a detection.
const MAX_FALSE_STARTS: usize = 16;

/// Where a page starts, and how to read it.
pub(super) struct Place {
    pub bytes: Range<usize>,
    pub options: DecodeOptions,
    pub resolution: Option<Resolution>,
    /// The bytes just before it of which nothing can be read.
    pub lost_before: usize,
}

pub(super) struct Search {
    hints: Hints,
    budget: Budget,
    reserve: Reserve,
    misses: usize,
    false_starts: usize,
    evidence: Evidence,
    pub pages: Vec<Place>,
    /// The segments that hold no page.
    pub barren: usize,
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
            reserve: Reserve::default(),
            misses: 0,
            false_starts: 0,
            evidence: Evidence::default(),
            pages: Vec::new(),
            barren: 0,
            first: None,
            merit: 0,
            notes: Vec::new(),
        };
        for segment in segments {
            let before = search.pages.len();
            search.segment(data, segment)?;
            search.barren += usize::from(search.pages.len() == before);
        }
        // The user's word is proof enough, and so is a header.
        let is_vouched_for = hints.coding.is_some()
            || hints.width.is_some()
            || segments.iter().any(|segment| segment.resolution.is_some());
        let is_fax = !search.pages.is_empty() && (is_vouched_for || search.evidence.convinces());
        if is_fax { Ok(search) } else { Err(FormatError::Unrecognised) }
    }

    fn segment(&mut self, data: &[u8], segment: &Segment) -> Result<(), FormatError> {
        let Range { mut start, end } = segment.bytes;
        // Nothing but ones is valid MMR for white rows, but far more likely an erased disk.
        let is_told = self.hints.coding.is_some();
        while is_told && self.pages.is_empty() || !is_padding(&data[start..end]) {
            let found = match self.mmr_page_after_zeros(&data[start..end]) {
                Some((zeros, options, decoded)) => {
                    start += zeros;
                    Some((options, decoded))
                }
                None => self.next_page(&data[start..end])?,
            };
            let found = found
                .map(|(options, decoded)| (0, options, decoded))
                .or_else(|| self.page_after_a_ruined_one(&data[start..end]));
            let Some((lost_before, options, mut decoded)) = found else {
                self.misses += 1;
                self.evidence.add_junk(end - start);
                if !self.pages.is_empty() && end - start >= NOISE_BYTES {
                    let (bytes, page) = (end - start, self.pages.len());
                    self.notes.push(format!(
                        "ignored {bytes} bytes after page {page} that are no fax data"
                    ));
                }
                break;
            };
            start += lost_before;
            self.evidence.add_junk(lost_before);
            if start > segment.bytes.start
                && self.pages.last().is_some_and(|before| before.options != options)
                && let Some(earlier) = with_first_row(&data[..end], start, &options, &decoded)
            {
                (start, decoded) = earlier;
            }
            let (height, bad_rows) = (decoded.page.height(), decoded.damage.bad_rows());
            self.budget.admit(decoded.page.width(), height, 1)?;
            self.merit += i64::from(height) - 2 * i64::from(bad_rows);
            let resolution = segment.resolution;
            self.pages.push(Place { bytes: start..end, options, resolution, lost_before });
            let page_start = start;
            start = end.min(start + decoded.consumed.max(1));
            // JBIG's markers tell where a page ends, whatever becomes of its rows.
            if decoded.ending == Ending::Fault && options.coding != Coding::Jbig {
                let rest = &data[start..end];
                start += after_eofb(rest, &options).unwrap_or(rest.len());
            }
            self.evidence.add_page(&options, &decoded, start - page_start);
            self.first.get_or_insert(decoded);
        }
        Ok(())
    }

    /// Pages may be padded to whole blocks. Fill is allowed before an EOL, but MMR would take it and
    /// its first 1 for one.
    fn mmr_page_after_zeros(&self, data: &[u8]) -> Option<(usize, DecodeOptions, Decoded)> {
        let options = self.pages.last()?.options;
        let zeros = data.iter().position(|&byte| byte != 0)?;
        (zeros > 0 && options.coding == Coding::Mmr)
            .then(|| codec::decode(&data[zeros..], &options).ok())?
            .filter(|decoded| is_page(&options, decoded))
            .map(|decoded| (zeros, options, decoded))
    }

    /// A page of which nothing can be read must not cost the ones after it.
    fn page_after_a_ruined_one(&mut self, data: &[u8]) -> Option<(usize, DecodeOptions, Decoded)> {
        let before = self.pages.last().map(|place| place.options);
        let notes = self.notes.len();
        for start in possible_starts(data, before) {
            if self.false_starts == MAX_FALSE_STARTS {
                break;
            }
            let found = self.mmr_page_after_zeros(&data[start..]).or_else(|| {
                let (options, decoded) = self.next_page(&data[start..]).ok()??;
                Some((0, options, decoded))
            });
            if let Some((zeros, options, decoded)) = found
                && is_page_amid_junk(&options, &decoded, before)
            {
                return Some((start + zeros, options, decoded));
            }
            self.notes.truncate(notes);
            self.false_starts += 1;
        }
        None
    }

    fn next_page(&mut self, data: &[u8]) -> Result<Option<(DecodeOptions, Decoded)>, FormatError> {
        let decode =
            |options: &DecodeOptions| match codec::decode_part(data, options, &self.reserve) {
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
        let is_settled = like_before.as_ref().is_some_and(|(options, decoded)| {
            decoded.damage.is_empty() || options.coding == Coding::Jbig
        });
        if is_settled || self.misses >= MAX_MISSES {
            return Ok(like_before);
        }
        let Ok(detected) = codec::detect(data, &self.hints) else { return Ok(like_before) };
        let Some(decoded) = decode(&detected.options)? else { return Ok(like_before) };
        let is_first = self.pages.is_empty();
        if !is_first && !is_page(&detected.options, &decoded)
            || like_before.is_some() && !detected.doubts.is_empty()
        {
            return Ok(like_before);
        }
        let which =
            if is_first { String::new() } else { format!(" of page {}", self.pages.len() + 1) };
        self.notes
            .extend(detected.doubts.iter().map(|&doubt| unsure(doubt, &which, &detected.options)));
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

fn unsure(doubt: Doubt, of_page: &str, options: &DecodeOptions) -> String {
    let (what, guess, flag) = match doubt {
        Doubt::Coding => ("coding", options.coding.to_string(), "--coding"),
        Doubt::BitOrder => {
            ("bit order", bit_order_name(options.bit_order).to_owned(), "--bit-order")
        }
        Doubt::Width => ("width", format!("{} pixels", options.width), "--width"),
    };
    format!("the {what}{of_page} is unsure and was taken to be {guess}; {flag} sets it")
}
