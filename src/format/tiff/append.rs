//! A file that takes pages as they arrive, and is a valid TIFF on disk after each.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use super::reception::COMPLETE;
use super::write::{HEADER, Image};
use crate::Page;
use crate::codec::{Coding, Damage, EncodeOptions};
use crate::format::Reception;

/// The fax is marked as incomplete from its first page until [`Self::mark_complete`], so a crash
/// or a dropped call needs no further write to be recognised.
pub(crate) struct Appender {
    file: File,
    /// Where the next directory goes.
    end: u32,
    /// Where the last directory's link lies.
    link: Option<u64>,
    /// Where the mark lies.
    mark: Option<u64>,
    /// Where each directory has room for the number of pages.
    totals: Vec<u64>,
}

impl Appender {
    /// Takes an empty file, open for writing but not in append mode.
    pub fn new(file: File) -> Self {
        Self { file, end: HEADER.len() as u32, link: None, mark: None, totals: Vec::new() }
    }

    /// Stores a page in MMR. It is on disk when this succeeds; if not, the earlier ones still are.
    pub fn append(
        &mut self,
        page: &Page,
        damage: &Damage,
        reception: &Reception,
    ) -> io::Result<()> {
        let mut image = Image::fax(page, &EncodeOptions::new(Coding::Mmr));
        image
            .record(damage, &Reception { incomplete: self.totals.is_empty(), ..reception.clone() });
        let head = image.head(self.end, self.totals.len())?;
        let bytes = [&head.bytes, &image.strip, image.padding()].concat();
        if let Err(error) = self.store(&bytes).and_then(|()| self.link_in()) {
            self.take_back();
            return Err(error);
        }
        self.totals.push(head.total);
        (self.end, self.link, self.mark) = (head.end, Some(head.link), self.mark.or(head.name));
        Ok(())
    }

    /// Records that the sender had no more pages.
    pub fn mark_complete(&mut self) -> io::Result<()> {
        let total = (self.totals.len() as u16).to_le_bytes();
        self.totals.iter().try_for_each(|&offset| self.file.write_all_at(&total, offset))?;
        if let Some(mark) = self.mark {
            self.file.write_all_at(COMPLETE.as_bytes(), mark)?;
        }
        self.file.sync_data()
    }

    pub fn pages(&self) -> u32 {
        self.totals.len() as u32
    }

    /// The page must be on disk before anything points to it.
    fn store(&self, bytes: &[u8]) -> io::Result<()> {
        if self.link.is_none() {
            self.file.write_all_at(&HEADER, 0)?;
        }
        self.file.write_all_at(bytes, self.end.into())?;
        self.file.sync_data()
    }

    fn link_in(&self) -> io::Result<()> {
        let Some(link) = self.link else { return Ok(()) };
        self.file.write_all_at(&self.end.to_le_bytes(), link)?;
        self.file.sync_data()
    }

    /// Frees what a failed page took. Should this fail too, the earlier pages are still readable.
    fn take_back(&self) {
        let _ = match self.link {
            Some(link) => self
                .file
                .write_all_at(&[0; 4], link)
                .and_then(|()| self.file.set_len(self.end.into())),
            None => self.file.set_len(0),
        };
    }
}
