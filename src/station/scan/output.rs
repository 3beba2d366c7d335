//! Writing a scan so that a failure loses neither its pages nor an earlier file.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Page;
use crate::station::documents::{PageWriter, WriteError, WriteOptions, Written};

/// The file, or the numbered files, that a scan goes to.
#[derive(Debug)]
pub struct ScanOutput {
    whole: PageWriter,
    /// Where a broken scan goes if the name is taken. Paper is too slow to scan twice, so both are
    /// written and one is dropped.
    partial: Option<PageWriter>,
    is_empty: bool,
}

impl ScanOutput {
    /// Fails before any paper moves if the name or its folder will not do.
    pub fn create(path: &Path, options: &WriteOptions) -> Result<Self, WriteError> {
        let whole = PageWriter::create(path, options, &[])?;
        let spare =
            is_taken(path).then(|| (1..).map(|n| spare_name(path, n)).find(|p| !is_taken(p)));
        let partial = spare.flatten().map(|spare| PageWriter::create(&spare, options, &[]));
        Ok(Self { whole, partial: partial.transpose()?, is_empty: true })
    }

    /// Adds a page.
    pub fn write(&mut self, page: &Page) -> Result<(), WriteError> {
        self.partial.iter_mut().chain([&mut self.whole]).try_for_each(|file| file.write(page))?;
        self.is_empty = false;
        Ok(())
    }

    /// Ends a scan that succeeded, replacing any earlier file.
    pub fn finish(self) -> Result<Written, WriteError> {
        self.whole.finish()
    }

    /// Ends a scan that failed. Its pages, if it has any, get the name if that is free, and else
    /// `NAME.partial.EXT`.
    pub fn keep(self) -> Result<Option<Written>, WriteError> {
        (!self.is_empty).then(|| self.partial.unwrap_or(self.whole).finish()).transpose()
    }
}

fn spare_name(path: &Path, attempt: u32) -> PathBuf {
    let mark = if attempt == 1 { "partial".into() } else { format!("partial{attempt}") };
    path.with_extension(mark).with_added_extension(path.extension().unwrap_or_default())
}

/// Whether a file has this name, or the name with a page number in it.
fn is_taken(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
    let mut files = fs::read_dir(folder).into_iter().flatten().flatten();
    path != "-" && files.any(|file| is_made_from(name, &file.file_name()) && file.path().is_file())
}

fn is_made_from(pattern: &OsStr, name: &OsStr) -> bool {
    let (pattern, name) = (pattern.to_string_lossy(), name.to_string_lossy());
    let (before, after) = match pattern.split_once('%') {
        Some((before, rest)) => (before, rest.split_once('d').map_or(rest, |(_, after)| after)),
        None => pattern.split_at(pattern.rfind('.').unwrap_or(pattern.len())),
    };
    let number = name.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
    let is_number = |text: &str| text.trim_start_matches('-').bytes().all(|b| b.is_ascii_digit());
    pattern == name || number.is_some_and(is_number)
}
