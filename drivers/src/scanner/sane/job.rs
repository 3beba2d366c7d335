//! Collecting the pages that `scanimage --batch` writes.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use super::pnm;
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
        pnm::mend(&mut bytes, self.source != Source::Flatbed);
        self.images += 1;
        Ok(Image { bytes, ..self.blank })
    }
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
