//! A file that takes pages as they arrive, and is a valid TIFF on disk after each.

use std::fs::File;
use std::io::{self, Seek};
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

    /// Copies the pages so far to another empty file, and goes on there. Ours must be readable.
    pub fn move_to(&mut self, mut file: File) -> io::Result<()> {
        self.file.rewind()?;
        io::copy(&mut self.file, &mut file)?;
        file.sync_data()?;
        self.file = file;
        Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Resolution;
    use crate::format::{Remarks, Source, open_signed};

    /// What a reader would find if the power failed now.
    fn on_disk(file: &File) -> Vec<Reception> {
        let (source, mut remarks) =
            (Source::new(file.try_clone().unwrap()).unwrap(), Remarks::default());
        let pages = open_signed(&source, false, &mut remarks).unwrap().unwrap();
        assert!(remarks.losses.is_empty());
        (0..pages.page_count()).map(|index| pages.page(index).unwrap().reception).collect()
    }

    #[test]
    fn the_file_is_whole_after_every_page_and_incomplete_until_it_is_marked() {
        let file = tempfile::tempfile().unwrap();
        let mut appender = Appender::new(file.try_clone().unwrap());
        let page = Page::blank(1728, 20, Resolution::FINE).unwrap();
        let call = Reception {
            ident: Some("+1 555".into()),
            subaddress: Some("12".into()),
            ..Reception::default()
        };
        let (first, mut damage) =
            (Reception { incomplete: true, ..call.clone() }, Damage::default());

        appender.append(&page, &damage, &call).unwrap();
        assert_eq!(on_disk(&file), std::slice::from_ref(&first));
        damage.add(3..5);
        appender.append(&page, &damage, &call).unwrap();
        let second = Reception { repaired_rows: 2, ..call.clone() };
        assert_eq!(on_disk(&file), [first, second.clone()]);
        appender.mark_complete().unwrap();
        assert_eq!(on_disk(&file), [call, second]);
    }
}
