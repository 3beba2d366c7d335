//! The pages of a fax that is to be sent.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::durable::sync_folder;
use super::{FaxError, inbox};
use crate::codec::Coding;
use crate::compose::{self, ComposeError, ComposeOptions, Cover, Header};
use crate::page::Raster;
use crate::station::documents::{PageWriter, WriteOptions};
use crate::station::spool::Spool;
use crate::t30::{PageFormat, PageSource};
use crate::{Page, Resolution};

/// Pages that are ready to be sent. They are kept coded, so a long fax takes little memory.
#[derive(Debug)]
pub struct Fax {
    spool: Spool,
    header: Option<Header>,
    cover: Option<Cover>,
}

impl Default for Fax {
    fn default() -> Self {
        Self::new()
    }
}

impl Fax {
    /// A fax with no pages and no header line.
    pub fn new() -> Self {
        Self { spool: Spool::new(), header: None, cover: None }
    }

    /// Adds a page at the end. A fax page stays as it is, and any other is fitted to one.
    pub fn add(&mut self, page: Page) -> Result<(), FaxError> {
        let page = compose::prepare(Raster::Bilevel(page), &ComposeOptions::default())?.page;
        self.spool.push(&page).map_err(temporary_file)
    }

    /// Puts a cover page in front of the pages so far, which it counts. A redial that goes on after
    /// the cover names its addressee above the first page that it sends.
    pub fn add_cover(&mut self, cover: &Cover, sender: &Header) -> Result<(), FaxError> {
        let following = self.pages();
        // Sharing the first page's resolution saves a new handshake after the cover.
        let resolution = if following > 0 { self.spool.format(0).1 } else { Resolution::FINE };
        for page in cover.pages(sender, following, resolution)? {
            self.add(page)?;
        }
        self.spool.bring_to_front(following);
        self.cover = Some(cover.clone());
        Ok(())
    }

    /// Adds this line above each page as it is sent, with the time of sending.
    pub fn set_header(&mut self, header: Header) {
        self.header = Some(header);
    }

    /// How many pages there are.
    pub fn pages(&self) -> usize {
        self.spool.count()
    }

    /// A page as it would be sent now, with its header line, to a machine that takes its width and
    /// resolution. Pages are counted from 0, and there is `None` past the last.
    pub fn preview(&self, index: usize) -> Result<Option<Page>, FaxError> {
        let mut whole = self.after(0);
        let page = (index < self.pages()).then(|| whole.page(index, whole.format(index), None));
        page.transpose().map_err(temporary_file)
    }

    /// Saves the pages, without header lines, as a new TIFF file in `folder`, named by the time.
    /// The file is on the disk when this returns.
    pub fn save_in(&mut self, folder: &Path) -> Result<PathBuf, FaxError> {
        let stem = format!("unsent-{}-", inbox::stem(SystemTime::now()));
        let reserved = tempfile::Builder::new().prefix(&stem).suffix(".tif").tempfile_in(folder);
        let path = reserved.map_err(|cause| FaxError::storage(folder, cause))?.into_temp_path();
        let options = WriteOptions { coding: Some(Coding::Mmr), ..WriteOptions::default() };
        let mut writer = PageWriter::create(&path, &options, &[])?;
        for page in self.spool.pages() {
            writer.write(&page.map_err(temporary_file)?)?;
        }
        writer.finish()?;
        let synced = File::open(&path).and_then(|file| file.sync_all());
        synced
            .and_then(|()| sync_folder(path.parent().unwrap_or(folder)))
            .map_err(|cause| FaxError::storage(&path, cause))?;
        path.keep().map_err(|error| FaxError::storage(folder, error.error))
    }

    /// A transmission report to keep as proof: these names with their values, and below them the
    /// first page of the fax.
    pub fn report_page(&self, facts: &[(&str, String)]) -> Result<Page, FaxError> {
        let first = self.spool.pages().next().ok_or(FaxError::NoPages)?.map_err(temporary_file)?;
        Ok(compose::report_page(facts, &first).map_err(ComposeError::from)?)
    }

    /// What is left to send once `sent` pages have been confirmed.
    pub(super) fn after(&self, sent: usize) -> Remainder<'_> {
        Remainder { fax: self, sent }
    }

    fn with_header(&self, page: &Page, index: usize) -> io::Result<Page> {
        let Some(mut header) = self.header.clone() else { return Ok(page.clone()) };
        header.time = SystemTime::now();
        header.add_to(page, index + 1, self.pages()).map_err(io::Error::other)
    }
}

fn temporary_file(cause: io::Error) -> FaxError {
    FaxError::storage(&std::env::temp_dir(), cause)
}

/// The pages of one call. Their header lines keep the numbers that they have in the whole fax.
pub(super) struct Remainder<'a> {
    fax: &'a Fax,
    sent: usize,
}

impl PageSource for Remainder<'_> {
    fn count(&self) -> usize {
        self.fax.pages() - self.sent
    }

    fn format(&self, index: usize) -> PageFormat {
        let (width, resolution) = self.fax.spool.format(self.sent + index);
        PageFormat { width, resolution }
    }

    fn page(&mut self, index: usize, to: PageFormat, max_height: Option<u32>) -> io::Result<Page> {
        let is_resumed = index == 0 && self.sent > 0;
        let index = self.sent + index;
        let mut body = compose::conform(&self.fax.spool.page(index)?, to.width, to.resolution)
            .map_err(io::Error::other)?;
        if let Some(cover) = self.fax.cover.as_ref().filter(|_| is_resumed) {
            body = cover.add_continuation_to(body).map_err(io::Error::other)?;
        }
        let page = self.fax.with_header(&body, index)?;
        let excess = max_height.map_or(0, |limit| page.height().saturating_sub(limit));
        if excess == 0 {
            return Ok(page);
        }
        let height = body.height().saturating_sub(excess).max(1);
        let shorter =
            compose::rescale(&body, to.width, height, to.resolution).map_err(io::Error::other)?;
        self.fax.with_header(&shorter, index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;

    #[test]
    fn a_page_too_wide_and_too_long_for_the_far_end_shrinks_and_keeps_its_last_corner() {
        let mut page = Page::blank(2048, 4000, Resolution::FINE).unwrap();
        (2000..2048).for_each(|x| page.set_pixel(x, 3999, Colour::Black));
        let mut fax = Fax::new();
        fax.add(page).unwrap();
        fax.set_header(Header::now());

        let format = PageFormat { width: 1728, resolution: Resolution::STANDARD };
        let sent = fax.after(0).page(0, format, Some(1143)).unwrap();
        assert_eq!((sent.width(), sent.height()), (1728, 1143));
        assert_eq!(sent.pixel(1720, 1142), Colour::Black);
    }
}
