//! Streams with no container: one page or several, in a coding that has to be worked out.

mod evidence;
mod headers;
mod marks;
mod search;
mod wrapping;

use std::sync::Mutex;

use super::stored::{add_damage, assumed_resolution};
use super::{Container, FormatError, Remarks, Source, Storage, StoredPage};
use crate::codec::{self, Damage, Decoded, Ending, Hints, Reserve};
use crate::page::Raster;
use crate::{Page, Resolution, limits};
use headers::Contents;
pub(crate) use headers::has_header;
use search::{Place, Search};
use wrapping::Segment;

pub(crate) struct Reader {
    kind: &'static str,
    data: Vec<u8>,
    pages: Vec<Place>,
    first: Mutex<Option<Decoded>>,
    reserve: Reserve,
}

impl Reader {
    pub fn open(data: Vec<u8>, hints: &Hints, remarks: &mut Remarks) -> Result<Self, FormatError> {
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
        Ok(Self { kind, data, pages: search.pages, first, reserve })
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
        let Place { bytes, options, resolution, .. } = &self.pages[index];
        let kept = self.first.lock().ok().filter(|_| index == 0).and_then(|mut first| first.take());
        let decode = || codec::decode_part(&self.data[bytes.clone()], options, &self.reserve);
        let Decoded { page, damage, ending, consumed, .. } = kept.map_or_else(decode, Ok)?;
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
            _ => {}
        }
        Ok(page)
    }
}

/// The rows from `start` to the end of a damaged TIFF file, if they read as fax strips with ink.
/// `neighbour` is the width and resolution of the page before.
pub(super) fn rescue(
    source: &Source,
    start: u64,
    neighbour: Option<(u32, Resolution)>,
) -> Option<StoredPage> {
    let data = source.read_whole(start).ok()?;
    let search = Search::run(&data, &[Segment::plain(0..data.len())], &Hints::default()).ok()?;
    let options = search.pages.first()?.options;
    let (mut rows, mut height, mut damage) = (Vec::new(), 0, Damage::default());
    let reserve = Reserve::default();
    // What follows a gap may belong to another page.
    let is_next_strip = |place: &&Place| place.options == options && place.lost_before == 0;
    for place in search.pages.iter().take_while(is_next_strip) {
        let strip = codec::decode_part(&data[place.bytes.clone()], &options, &reserve).ok()?;
        if height + strip.page.height() > limits::max_height(options.width) {
            break;
        }
        rows.try_reserve(strip.page.data().len()).ok()?;
        add_damage(&mut damage, &strip.damage, height);
        height += strip.page.height();
        rows.extend(strip.page.data());
    }
    let neighbour = neighbour.filter(|&(width, _)| width == options.width);
    let resolution =
        neighbour.map_or(assumed_resolution(options.width), |(_, resolution)| resolution);
    let page = Page::from_packed(options.width, height, resolution, rows)
        .ok()
        .filter(|page| !page.is_blank())?;
    let storage = Storage::coded("TIFF", options.coding, options.bit_order, data.len() as u64);
    StoredPage::new(
        Raster::Bilevel(page),
        damage,
        Storage { resolution_assumed: neighbour.is_none(), ..storage },
    )
    .ok()
}
