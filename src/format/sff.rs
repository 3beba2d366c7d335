//! Structured Fax Files, as ISDN cards write them (CAPI 2.0, annex B).
//!
//! After the file's header comes a series of records: a page header, then one record for each row
//! of MH without an EOL, or for several white rows.

use std::io;

use super::source::{Cursor, buffer};
use super::{Budget, Container, FormatError, Remarks, Source, Storage, StoredPage};
use crate::codec::{
    self, BitOrder, Coding, Damage, DecodeOptions, Decoded, EncodeOptions, EndMark, Eols,
};
use crate::page::Raster;
use crate::{Page, Resolution};

const FILE_HEADER_LEN: u64 = 20;

pub(super) fn is_sff(head: &[u8]) -> bool {
    head.starts_with(b"Sfff")
}

enum Record {
    Page { width: u32, resolution: Resolution },
    Row(Vec<u8>),
    WhiteRows(u32),
    BadRow,
    UserData,
    End,
}

/// `None` where the file stops short.
fn read_record(cursor: &mut Cursor) -> io::Result<Option<Record>> {
    let Some(kind) = cursor.byte()? else { return Ok(None) };
    Ok(match kind {
        0 => match cursor.bytes(2)?.as_deref() {
            Some(&[low, high]) => {
                cursor.bytes(u16::from_le_bytes([low, high]).into())?.map(Record::Row)
            }
            _ => None,
        },
        1..=216 => cursor.bytes(kind.into())?.map(Record::Row),
        217..=253 => Some(Record::WhiteRows(u32::from(kind) - 216)),
        254 | 255 => {
            let Some(len) = cursor.byte()? else { return Ok(None) };
            match (kind, cursor.bytes(len.into())?.as_deref()) {
                (254, Some([])) => Some(Record::End),
                (254, Some(&[down, _across, _coding, _, low, high, ..])) => Some(Record::Page {
                    width: u16::from_le_bytes([low, high]).into(),
                    resolution: if down == 0 { Resolution::STANDARD } else { Resolution::FINE },
                }),
                (255, Some([])) => Some(Record::BadRow),
                (255, Some(_)) => Some(Record::UserData),
                _ => None,
            }
        }
    })
}

struct Place {
    width: u32,
    /// Counted, because writers leave the header's field at zero.
    height: u32,
    resolution: Resolution,
    start: u64,
}

pub(super) struct Reader {
    source: Source,
    pages: Vec<Place>,
    repair: bool,
}

impl Reader {
    pub fn open(source: &Source, repair: bool, remarks: &mut Remarks) -> Result<Self, FormatError> {
        let &[low, high] = source.read(10..12)?.as_slice() else {
            return Err(FormatError::Malformed("the SFF header is cut short"));
        };
        let mut cursor = source.reader(FILE_HEADER_LEN.max(u16::from_le_bytes([low, high]).into()));
        let mut pages: Vec<Place> = Vec::new();
        loop {
            let rows = match read_record(&mut cursor)? {
                Some(Record::Page { width, resolution }) => {
                    pages.pop_if(|page| page.height == 0);
                    pages.push(Place { width, height: 0, resolution, start: cursor.position() });
                    0
                }
                Some(Record::Row(_) | Record::BadRow) => 1,
                Some(Record::WhiteRows(rows)) => rows,
                Some(Record::UserData) => 0,
                Some(Record::End) => break,
                None => {
                    remarks.losses.push(format!("the file is cut short in page {}", pages.len()));
                    break;
                }
            };
            let Some(page) = pages.last_mut() else { break };
            page.height = page.height.saturating_add(rows);
        }
        pages.pop_if(|page| page.height == 0);
        if pages.is_empty() {
            return Err(FormatError::Malformed("the SFF file holds no page"));
        }
        let mut budget = Budget::new(source.len());
        pages.iter().try_for_each(|page| budget.admit(page.width, page.height, 1))?;
        Ok(Self { source: source.clone(), pages, repair })
    }

    /// Repair needs each row's neighbours, so the rows up to `end` become one stream with EOLs.
    fn mended(&self, place: &Place, end: u64) -> Result<Option<Decoded>, FormatError> {
        const EOL: [u8; 2] = [0, 0x80];
        let mut white = EncodeOptions::new(Coding::Mh);
        (white.bit_order, white.eols, white.end_mark) =
            (BitOrder::LsbFirst, Eols::Absent, EndMark::Absent);
        let white = codec::encode(&Page::blank(place.width, 1, place.resolution)?, &white);
        let (mut stream, mut cursor) = (Vec::new(), self.source.reader(place.start));
        while cursor.position() < end {
            let (codes, count) = match read_record(&mut cursor)? {
                Some(Record::Row(codes)) if codes.iter().any(|&byte| byte != 0) => (codes, 1),
                Some(Record::WhiteRows(rows)) => (white.clone(), rows as usize),
                Some(Record::UserData) => continue,
                // No bit makes a row of this.
                Some(_) => (vec![0xFF; 2], 1),
                None => break,
            };
            stream.extend([&EOL[..], &codes].concat().repeat(count));
        }
        stream.extend(EOL);
        let mut options = DecodeOptions::new(Coding::Mh, place.width);
        (options.height, options.bit_order) = (Some(place.height), BitOrder::LsbFirst);
        (options.resolution, options.repair) = (place.resolution, true);
        Ok(codec::decode(&stream, &options).ok())
    }
}

impl Container for Reader {
    fn page_count(&self) -> usize {
        self.pages.len()
    }

    fn page(&self, index: usize) -> Result<StoredPage, FormatError> {
        let Place { width, height, resolution, start } = self.pages[index];
        let mut options = DecodeOptions::new(Coding::Mh, width);
        (options.height, options.bit_order, options.eols) =
            (Some(1), BitOrder::LsbFirst, Eols::Absent);
        let stride = width.div_ceil(8) as usize;
        let (mut data, mut damage) = (buffer(stride * height as usize)?, Damage::default());
        let mut cursor = self.source.reader(start);
        while data.len() < stride * height as usize {
            let row = match read_record(&mut cursor)? {
                Some(Record::Row(codes)) => codec::decode(&codes, &options).ok(),
                Some(Record::WhiteRows(rows)) => {
                    data.resize(data.len() + stride * rows as usize, 0);
                    continue;
                }
                Some(Record::UserData) => continue,
                _ => None,
            };
            if let Some(row) = row.filter(|row| row.damage.is_empty()) {
                data.extend_from_slice(row.page.data());
                continue;
            }
            let y = data.len() / stride;
            damage.add(y as u32..y as u32 + 1);
            match y {
                0 => data.resize(stride, 0),
                _ => data.extend_from_within(data.len() - stride..),
            }
        }
        let mut page = Page::from_packed(width, height, resolution, data)?;
        if self.repair
            && !damage.is_empty()
            && let Some(mended) = self.mended(&self.pages[index], cursor.position())?
            && mended.damage.spans() == damage.spans()
        {
            (page, damage) = (mended.page, mended.damage);
        }
        let storage =
            Storage::coded("SFF", Coding::Mh, BitOrder::LsbFirst, cursor.position() - start);
        StoredPage::new(Raster::Bilevel(page), damage, storage)
    }
}
