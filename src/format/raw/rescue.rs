//! Pages made of the strips that a damaged TIFF file holds and no longer speaks of.

use std::ops::Range;

use super::evidence::is_page;
use super::search::Search;
use super::wrapping::Segment;
use crate::codec::{self, Damage, DecodeOptions, Effort, Ending, Hints, Reserve};
use crate::format::source::buffer;
use crate::format::stored::{add_damage, assumed_resolution, negative};
use crate::format::{FormatError, Source, Storage, StoredPage};
use crate::page::Raster;
use crate::{Page, Resolution, limits};

/// A strip of so many rows is a whole page.
const SHEET_ROWS: u32 = 1000;

/// How the nearest page that has its tags is stored.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    pub options: DecodeOptions,
    pub resolution: Option<Resolution>,
    pub is_negative: bool,
}

struct Strip {
    bytes: Range<u64>,
    rows: u32,
}

pub(crate) struct Rescued {
    strips: Vec<Strip>,
    options: DecodeOptions,
    neighbour: Option<Neighbour>,
    has_ink: bool,
}

impl Rescued {
    /// The pages with ink that a stretch of a file holds.
    pub fn search(
        source: &Source,
        gap: Range<u64>,
        neighbour: Option<Neighbour>,
        repair: bool,
    ) -> Vec<Self> {
        let Ok(data) = source.read_at_once(gap.clone()) else { return Vec::new() };
        let search = Search::run(&data, &[Segment::plain(0..data.len())], &Hints::default());
        let mut pages: Vec<Self> = Vec::new();
        for place in search.iter().flat_map(|search| &search.pages) {
            let start = gap.start + place.bytes.start as u64;
            let strip = Strip { bytes: start..start + place.length as u64, rows: place.rows };
            match pages.last_mut() {
                Some(page) if page.options == place.options && page.goes_on_with(&strip) => {
                    page.has_ink |= place.has_ink;
                    page.strips.push(strip);
                }
                _ => pages.push(Self::new(strip, place.options, neighbour, place.has_ink)),
            }
        }
        pages.retain(|page| page.has_ink);
        if pages.is_empty() && repair {
            pages.extend(neighbour.and_then(|neighbour| Self::like(neighbour, &data, gap.start)));
        }
        pages
    }

    fn new(
        strip: Strip,
        options: DecodeOptions,
        neighbour: Option<Neighbour>,
        has_ink: bool,
    ) -> Self {
        let neighbour = neighbour.filter(|neighbour| neighbour.options.width == options.width);
        Self { strips: vec![strip], options, neighbour, has_ink }
    }

    /// A strip whose start is ruined gives no sign of its coding, but repair can read the rest.
    fn like(neighbour: Neighbour, data: &[u8], start: u64) -> Option<Self> {
        let mut options = DecodeOptions { height: None, repair: true, ..neighbour.options };
        let decoded = codec::decode(data, &options).ok()?;
        if !is_page(&options, &decoded)
            || decoded.page.is_blank()
            || decoded.ending == Ending::Fault
        {
            return None;
        }
        let rows = decoded.page.height();
        // It is probably as tall as its neighbour, which puts its rows back in their place.
        options.height =
            neighbour.options.height.filter(|&height| rows.abs_diff(height) < height / 2);
        let read = rows - decoded.damage.bad_rows() + decoded.damage.guessed_rows();
        options.height = options.height.filter(|&height| height >= read);
        let rows = options.height.unwrap_or(rows);
        let strip = Strip { bytes: start..start + decoded.consumed as u64, rows };
        Some(Self::new(strip, options, Some(neighbour), true))
    }

    /// All of a page's strips but the last are of one height, and nothing lies between them.
    fn goes_on_with(&self, next: &Strip) -> bool {
        let (Some(first), Some(last)) = (self.strips.first(), self.strips.last()) else {
            return false;
        };
        first.rows < SHEET_ROWS
            && last.rows >= first.rows
            && next.bytes.start <= last.bytes.end + 4
            && self.height() + next.rows <= limits::max_height(self.width())
    }

    pub fn width(&self) -> u32 {
        self.options.width
    }

    pub fn height(&self) -> u32 {
        self.strips.iter().map(|strip| strip.rows).sum()
    }

    pub fn bytes(&self) -> u64 {
        self.strips.iter().map(|strip| strip.bytes.end - strip.bytes.start).sum()
    }

    pub fn page(
        &self,
        source: &Source,
        reserve: &Reserve,
        repair: bool,
    ) -> Result<StoredPage, FormatError> {
        let Self { options, neighbour, .. } = self;
        let stride = options.width.div_ceil(8) as usize;
        let (mut rows, mut damage) = (buffer(stride * self.height() as usize)?, Damage::default());
        let mut effort = Effort::for_page(self.bytes() as usize);
        for strip in &self.strips {
            let data = source.read(strip.bytes.clone())?;
            let mut decoded = codec::decode_part(&data, options, reserve);
            if repair && !options.repair {
                decoded = codec::repair(&data, options, decoded, &mut effort);
            }
            let decoded = decoded?;
            add_damage(&mut damage, &decoded.damage, (rows.len() / stride) as u32);
            rows.extend(decoded.page.data());
        }
        let stated = neighbour.and_then(|neighbour| neighbour.resolution);
        let resolution = stated.unwrap_or(assumed_resolution(options.width));
        let mut page =
            Page::from_packed(options.width, (rows.len() / stride) as u32, resolution, rows)?;
        if neighbour.is_some_and(|neighbour| neighbour.is_negative) {
            page = negative(page, &damage)?;
        }
        let storage = Storage::coded("TIFF", options.coding, options.bit_order, self.bytes());
        let storage = Storage { resolution_assumed: stated.is_none(), ..storage };
        StoredPage::new(Raster::Bilevel(page), damage, storage)
    }
}
