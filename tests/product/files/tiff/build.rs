//! TIFF files with whatever tags a test wants, right or wrong.

use std::collections::BTreeMap;

use faxwright::Page;
use faxwright::codec::Coding;

use crate::files::stream;

pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const BYTE_COUNTS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR: u16 = 284;
pub const T4_OPTIONS: u16 = 292;
pub const RESOLUTION_UNIT: u16 = 296;
pub const COLOR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_LENGTH: u16 = 323;
pub const EXTRA_SAMPLES: u16 = 338;

/// A page. An empty value leaves its tag out, even one that is otherwise worked out.
#[derive(Clone)]
pub struct Image {
    tags: BTreeMap<u16, Vec<u32>>,
    strips: Vec<Vec<u8>>,
}

impl Image {
    pub fn new(page: &Page, compression: u32, strips: Vec<Vec<u8>>) -> Self {
        let tags = [
            (WIDTH, page.width()),
            (HEIGHT, page.height()),
            (COMPRESSION, compression),
            (PHOTOMETRIC, 0),
        ];
        Self { tags: tags.map(|(tag, value)| (tag, vec![value])).into(), strips }
    }

    pub fn mmr(page: &Page) -> Self {
        Self::new(page, 4, vec![stream(page, Coding::Mmr)])
    }

    pub fn with(mut self, tag: u16, value: &[u32]) -> Self {
        self.tags.insert(tag, value.to_vec());
        self
    }

    pub fn file(self) -> Vec<u8> {
        file(&[self], Endian::Little)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Endian {
    Little,
    Big,
}

/// Each page's data comes before its directory, as libtiff has it. The file ends with the last link.
pub fn file(images: &[Image], endian: Endian) -> Vec<u8> {
    let long =
        |value: u32| if endian == Endian::Big { value.to_be_bytes() } else { value.to_le_bytes() };
    let short =
        |value: u16| if endian == Endian::Big { value.to_be_bytes() } else { value.to_le_bytes() };
    let mut file = [if endian == Endian::Big { b"MM\0*" } else { b"II*\0" }, &[0; 4]]
        .map(|part| *part)
        .concat();
    let mut link = 4;
    for image in images {
        let mut tags = image.tags.clone();
        let mut offsets = Vec::new();
        for strip in &image.strips {
            offsets.push(file.len() as u32);
            file.extend(strip);
        }
        tags.entry(OFFSETS).or_insert(offsets);
        tags.entry(BYTE_COUNTS)
            .or_insert(image.strips.iter().map(|strip| strip.len() as u32).collect());
        tags.retain(|_, value| !value.is_empty());

        let mut table = short(tags.len() as u16).to_vec();
        for (&tag, value) in &tags {
            let (field_type, count) = match tag {
                X_RESOLUTION | Y_RESOLUTION => (5, 1),
                _ => (4, value.len() as u32),
            };
            table.extend([short(tag), short(field_type)].concat());
            table.extend(long(count));
            table.extend(long(if value.len() == 1 { value[0] } else { file.len() as u32 }));
            if value.len() > 1 {
                file.extend(value.iter().flat_map(|&number| long(number)));
            }
        }
        let offset = long(file.len() as u32);
        file[link..][..4].copy_from_slice(&offset);
        link = file.len() + table.len();
        file.extend(table);
        file.extend([0; 4]);
    }
    file
}
