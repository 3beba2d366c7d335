//! Pages waiting to be sent or printed. They are kept coded, so memory does not grow with them.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::codec::{self, Coding, DecodeOptions, EncodeOptions};
use crate::{Page, Resolution};

/// Coded pages beyond this many bytes wait in a nameless temporary file.
const KEPT_IN_MEMORY: usize = 4 << 20;

#[derive(Clone, Copy, Debug)]
struct Entry {
    offset: u64,
    length: usize,
    width: u32,
    height: u32,
    resolution: Resolution,
}

/// Pages, counted from 0.
#[derive(Debug)]
pub(super) struct Spool {
    coded: Mutex<SpooledTempFile>,
    entries: Vec<Entry>,
}

impl Spool {
    pub fn new() -> Self {
        Self { coded: SpooledTempFile::new(KEPT_IN_MEMORY).into(), entries: Vec::new() }
    }

    pub fn push(&mut self, page: &Page) -> io::Result<()> {
        let bytes = codec::encode(page, &EncodeOptions::new(Coding::Mmr));
        let coded = self.coded.get_mut().unwrap_or_else(PoisonError::into_inner);
        let offset = coded.seek(SeekFrom::End(0))?;
        coded.write_all(&bytes)?;
        let (width, height, resolution) = (page.width(), page.height(), page.resolution());
        self.entries.push(Entry { offset, length: bytes.len(), width, height, resolution });
        Ok(())
    }

    /// Puts the pages from `index` on before the others.
    pub fn bring_to_front(&mut self, index: usize) {
        self.entries.rotate_left(index);
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// A page's width and resolution, without reading it.
    pub fn format(&self, index: usize) -> (u32, Resolution) {
        (self.entries[index].width, self.entries[index].resolution)
    }

    pub fn page(&self, index: usize) -> io::Result<Page> {
        let Entry { offset, length, width, height, resolution } = self.entries[index];
        let mut bytes = vec![0; length];
        let mut coded = self.coded.lock().unwrap_or_else(PoisonError::into_inner);
        coded.seek(SeekFrom::Start(offset))?;
        coded.read_exact(&mut bytes)?;
        drop(coded);
        let mut options = DecodeOptions::new(Coding::Mmr, width);
        (options.height, options.resolution) = (Some(height), resolution);
        Ok(codec::decode(&bytes, &options).map_err(io::Error::other)?.page)
    }

    pub fn pages(&self) -> impl ExactSizeIterator<Item = io::Result<Page>> {
        (0..self.count()).map(|index| self.page(index))
    }
}
