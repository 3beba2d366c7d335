//! Finding the pages of a raw stream, and how each is coded.

use std::ops::Range;

use super::evidence::{Evidence, NOISE_BYTES, is_page, is_page_amid_junk};
use super::marks::{after_eofb, possible_starts};
use super::wrapping::Segment;
use crate::Resolution;
use crate::codec::{
    self, BitOrder, Coding, DecodeError, DecodeOptions, Decoded, Doubt, Ending, Eols, Hints,
    Reserve,
};
use crate::format::stored::bit_order_name;
use crate::format::{Budget, FormatError};
use crate::page::FAX_WIDTH;

/// Detection takes its time over even two bytes, and a file may be cut into parts that small. Once
/// it has found nothing this often, a part is only tried in the coding of the page before.
const MAX_MISSES: usize = 1000;
/// Other files are full of what look like end marks, and each costs a detection.
const MAX_FALSE_STARTS: usize = 16;

/// Where a page starts, and how to read it.
pub(super) struct Place {
    /// Up to the end of its segment.
    pub bytes: Range<usize>,
    /// The bytes that are its own.
    pub length: usize,
    pub rows: u32,
    pub has_ink: bool,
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
    fn new(data: &[u8], hints: &Hints) -> Self {
        let budget = Budget::new(data.len() as u64);
        Self {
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
        }
    }

    pub fn run(data: &[u8], segments: &[Segment], hints: &Hints) -> Result<Self, FormatError> {
        let mut search = Self::new(data, hints);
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

    /// For data that holds MMR's end mark, and whose first page only repair can read.
    pub fn run_on_ruined_mmr(data: &[u8], hints: &Hints) -> Option<Self> {
        let mut search = Self::new(data, hints);
        let orders = [BitOrder::MsbFirst, BitOrder::LsbFirst].into_iter();
        let mut orders = orders.filter(|&order| hints.bit_order.is_none_or(|known| known == order));
        let (options, decoded) = orders.find_map(|bit_order| {
            let plain = DecodeOptions::new(Coding::Mmr, hints.width.unwrap_or(FAX_WIDTH));
            let alignment = hints.alignment.unwrap_or_default();
            let options = DecodeOptions { bit_order, alignment, repair: true, ..plain };
            let is_mmr = hints.coding.is_none_or(|coding| coding == Coding::Mmr);
            // Other files hold such bytes too, but not at their very end.
            let tail = data.iter().rposition(|&byte| byte != 0)?.saturating_sub(4);
            after_eofb(&data[tail..], &options).filter(|_| is_mmr)?;
            let decoded = codec::decode(data, &options).ok()?;
            let is_whole = decoded.ending == Ending::EndMark && !decoded.page.is_blank();
            (is_whole && is_page(&options, &decoded)).then_some((options, decoded))
        })?;
        let end =
            search.add_page(data, &Segment::plain(0..data.len()), 0, options, decoded).ok()?;
        search.segment(data, &Segment::plain(end..data.len())).ok()?;
        Some(search)
    }

    fn segment(&mut self, data: &[u8], segment: &Segment) -> Result<(), FormatError> {
        let Range { mut start, end } = segment.bytes;
        // Nothing but ones is valid MMR for white rows, but far more likely an erased disk.
        let is_told = self.hints.coding.is_some();
        while is_told && self.pages.is_empty() || !is_padding(&data[start..end]) {
            let found = self
                .page_after_any_zeros(&data[start..end])?
                .map(|(zeros, options, decoded)| {
                    start += zeros;
                    (0, options, decoded)
                })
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
            start = self.add_page(
                data,
                &Segment { bytes: start..end, ..*segment },
                lost_before,
                options,
                decoded,
            )?;
        }
        Ok(())
    }

    /// Takes the page at the start of a segment, and returns its end.
    fn add_page(
        &mut self,
        data: &[u8],
        segment: &Segment,
        lost_before: usize,
        options: DecodeOptions,
        decoded: Decoded,
    ) -> Result<usize, FormatError> {
        let (bytes, resolution) = (segment.bytes.clone(), segment.resolution);
        let (rows, has_ink) = (decoded.page.height(), !decoded.page.is_blank());
        self.budget.admit(decoded.page.width(), rows, 1)?;
        self.merit += i64::from(rows) - 2 * i64::from(decoded.damage.bad_rows());
        let mut end = bytes.end.min(bytes.start + decoded.consumed.max(1));
        // JBIG's markers tell where a page ends, whatever becomes of its rows.
        if decoded.ending == Ending::Fault && options.coding != Coding::Jbig {
            let rest = &data[end..bytes.end];
            let rest = &rest[..after_eofb(rest, &options).unwrap_or(rest.len())];
            // What read as a page may have been the ruins of a JBIG file's first.
            end += codec::later_jbig_headers(rest).next().unwrap_or(rest.len());
        }
        let length = end - bytes.start;
        self.pages.push(Place { bytes, length, rows, has_ink, options, resolution, lost_before });
        self.evidence.add_page(&options, &decoded, length);
        self.first.get_or_insert(decoded);
        Ok(end)
    }

    fn options_before(&self) -> Option<DecodeOptions> {
        self.pages.last().map(|place| DecodeOptions { repair: false, ..place.options })
    }

    /// The next page, and the zeros before it that are not its own.
    ///
    /// Pages may be padded to whole blocks. Fill is allowed before an EOL, but MMR would take it and
    /// its first 1 for one.
    fn page_after_any_zeros(
        &mut self,
        data: &[u8],
    ) -> Result<Option<(usize, DecodeOptions, Decoded)>, FormatError> {
        let zeros = data.iter().position(|&byte| byte != 0).unwrap_or(0);
        if let Some(options) = self.options_before().filter(|options| options.coding == Coding::Mmr)
            && zeros > 0
            && let Ok(decoded) = codec::decode(&data[zeros..], &options)
            && is_page(&options, &decoded)
        {
            return Ok(Some((zeros, options, decoded)));
        }
        let notes = self.notes.len();
        let has_eols = |(options, _): &(DecodeOptions, Decoded)| {
            options.coding == Coding::Jbig
                || options.coding != Coding::Mmr && options.eols == Eols::Present
        };
        // The zeros must not count towards the length that makes junk a page.
        let is_junk = |found: &(DecodeOptions, Decoded)| {
            let Decoded { ending, consumed, .. } = found.1;
            zeros > 0 && !has_eols(found) && ending == Ending::Fault && consumed < zeros + 256
        };
        let found = self.next_page(data)?.filter(|found| !is_junk(found));
        if found.is_none() {
            self.notes.truncate(notes);
        }
        if zeros > 0 && self.pages.is_empty() && !found.as_ref().is_some_and(has_eols) {
            let first_notes = self.notes.split_off(notes);
            if let Ok(Some((options, decoded))) = self.next_page(&data[zeros..])
                && (is_page(&options, &decoded) || found.is_none())
                && found
                    .as_ref()
                    .is_none_or(|(_, other)| zeros + decoded.consumed >= other.consumed)
            {
                return Ok(Some((zeros, options, decoded)));
            }
            self.notes.splice(notes.., first_notes);
        }
        Ok(found.map(|(options, decoded)| (0, options, decoded)))
    }

    /// A page of which nothing can be read must not cost the ones after it.
    fn page_after_a_ruined_one(&mut self, data: &[u8]) -> Option<(usize, DecodeOptions, Decoded)> {
        let before = self.options_before();
        let notes = self.notes.len();
        for start in possible_starts(data, before) {
            if self.false_starts == MAX_FALSE_STARTS {
                break;
            }
            if let Ok(Some((zeros, options, decoded))) = self.page_after_any_zeros(&data[start..])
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
        // A header that asks for the impossible is a ruined one, if the file has others.
        let may_be_ruined = |options: &DecodeOptions| {
            options.coding == Coding::Jbig
                && (!self.pages.is_empty()
                    || possible_starts(data, Some(*options))
                        .iter()
                        .any(|&start| codec::jbig_size(&data[start..]).is_some()))
        };
        let decode =
            |options: &DecodeOptions| match codec::decode_part(data, options, &self.reserve) {
                Ok(decoded) => Ok(Some(decoded)),
                Err(DecodeError::NoRows) => Ok(None),
                Err(DecodeError::JbigHeader(_) | DecodeError::Size(_))
                    if may_be_ruined(options) =>
                {
                    Ok(None)
                }
                Err(error) => Err(FormatError::from(error)),
            };
        let like_before = match self.options_before() {
            Some(options) => decode(&options)?.map(|decoded| (options, decoded)),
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
