//! Making a page of each directory.

use image::metadata::Orientation as Exif;

use super::directory::{Directory, File};
use super::layout::{Chunks, Layout, Scheme};
use super::resolution::stated_resolution;
use super::salvage::{self, Entry};
use super::{bilevel, grey, reception, strays, tag};
use crate::codec::{BitOrder, Coding, Damage, DecodeOptions};
use crate::format::stored::assumed_resolution;
use crate::format::{Container, FormatError, Remarks, Source, Storage, StoredCode, StoredPage};
use crate::page::{GreyPage, Raster};
use crate::{Orientation, Resolution};

pub struct Reader {
    file: File,
    pages: Vec<Entry>,
    repair: bool,
}

impl Reader {
    pub fn open(source: &Source, repair: bool, remarks: &mut Remarks) -> Result<Self, FormatError> {
        let file =
            File::new(source)?.ok_or(FormatError::Malformed("the TIFF header is cut short"))?;
        Self::of(file, repair, remarks)
    }

    /// Opens a file that has no TIFF header, if it has the directories.
    pub fn open_headless(
        source: &Source,
        repair: bool,
        remarks: &mut Remarks,
    ) -> Result<Option<Self>, FormatError> {
        strays::headless(source)?.map(|file| Self::of(file, repair, remarks)).transpose()
    }

    fn of(file: File, repair: bool, remarks: &mut Remarks) -> Result<Self, FormatError> {
        Ok(Self { pages: salvage::pages(&file, repair, remarks)?, file, repair })
    }
}

impl Container for Reader {
    fn page_count(&self) -> usize {
        self.pages.len()
    }

    fn page(&self, index: usize) -> Result<StoredPage, FormatError> {
        let Self { file, pages, repair } = self;
        match &pages[index] {
            Entry::Listed(offset) => {
                read_page(&file.directory(*offset)?.ok_or(FormatError::CHANGED)?, *repair)
            }
            Entry::Rescued(page) => page.page(&file.source, &file.reserve, *repair),
        }
    }

    fn coded_page(&self, index: usize) -> Option<StoredCode> {
        let Entry::Listed(offset) = self.pages[index] else { return None };
        let directory = &self.file.directory(offset).ok()??;
        let layout = Layout::of(directory).ok()?;
        let Scheme::Fax { coding, eols, alignment } = layout.scheme else { return None };
        let is_as_shown = orientation(directory) == 1 && !bilevel::zero_is_black(directory);
        let is_in_strips = layout.height.is_some() && layout.chunk_width == layout.width;
        if coding == Coding::Jbig || !is_as_shown || !is_in_strips {
            return None;
        }
        let chunks = Chunks::read(&self.file.source, &layout.places(directory)).ok()?;
        let storage = storage(directory, &layout, chunks.len());
        let options = DecodeOptions::new(coding, layout.width);
        let (bit_order, resolution) = (layout.bit_order, resolution(directory, &layout));
        let options = DecodeOptions { eols, alignment, bit_order, resolution, ..options };
        let page = chunks.into_coded(&layout, &options)?;
        Some(StoredCode { page, storage, reception: reception::read(directory) })
    }
}

fn orientation(directory: &Directory) -> u32 {
    directory.number(tag::ORIENTATION).filter(|value| (1..=8).contains(value)).unwrap_or(1)
}

/// Of a black and white page.
fn resolution(directory: &Directory, layout: &Layout) -> Resolution {
    stated_resolution(directory).unwrap_or(assumed_resolution(layout.width))
}

fn storage(directory: &Directory, layout: &Layout, bytes: usize) -> Storage {
    Storage {
        compression: Some(layout.scheme.name()),
        bit_order: matches!(layout.scheme, Scheme::Fax { .. }).then_some(layout.bit_order),
        bytes: Some(bytes as u64),
        resolution_assumed: stated_resolution(directory).is_none(),
        ..Storage::new("TIFF")
    }
}

fn read_page(directory: &Directory, repair: bool) -> Result<StoredPage, FormatError> {
    let mut layout = Layout::of(directory)?;
    let mut chunks = Chunks::read(&directory.file.source, &layout.places(directory))?;
    if chunks.len() == 0 && layout.scheme != Scheme::OldJpeg {
        return Err(FormatError::Malformed(
            "its data is missing: the file is cut short or damaged",
        ));
    }
    if matches!(layout.scheme, Scheme::Bytes(_)) && layout.bit_order == BitOrder::LsbFirst {
        chunks.reverse_bits();
    }
    let (bytes, orientation) = (chunks.len(), orientation(directory));
    let mut remarks = Remarks::default();
    let (raster, damage, rows) = if layout.is_bilevel() {
        let (page, damage) = bilevel::decode(directory, &mut layout, chunks, repair, &mut remarks)?;
        let (rows, page) = (page.height(), page.with_resolution(resolution(directory, &layout)));
        (Raster::Bilevel(page.oriented(ORIENTATIONS[orientation as usize - 1])?), damage, rows)
    } else {
        let (picture, damage) = grey::decode(directory, &layout, &chunks)?;
        let rows = picture.height();
        let turn = Exif::from_exif(orientation as u8).unwrap_or(Exif::NoTransforms);
        (Raster::Grey(GreyPage::upright(picture, stated_resolution(directory), turn)), damage, rows)
    };
    let mut page = StoredPage::new(raster, damage, storage(directory, &layout, bytes))?;
    match orientation {
        3 | 4 => page.damage = upside_down(&page.damage, rows),
        5.. if !page.damage.is_empty() => {
            let damage = std::mem::take(&mut page.damage);
            remarks.losses.push(format!("damaged {damage} as stored, before the page was turned"));
        }
        _ => {}
    }
    Ok(StoredPage { remarks, reception: reception::read(directory), ..page })
}

const ORIENTATIONS: [Orientation; 8] = {
    use Orientation::*;
    [Upright, Mirror, HalfTurn, Flip, Transpose, Clockwise, Transverse, Anticlockwise]
};

fn upside_down(damage: &Damage, height: u32) -> Damage {
    let mut turned = Damage::default();
    turned.add_moved(damage, |span| height - span.end..height - span.start);
    turned
}
