//! Pages waiting to be printed, in a file without a name, so that memory does not grow with them.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use crate::{Page, Resolution};

#[derive(Debug)]
struct Entry {
    offset: u64,
    length: usize,
    size: (u32, u32),
    resolution: Resolution,
}

#[derive(Debug)]
pub(super) struct Spool {
    file: File,
    entries: Vec<Entry>,
}

impl Spool {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile()?, entries: Vec::new() })
    }

    pub(super) fn push(&mut self, page: &Page) -> io::Result<()> {
        let offset = self.entries.last().map_or(0, |last| last.offset + last.length as u64);
        self.file.write_all_at(page.data(), offset)?;
        let (size, resolution) = ((page.width(), page.height()), page.resolution());
        self.entries.push(Entry { offset, length: page.data().len(), size, resolution });
        Ok(())
    }

    pub(super) fn pages(&self) -> impl ExactSizeIterator<Item = io::Result<Page>> {
        self.entries.iter().map(|&Entry { offset, length, size, resolution }| {
            let mut data = vec![0; length];
            self.file.read_exact_at(&mut data, offset)?;
            Page::from_packed(size.0, size.1, resolution, data).map_err(io::Error::other)
        })
    }
}
