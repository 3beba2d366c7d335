//! The bytes of an input, to be read at any place and from any thread.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, Write};
use std::ops::Range;
use std::os::unix::fs::FileTypeExt;
use std::sync::Arc;

use rustix::buffer::spare_capacity;

/// More than this from a pipe waits in a nameless temporary file, not in memory.
const MEMORY_LIMIT: u64 = 8 << 20;
/// A pipe that brings more than a TIFF file can hold is taken to be endless.
const PIPE_LIMIT: u64 = 4 << 30;
/// The most that is read into memory in one piece.
const WHOLE_LIMIT: u64 = 1 << 30;

enum Bytes {
    Memory(Vec<u8>),
    File(File),
}

/// Clones share the bytes.
#[derive(Clone)]
pub(crate) struct Source {
    bytes: Arc<Bytes>,
    len: u64,
}

impl Source {
    /// Reads a regular file in place, and anything else to its end.
    pub fn new(mut file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.len() > 0 && file.stream_position()? == 0 {
            return Ok(Self { bytes: Arc::new(Bytes::File(file)), len: metadata.len() });
        }
        let mut start = Vec::new();
        if ((&file).take(MEMORY_LIMIT).read_to_end(&mut start)? as u64) < MEMORY_LIMIT {
            return Ok(Self::from(start));
        }
        let endless =
            || io::Error::new(ErrorKind::FileTooLarge, "the input does not come to an end");
        if metadata.file_type().is_char_device() {
            return Err(endless());
        }
        let mut spool = tempfile::tempfile()?;
        spool.write_all(&start)?;
        match MEMORY_LIMIT + io::copy(&mut file.take(PIPE_LIMIT), &mut spool)? {
            len @ ..=PIPE_LIMIT => Ok(Self { bytes: Arc::new(Bytes::File(spool)), len }),
            _ => Err(endless()),
        }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// As much of the range as there is. The file's real size bounds the allocation.
    pub fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let start = range.start.min(self.len);
        let len = range.end.min(self.len).saturating_sub(start);
        let len = usize::try_from(len).map_err(|_| ErrorKind::OutOfMemory)?;
        let mut data = buffer(len)?;
        match &*self.bytes {
            Bytes::Memory(all) => data.extend_from_slice(&all[start as usize..][..len]),
            Bytes::File(file) => {
                while data.len() < len {
                    let place = start + data.len() as u64;
                    let read = || rustix::io::pread(file, spare_capacity(&mut data), place);
                    if rustix::io::retry_on_intr(read)? == 0 {
                        break;
                    }
                }
                data.truncate(len);
            }
        }
        Ok(data)
    }

    /// All from `start` on, for the formats that are read in one piece.
    pub fn read_whole(&self, start: u64) -> io::Result<Vec<u8>> {
        self.read_at_once(start..self.len)
    }

    /// As [`Self::read`], for a range that nothing but the file's size bounds.
    pub fn read_at_once(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        if range.end.saturating_sub(range.start) > WHOLE_LIMIT {
            let cause = "only TIFF, PBM and SFF files may be larger than the limit of 1 GiB";
            return Err(io::Error::new(ErrorKind::FileTooLarge, cause));
        }
        self.read(range)
    }

    /// Reads on from a place.
    pub fn reader(&self, position: u64) -> Cursor<'_> {
        Cursor(BufReader::with_capacity(4096, Tail { source: self, position }))
    }
}

impl From<Vec<u8>> for Source {
    fn from(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len() as u64, bytes: Arc::new(Bytes::Memory(bytes)) }
    }
}

struct Tail<'a> {
    source: &'a Source,
    position: u64,
}

impl Read for Tail<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let data = self.source.read(self.position..self.position + buffer.len() as u64)?;
        buffer[..data.len()].copy_from_slice(&data);
        self.position += data.len() as u64;
        Ok(data.len())
    }
}

/// A place in a source, for the formats that are parsed a byte at a time.
pub(crate) struct Cursor<'a>(BufReader<Tail<'a>>);

impl Cursor<'_> {
    pub fn position(&self) -> u64 {
        self.0.get_ref().position - self.0.buffer().len() as u64
    }

    /// `None` at the end.
    pub fn byte(&mut self) -> io::Result<Option<u8>> {
        (&mut self.0).bytes().next().transpose()
    }

    /// `None` if fewer are left.
    pub fn bytes(&mut self, count: usize) -> io::Result<Option<Vec<u8>>> {
        let mut data = Vec::with_capacity(count);
        let found = (&mut self.0).take(count as u64).read_to_end(&mut data)?;
        Ok((found == count).then_some(data))
    }
}

/// An empty vector with room for `capacity` bytes, or an error where `Vec` would abort.
pub(super) fn buffer(capacity: usize) -> io::Result<Vec<u8>> {
    let mut data = Vec::new();
    data.try_reserve_exact(capacity)?;
    Ok(data)
}

/// A system error as the end of a sentence: `permission denied`, without the number.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    match text.split_once(" (os error") {
        Some((words, _)) => words.to_lowercase(),
        None => text,
    }
}
