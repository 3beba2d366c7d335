//! Following the chain of directories, and picking it up again where it is broken.

use std::collections::HashSet;
use std::ops::Range;

use super::directory::{Directory, File};
use super::layout::{Layout, Scheme};
use super::strays::Strays;
use super::{bilevel, tag};
use crate::codec::Coding;
use crate::format::{Budget, FormatError, Remarks};
use crate::limits;
use crate::page::FAX_WIDTHS;

/// Fewer bytes that nothing accounts for are padding, or the values of a lost directory.
pub const LEAST_GAP: u64 = 64;
/// As long as a last entry and the link after it, which are never all zeros.
const ERASED: [u8; 16] = [0; 16];

/// A page that has a directory.
pub struct Listed {
    pub directory: u64,
    /// Where its data starts, unless that is lost.
    pub data: Option<u64>,
}

/// What the directories say of a file.
pub struct Chain {
    pub pages: Vec<Listed>,
    /// For each place where the chain is broken, the pages before it.
    pub breaks: Vec<usize>,
    pub budget: Budget,
    /// The bytes that the directories account for.
    covered: Vec<Range<u64>>,
    page_width: u32,
}

impl Chain {
    pub fn follow(file: &File, remarks: &mut Remarks) -> Result<Self, FormatError> {
        let mut chain = Self {
            pages: Vec::new(),
            breaks: Vec::new(),
            budget: Budget::new(file.source.len()),
            covered: Vec::from_iter(Some(0..file.header_len())),
            page_width: 0,
        };
        let (mut seen, mut strays) = (HashSet::new(), Strays::new(file));
        // Directories that together are larger than the file must overlap.
        let mut room = file.source.len() + file.header_len();
        let mut last: Option<Directory> = None;
        loop {
            let link = last.as_ref().map_or(Some(file.first_directory), |last| last.next);
            let linked = match link {
                Some(offset) if !seen.contains(&offset) => file.directory(offset)?,
                _ => None,
            };
            let directory = if let Some(directory) = linked {
                directory
            } else {
                let is_closed = link == Some(0) && !chain.pages.is_empty();
                if is_closed && chain.gaps(file).is_empty() {
                    break;
                }
                let stray = strays.after(last.as_ref().map_or(0, |last| last.offset), &seen)?;
                let count = chain.pages.len();
                if is_closed && !last.as_ref().is_some_and(|last| last.has_lost_link(count, &stray))
                {
                    let note = "it also holds pages that it does not list, which are left out";
                    remarks.notes.extend(stray.map(|_| note.to_owned()));
                    break;
                } else if link.is_some_and(|offset| seen.contains(&offset)) {
                    remarks
                        .losses
                        .push(format!("its directories run in a loop after page {count}"));
                } else {
                    chain.breaks.push(count);
                }
                let Some(stray) = stray else { break };
                stray
            };
            let length = directory.end.min(file.source.len()) - directory.offset;
            let Some(left) = room.checked_sub(length) else {
                chain.breaks.push(chain.pages.len());
                break;
            };
            room = left;
            seen.insert(directory.offset);
            chain.add(&directory)?;
            last = Some(directory);
        }
        Ok(chain)
    }

    fn add(&mut self, directory: &Directory) -> Result<(), FormatError> {
        let layout = Layout::of(directory);
        let mut places = layout.as_ref().map_or(Vec::new(), |layout| layout.places(directory));
        places.retain(|place| !place.is_empty());
        // A strip whose length has been wiped out would seem to cover all the pages after it.
        let has_lost_counts = directory.is_erased_at_end()
            && directory.numbers(tag::STRIP_BYTE_COUNTS, 1).iter().all(|&count| count == 0);
        let known = if has_lost_counts { &[] } else { &places[..] };
        for extent in directory.extents().chain(known.iter().cloned()) {
            match self.covered.last_mut() {
                Some(last) if last.end == extent.start => last.end = extent.end,
                _ => self.covered.push(extent),
            }
        }
        // Fax writers set the flags for a thumbnail or a mask by mistake, so the size must agree.
        let width = directory.number(tag::IMAGE_WIDTH).unwrap_or(0);
        let is_thumbnail = directory.number(tag::NEW_SUBFILE_TYPE).unwrap_or(0) & 1 == 1
            && width <= self.page_width.div_ceil(2)
            && !FAX_WIDTHS.contains(&width);
        let is_mask = directory.number(tag::PHOTOMETRIC) == Some(4) && !self.pages.is_empty();
        // A search also finds the directories that an editor has since written anew.
        let data = known.first().map(|place| place.start);
        let is_old_copy = !self.breaks.is_empty()
            && data.is_some()
            && self.pages.last().is_some_and(|page| page.data == data);
        if is_thumbnail || is_mask || is_old_copy {
            return Ok(());
        }
        match layout {
            Ok(layout) => admit(directory, &layout, &places, &mut self.budget)?,
            Err(error @ FormatError::Size(_)) if self.pages.is_empty() => return Err(error),
            // The page will say what is wrong with it, and the others may still be read.
            Err(_) => self.budget.admit(1, 1, 1)?,
        }
        self.page_width = width;
        self.pages.push(Listed { directory: directory.offset, data });
        Ok(())
    }

    /// The stretches of the file that no directory accounts for.
    pub fn gaps(&mut self, file: &File) -> Vec<Range<u64>> {
        self.covered.sort_unstable_by_key(|extent| extent.start);
        let (mut gaps, mut end) = (Vec::new(), 0);
        for extent in self.covered.iter().chain([&(file.source.len()..file.source.len())]) {
            if extent.start >= end + LEAST_GAP {
                gaps.push(end..extent.start);
            }
            end = end.max(extent.end);
        }
        gaps
    }
}

impl Directory<'_> {
    /// Whether the 0 that ends the chain after so many pages is damage. An editor that deletes a
    /// page leaves it in the file too, and that page must not come back.
    fn has_lost_link(&self, pages: usize, stray: &Option<Directory>) -> bool {
        let promises_more =
            self.numbers(tag::PAGE_NUMBER, 2).get(1).is_some_and(|&total| total > pages as u64);
        self.is_erased_at_end() || stray.is_some() && (self.is_erased(self.end) || promises_more)
    }

    fn is_erased_at_end(&self) -> bool {
        self.is_erased(self.end.saturating_sub(ERASED.len() as u64))
    }

    fn is_erased(&self, start: u64) -> bool {
        self.file.source.read(start..start + ERASED.len() as u64).is_ok_and(|bytes| bytes == ERASED)
    }
}

/// Charges the budget with all the work that decoding a page may take.
fn admit(
    directory: &Directory,
    layout: &Layout,
    places: &[Range<u64>],
    budget: &mut Budget,
) -> Result<(), FormatError> {
    budget.admit_chunks(layout.chunk_count())?;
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
        && let [only] = places
        && let Some(size) = bilevel::jbig_size(&directory.file.source.read(only.clone())?)
        && limits::check_size(size.0, size.1).is_ok()
        && area(size) > area((width, height))
    {
        (width, height) = size;
    }
    budget.admit(width, height, layout.bits * layout.samples)
}
