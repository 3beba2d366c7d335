//! Following the chain of directories, and making a page of each.

use std::collections::HashSet;

use image::metadata::Orientation as Exif;

use super::directory::{Directory, File};
use super::layout::{Chunks, Layout, Scheme};
use super::{bilevel, grey, reception, tag};
use crate::codec::{BitOrder, Coding, Damage};
use crate::format::stored::assumed_resolution;
use crate::format::{Budget, Container, FormatError, Remarks, Source, Storage, StoredPage, raw};
use crate::page::{GreyPage, Raster};
use crate::{Orientation, Resolution, limits};

pub struct Reader {
    file: File,
    /// The offset of each page's directory.
    directories: Vec<u64>,
    /// A last page whose directory is lost.
    rescued: Option<StoredPage>,
}

impl Reader {
    pub fn open(source: &Source, remarks: &mut Remarks) -> Result<Self, FormatError> {
        let file =
            File::new(source)?.ok_or(FormatError::Malformed("the TIFF header is cut short"))?;
        let (directories, broken) = find_pages(&file, remarks)?;
        let mut reader = Self { file, directories, rescued: None };
        if broken {
            reader.rescued = reader.rescue()?;
            remarks.losses.push(match (reader.page_count(), &reader.rescued) {
                (0, _) => {
                    return Err(FormatError::Malformed(
                        "the TIFF file is cut short or damaged: no page can be found",
                    ));
                }
                (last, None) => format!("the file is cut short or damaged after page {last}"),
                (last, Some(_)) => format!(
                    "the file is cut short or damaged: page {last} was rescued without its tags"
                ),
            });
        }
        Ok(reader)
    }

    /// libtiff and most others write a page's directory after its data, so a file that is cut
    /// short ends in rows that no directory speaks of.
    fn rescue(&self) -> Result<Option<StoredPage>, FormatError> {
        let last = self.directories.last().map(|&offset| self.file.directory(offset));
        let Some(last) = last.transpose()?.flatten() else {
            return Ok(raw::rescue(&self.file.source, self.file.header_len(), None));
        };
        let Ok(layout) = Layout::of(&last) else { return Ok(None) };
        let start =
            layout.places(&last).iter().fold(last.values_end(), |end, place| end.max(place.end));
        let resolution = stated_resolution(&last).map(|resolution| (layout.width, resolution));
        Ok(raw::rescue(&self.file.source, start, resolution))
    }
}

/// The directories that are pages, and whether their chain breaks off.
fn find_pages(file: &File, remarks: &mut Remarks) -> Result<(Vec<u64>, bool), FormatError> {
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    let mut budget = Budget::new(file.source.len());
    // Directories that together are larger than the file must overlap.
    let mut room = file.source.len() + file.header_len();
    let (mut link, mut page_width) = (Some(file.first_directory), 0);
    while let Some(offset) = link.filter(|&offset| offset != 0) {
        if !seen.insert(offset) {
            remarks
                .losses
                .push(format!("its directories run in a loop after page {}", pages.len()));
            break;
        }
        let Some(directory) = file.directory(offset)? else { return Ok((pages, true)) };
        let Some(left) = room.checked_sub(directory.end.min(file.source.len()) - offset) else {
            return Ok((pages, true));
        };
        (room, link) = (left, directory.next);

        // Fax writers set the flags for a thumbnail or a mask by mistake, so the size must agree.
        let width = directory.number(tag::IMAGE_WIDTH).unwrap_or(0);
        let is_thumbnail =
            directory.number(tag::NEW_SUBFILE_TYPE).unwrap_or(0) & 1 == 1 && width < page_width;
        let is_mask = directory.number(tag::PHOTOMETRIC) == Some(4) && !pages.is_empty();
        if is_thumbnail || is_mask {
            continue;
        }
        match Layout::of(&directory) {
            Ok(layout) => admit(&directory, &layout, &mut budget)?,
            Err(error @ FormatError::Size(_)) if pages.is_empty() => return Err(error),
            // The page will say what is wrong with it, and the others may still be read.
            Err(_) => budget.admit(1, 1, 1)?,
        }
        page_width = width;
        pages.push(offset);
    }
    let broken = link.is_none() || pages.is_empty();
    Ok((pages, broken))
}

/// Charges the budget with all the work that decoding a page may take.
fn admit(directory: &Directory, layout: &Layout, budget: &mut Budget) -> Result<(), FormatError> {
    budget.admit_chunks(layout.chunk_count())?;
    let places = layout.places(directory);
    let bytes = places.iter().map(|place| place.end - place.start).sum();
    budget.admit_coded(bytes)?;

    let (mut width, mut height) = layout.decoded_size();
    if layout.height.is_none() {
        // Only decoding tells a height that is not given, so the data's worst is assumed.
        height = (bytes * 8).clamp(1, limits::max_height(width).into()) as u32;
    }
    let area = |(width, height)| u64::from(width) * u64::from(height);
    // A page that is one JBIG stream has the size that the stream states, whatever its tags say.
    if layout.scheme == Scheme::fax(Coding::Jbig)
        && let [only] = &places[..]
        && let Some(size) = bilevel::jbig_size(&directory.file.source.read(only.clone())?)
        && limits::check_size(size.0, size.1).is_ok()
        && area(size) > area((width, height))
    {
        (width, height) = size;
    }
    budget.admit(width, height, layout.bits * layout.samples)
}

impl Container for Reader {
    fn page_count(&self) -> usize {
        self.directories.len() + usize::from(self.rescued.is_some())
    }

    fn page(&self, index: usize) -> Result<StoredPage, FormatError> {
        match self.directories.get(index) {
            Some(&offset) => read_page(&self.file.directory(offset)?.ok_or(FormatError::CHANGED)?),
            None => self.rescued.clone().ok_or(FormatError::CHANGED),
        }
    }
}

fn read_page(directory: &Directory) -> Result<StoredPage, FormatError> {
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
    let (bytes, resolution) = (chunks.len() as u64, stated_resolution(directory));
    let orientation =
        directory.number(tag::ORIENTATION).filter(|value| (1..=8).contains(value)).unwrap_or(1);
    let mut remarks = Remarks::default();
    let (raster, damage, rows) = if layout.is_bilevel() {
        let (page, damage) = bilevel::decode(directory, &mut layout, chunks, &mut remarks)?;
        let (rows, page) = (
            page.height(),
            page.with_resolution(resolution.unwrap_or(assumed_resolution(layout.width))),
        );
        (Raster::Bilevel(page.oriented(ORIENTATIONS[orientation as usize - 1])?), damage, rows)
    } else {
        let (picture, damage) = grey::decode(directory, &layout, &chunks)?;
        let rows = picture.height();
        let turn = Exif::from_exif(orientation as u8).unwrap_or(Exif::NoTransforms);
        (Raster::Grey(GreyPage::upright(picture, resolution, turn)), damage, rows)
    };
    let storage = Storage {
        compression: Some(layout.scheme.name()),
        bit_order: matches!(layout.scheme, Scheme::Fax { .. }).then_some(layout.bit_order),
        bytes: Some(bytes),
        resolution_assumed: resolution.is_none(),
        ..Storage::new("TIFF")
    };
    let mut page = StoredPage::new(raster, damage, storage)?;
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
    damage.spans().iter().rev().for_each(|span| turned.add(height - span.end..height - span.start));
    turned
}

/// `None` where the tags are absent or hold what no page has, such as 1 x 1.
fn stated_resolution(directory: &Directory) -> Option<Resolution> {
    let (x, y) = (directory.fraction(tag::X_RESOLUTION), directory.fraction(tag::Y_RESOLUTION));
    let scale = if directory.number(tag::RESOLUTION_UNIT) == Some(3) { 2.54 } else { 1.0 };
    let (x, y) = (x.or(y)? * scale, y.or(x)? * scale);
    let plausible = x.min(y) >= 20.0 && x.max(y) <= 8.0 * x.min(y);
    // 8 pixels and 15.4 rows to the millimetre are known everywhere as 204 and 391 to the inch.
    let x = if scale > 1.0 && (203.0..205.0).contains(&x) { 204.0 } else { x };
    Resolution::new(x.round() as u32, y.round() as u32).filter(|_| plausible)
}
