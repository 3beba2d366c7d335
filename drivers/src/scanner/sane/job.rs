//! Collecting the pages that `scanimage --batch` writes.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use super::process::Process;
use crate::scanner::{Image, Job, MAX_IMAGE, ScannerError, Source, Trouble};

/// Has page N written to `N.pnm.part` in the folder, and renamed to `N.pnm` when it is whole.
pub(super) fn batch_argument(folder: &Path) -> OsString {
    // The argument is a format for printf.
    let parts: Vec<_> = folder.as_os_str().as_encoded_bytes().split(|&byte| byte == b'%').collect();
    OsString::from_vec([&b"--batch="[..], &parts.join(&b"%%"[..]), b"/%d.pnm"].concat())
}

pub(super) struct SaneJob {
    process: Process,
    source: Source,
    /// All that is known of an image before its bytes.
    blank: Image,
    patience: Duration,
    images: u32,
}

impl SaneJob {
    pub fn new(process: Process, source: Source, blank: Image, patience: Duration) -> Self {
        Self { process, source, blank, patience, images: 0 }
    }

    fn take(&mut self, file: &Path) -> Result<Image, ScannerError> {
        let bytes = fs::read(file).and_then(|bytes| fs::remove_file(file).map(|()| bytes));
        let unreadable = |error| Trouble::Other(format!("cannot read {}: {error}", file.display()));
        let mut bytes = bytes.map_err(|error| self.process.failed(unreadable(error)))?;
        if self.source != Source::Flatbed {
            end_with_the_sheet(&mut bytes);
        }
        self.images += 1;
        Ok(Image { bytes, ..self.blank })
    }
}

/// Some back ends announce the rows of the whole area, and then stop where the sheet does. This
/// puts the number of rows that came into `scanimage`'s header.
fn end_with_the_sheet(pnm: &mut Vec<u8>) -> Option<()> {
    let mut length = 0;
    let mut lines = pnm.split_inclusive(|&byte| byte == b'\n').inspect(|line| length += line.len());
    let mut field = || Some(str::from_utf8(lines.find(|line| line[0] != b'#')?).ok()?.trim());
    let (kind, (width, height)) = (field()?, field()?.split_once(' ')?);
    let (width, height): (u32, usize) = (width.parse().ok()?, height.parse().ok()?);
    let (bits, levels) = match (kind, if kind == "P4" { "" } else { field()? }) {
        ("P4", _) => (1, ""),
        ("P5", "255") => (8, "255\n"),
        ("P5", "65535") => (16, "65535\n"),
        ("P6", "255") => (24, "255\n"),
        ("P6", "65535") => (48, "65535\n"),
        _ => return None,
    };
    let row = usize::try_from((u64::from(width) * bits).div_ceil(8)).ok()?;
    let data = pnm.len() - length;
    // An end in mid-row is not the sheet's: `scanimage` writes on regardless when the disk is full.
    let rows =
        data.checked_div(row).filter(|rows| rows * row == data && (1..height).contains(rows))?;
    let header = format!("{kind}\n{width} {rows}\n{levels}");
    pnm.splice(..length, header.into_bytes());
    Some(())
}

impl Job for SaneJob {
    fn next_image(&mut self) -> Result<Option<Image>, ScannerError> {
        let whole = self.process.folder().join(format!("{}.pnm", self.images + 1));
        let part = whole.with_added_extension("part");
        let size_of = |file| fs::metadata(file).ok().map(|file| file.len());
        let (mut last_size, mut last_progress) = (None, Instant::now());
        loop {
            // SANE now and then deadlocks as it closes the device, when all has been said and done.
            let is_stuck =
                last_progress.elapsed() > self.patience / 4 && self.process.has_ended_its_batch();
            // Asked first, so that a page written just before the end is not missed.
            let ending = self.process.ending()?.or(is_stuck.then(ExitStatus::default));
            let (whole_size, size) = (size_of(&whole), size_of(&part));
            if whole_size.max(size).is_some_and(|size| size > MAX_IMAGE as u64) {
                let reason = format!("the image is larger than the limit of {MAX_IMAGE} bytes");
                return Err(self.process.failed(Trouble::BadReply(reason)));
            }
            match ending {
                _ if whole_size.is_some() => return self.take(&whole).map(Some),
                Some(status) if self.images > 0 && self.process.finished_its_batch(status) => {
                    return Ok(None);
                }
                Some(status) => return Err(self.process.explain(status)),
                None if size != last_size => (last_size, last_progress) = (size, Instant::now()),
                None => {}
            }
            self.process.pause(last_progress, self.patience)?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_the_rows_that_came_and_leaves_a_whole_torn_or_empty_image_alone() {
        for (written, expected) in [
            ("P5\n# SANE data follows\n2 9\n255\n#\nab", "P5\n2 2\n255\n#\nab"),
            ("P5\n2 9\n255\nabc", "P5\n2 9\n255\nabc"),
            ("P4\n9 9\nabcd", "P4\n9 2\nabcd"),
            ("P6\n1 9\n65535\nabcdef", "P6\n1 1\n65535\nabcdef"),
            ("P5\n# SANE\n2 1\n255\nab", "P5\n# SANE\n2 1\n255\nab"),
            ("P5\n2 9\n255\n", "P5\n2 9\n255\n"),
            ("P5\n0 9\n255\nab", "P5\n0 9\n255\nab"),
        ] {
            let mut pnm = written.as_bytes().to_vec();
            end_with_the_sheet(&mut pnm);
            assert_eq!(pnm, expected.as_bytes());
        }
    }
}
