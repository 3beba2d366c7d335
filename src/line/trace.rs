//! The file in which the dialogue with the modems and with SIP is recorded.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use faxwright_drivers::modem::class1::Trace;
use jiff::Timestamp;

use crate::line::LineError;

/// How every stretch of a trace begins.
const HEADING: &str = "# faxwright ";

/// Adds to the trace at `path`. Each line starts with `label`, so that modems can share the file.
pub(crate) fn open(path: &Path, label: &str) -> Result<Trace, LineError> {
    let file =
        append_to(path, label).map_err(|cause| LineError::Trace { path: path.into(), cause })?;
    Ok(Box::new(Labelled { file, line: format!("{label} ").into(), start: label.len() + 1 }))
}

fn append_to(path: &Path, label: &str) -> io::Result<File> {
    if path.is_file() {
        // `--trace letter.txt`, with the trace's own name forgotten, must not spoil the letter.
        let mut start = Vec::new();
        File::open(path)?.take(HEADING.len() as u64).read_to_end(&mut start)?;
        if !HEADING.as_bytes().starts_with(&start) {
            return Err(io::Error::other("the file exists and is not a trace"));
        }
    }
    // A trace holds numbers and passwords.
    let mut file = OpenOptions::new().append(true).create(true).mode(0o600).open(path)?;
    let (version, now) = (env!("CARGO_PKG_VERSION"), Timestamp::now());
    // A trace on a full disk must not keep a modem from being opened again.
    let _ = file.write_all(format!("{HEADING}{version} opened {label} at {now:.0}\n").as_bytes());
    Ok(file)
}

/// Writes whole lines, each in one piece.
struct Labelled {
    file: File,
    line: Vec<u8>,
    /// Where the label ends in `line`.
    start: usize,
}

impl Write for Labelled {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece);
            if piece.ends_with(b"\n") {
                let written = self.file.write_all(&self.line);
                self.line.truncate(self.start);
                written?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
