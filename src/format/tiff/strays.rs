//! Searching a damaged file for the directories that nothing leads to.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use super::directory::{ByteOrder, Directory, File};
use super::tag;
use crate::format::Source;

const BLOCK: u64 = 64 << 10;
/// Real data never looks like a directory, so a file that keeps doing so is given up.
const MOST_MISSES: usize = 1000;

/// A search from the start of a file to its end, which never goes back.
pub struct Strays<'a> {
    file: &'a File,
    at: u64,
    misses: usize,
}

impl<'a> Strays<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, at: 0, misses: 0 }
    }

    /// The first directory beyond `offset` that is not among the `seen`.
    ///
    /// Tags are in order, so every page's ImageWidth is followed by its ImageLength, with at most the
    /// two tags for the subfile's type before them.
    pub fn after(&mut self, offset: u64, seen: &HashSet<u64>) -> io::Result<Option<Directory<'a>>> {
        let (file, entry_len) = (self.file, self.file.entry_len());
        let is_size = |entry: &[u8], tag: u16| {
            let number = |range: Range<usize>| file.order.number(&entry[range]);
            number(0..2) == tag.into() && number(4..entry_len / 2 + 2) == 1
        };
        let opening = match file.order {
            ByteOrder::Little => tag::IMAGE_WIDTH.to_le_bytes(),
            ByteOrder::Big => tag::IMAGE_WIDTH.to_be_bytes(),
        };
        self.at = self.at.max(offset);
        while self.at < file.source.len() {
            let block = file.source.read(self.at..self.at + BLOCK + 2 * entry_len as u64)?;
            for start in memchr::memmem::find_iter(&block, &opening) {
                let Some(entries) = block.get(start..start + 2 * entry_len) else { break };
                let (width, length) = entries.split_at(entry_len);
                if !(is_size(width, tag::IMAGE_WIDTH) && is_size(length, tag::IMAGE_LENGTH)) {
                    continue;
                } else if self.misses == MOST_MISSES {
                    return Ok(None);
                }
                let place = self.at + start as u64;
                match self.directory_around(place)? {
                    Some(directory) if seen.contains(&directory.offset) => {}
                    Some(directory) => {
                        self.at = place + 1;
                        return Ok(Some(directory));
                    }
                    None => self.misses += 1,
                }
            }
            self.at += BLOCK;
        }
        Ok(None)
    }

    fn directory_around(&self, mut entry: u64) -> io::Result<Option<Directory<'a>>> {
        let (file, entry_len) = (self.file, self.file.entry_len() as u64);
        for tag in [tag::NEW_SUBFILE_TYPE + 1, tag::NEW_SUBFILE_TYPE] {
            if let Some(before) = entry.checked_sub(entry_len)
                && file.order.number(&file.source.read(before..before + 2)?) == tag.into()
            {
                entry = before;
            }
        }
        file.directory(entry.saturating_sub(file.count_len()))
    }
}

/// A TIFF file whose header is ruined, if that is what this is.
///
/// Archives and photographs hold whole TIFF files too, but there the offsets count from elsewhere.
/// So a directory must lead to another, or stand right beside its own data.
pub fn headless(source: &Source) -> io::Result<Option<File>> {
    const BESIDE: u64 = 16;
    for order in [ByteOrder::Little, ByteOrder::Big] {
        let file = File::headless(source, order);
        let Some(directory) = Strays::new(&file).after(0, &HashSet::new())? else { continue };
        let starts = directory.numbers(tag::STRIP_OFFSETS, 4096);
        let lengths = directory.numbers(tag::STRIP_BYTE_COUNTS, 4096);
        let data_end =
            starts.last().zip(lengths.last()).map(|(start, len)| start.saturating_add(*len));
        let values_end = directory.extents().map(|extent| extent.end).max().unwrap_or(0);
        let is_in_place = data_end.is_some_and(|end| end.abs_diff(directory.offset) <= BESIDE)
            || starts.first().is_some_and(|start| start.abs_diff(values_end) <= BESIDE)
            || directory.next.filter(|&next| next > directory.end).is_some_and(|next| {
                file.directory(next).is_ok_and(|directory| directory.is_some())
            });
        if is_in_place {
            return Ok(Some(file));
        }
    }
    Ok(None)
}
