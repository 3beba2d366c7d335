//! Streams with no container: one page or several, in a coding that has to be worked out.

mod evidence;
mod headers;
mod marks;
mod rescue;
mod search;
mod wrapping;

use std::sync::Mutex;

use super::stored::assumed_resolution;
use super::{Container, FormatError, Remarks, Storage, StoredPage};
use crate::codec::{self, Coding, Decoded, Effort, Ending, Hints, Reserve};
use crate::page::Raster;
use crate::{Page, Resolution};
use headers::Contents;
pub(crate) use headers::has_header;
pub(crate) use rescue::{Neighbour, Rescued};
use search::{Place, Search};
use wrapping::Segment;

pub(crate) struct Reader {
    kind: &'static str,
    data: Vec<u8>,
    pages: Vec<Place>,
    first: Mutex<Option<Decoded>>,
    reserve: Reserve,
    repair: bool,
}

impl Reader {
    pub fn open(
        mut data: Vec<u8>,
        hints: &Hints,
        repair: bool,
        remarks: &mut Remarks,
    ) -> Result<Self, FormatError> {
        let (kind, search, data) = if let Some(Contents { kind, page_count, segments }) =
            Contents::of(&data)
        {
            let search = Search::run(&data, &segments, hints)?;
            // A header announces its pages, so what stands in their place is never mere junk.
            let lost = search.barren.max(page_count.saturating_sub(search.pages.len()));
            if lost > 0 {
                let all = lost + search.pages.len();
                remarks.losses.push(format!("{lost} of its {all} pages cannot be read"));
            }
            (kind, search, data)
        } else {
            let capture = wrapping::unshield(&data).and_then(|(plain, segments)| {
                Some((Search::run(&plain, &segments, hints).ok()?, plain))
            });
            // A short stream can look shielded by chance, so the better reading decides.
            match (Search::run(&data, &[Segment::plain(0..data.len())], hints), capture) {
                (as_it_is, Some((search, plain)))
                    if as_it_is.as_ref().ok().is_none_or(|other| search.merit >= other.merit) =>
                {
                    ("modem capture", search, plain)
                }
                (as_it_is, _) if repair => {
                    ("raw", with_its_start_mended(as_it_is, &mut data, hints, remarks)?, data)
                }
                (as_it_is, _) => ("raw", as_it_is?, data),
            }
        };
        for (place, page) in search.pages.iter().zip(1..).filter(|(place, _)| place.lost_before > 0)
        {
            let bytes = place.lost_before;
            remarks.losses.push(format!(
                "{bytes} bytes before page {page} cannot be read, so a page may be missing"
            ));
        }
        remarks.notes.extend(search.notes);
        let (first, reserve) = (Mutex::new(search.first), Reserve::default());
        Ok(Self { kind, data, pages: search.pages, first, reserve, repair })
    }
}

/// A stream is known by its start, so damage there hides the first page or the whole file.
fn with_its_start_mended(
    search: Result<Search, FormatError>,
    data: &mut [u8],
    hints: &Hints,
    remarks: &mut Remarks,
) -> Result<Search, FormatError> {
    let first = search
        .as_ref()
        .ok()
        .and_then(|search| Some((search.pages.first()?, search.first.as_ref()?)));
    if first.is_some_and(|(place, decoded)| place.lost_before == 0 && decoded.damage.is_empty()) {
        return search;
    }
    let is_early_fault = first.is_none_or(|(place, decoded)| {
        decoded.ending == Ending::Fault
            && place.options.coding != Coding::Jbig
            && decoded.consumed < 1024
    });
    if hints.coding.is_none_or(|coding| coding == Coding::Jbig) && codec::mend_jbig_header(data) {
        remarks.losses.push("its first header is ruined, and was mended by a guess".to_owned());
        Search::run(data, &[Segment::plain(0..data.len())], hints)
    } else if is_early_fault && let Some(mended) = Search::run_on_ruined_mmr(data, hints) {
        Ok(mended)
    } else {
        search
    }
}

/// No stream states its resolution, but the height of a sheet of paper gives it away.
fn resolution_by_height(page: &Page) -> Resolution {
    match (page.width(), page.height()) {
        (1728, 1000..=1250) => Resolution::STANDARD,
        (1728, 4200..=4800) => Resolution::SUPERFINE,
        (width, _) => assumed_resolution(width),
    }
}

impl Container for Reader {
    fn page_count(&self) -> usize {
        self.pages.len()
    }

    fn page(&self, index: usize) -> Result<StoredPage, FormatError> {
        let Place { bytes, length, options, resolution, .. } = &self.pages[index];
        let kept = self.first.lock().ok().filter(|_| index == 0).and_then(|mut first| first.take());
        let data = &self.data[bytes.clone()];
        let mut decoded = kept.map_or_else(|| codec::decode_part(data, options, &self.reserve), Ok);
        if self.repair && !options.repair {
            decoded = codec::repair(data, options, decoded, &mut Effort::for_page(*length));
        }
        let Decoded { page, damage, ending, consumed, .. } = decoded?;
        let has_lost_rows = damage.guessed_rows() < damage.bad_rows();
        let storage = Storage {
            resolution_assumed: resolution.is_none(),
            ..Storage::coded(self.kind, options.coding, options.bit_order, consumed as u64)
        };
        let resolution = resolution.unwrap_or(resolution_by_height(&page));
        // JBIG states its height, so the page may go on far below the last row that was read.
        let lost_end = damage.spans().last().filter(|span| span.end == page.height());
        let rows = lost_end.map_or(page.height(), |span| span.start);
        let mut page =
            StoredPage::new(Raster::Bilevel(page.with_resolution(resolution)), damage, storage)?;
        let Remarks { losses, notes } = &mut page.remarks;
        match ending {
            Ending::Fault => losses.push(format!("nothing can be read after row {rows}")),
            Ending::EndOfData => {
                notes.push(format!("no end mark follows row {rows}, so the page may be cut short"))
            }
            _ if options.coding == Coding::Mmr && has_lost_rows => notes
                .push("how many rows were lost is a guess, and so is the page's height".to_owned()),
            _ => {}
        }
        Ok(page)
    }
}
