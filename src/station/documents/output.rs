//! A file that appears whole or not at all.
//!
//! Until then it has no name, so that nothing is left behind however the process ends.

use std::collections::HashSet;
use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{
    self, BufRead, BufReader, BufWriter, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write,
};
use std::ops::Range;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::Access;
use tempfile::TempPath;

use super::WriteError;
use super::error::is_standard;

/// A new file's mode, before the umask takes from it.
const MODE: u32 = 0o666;

/// Writes a file whole or not at all, and never over one of `inputs`. `-` is standard output.
///
/// # Errors
/// If it cannot be written. An earlier file of that name is then as it was.
pub fn save(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<(), WriteError> {
    let mut file = OutputFile::create(path, inputs)?;
    file.write_all(bytes).map_err(|cause| WriteError::io(path, cause))?;
    file.commit()
}

/// The files that must not be replaced, under whatever name.
#[derive(Clone, Debug, Default)]
pub(super) struct ProtectedInputs {
    read: Arc<HashSet<Identity>>,
    /// Files in an input folder that may be an earlier run's outputs, which only equal bytes prove.
    passed_over: Arc<HashSet<Identity>>,
}

impl ProtectedInputs {
    pub fn new(inputs: &[PathBuf]) -> Self {
        Self { read: identities(inputs), passed_over: Arc::default() }
    }

    pub fn passing_over(self, files: &[PathBuf]) -> Self {
        Self { passed_over: identities(files), ..self }
    }

    fn check(&self, path: &Path, existing: &Metadata) -> Result<(), WriteError> {
        match self.read.contains(&identity(existing)) {
            true => Err(WriteError::IsInput(path.to_owned())),
            false => Ok(()),
        }
    }
}

fn identities(files: &[PathBuf]) -> Arc<HashSet<Identity>> {
    let metadata = |path: &PathBuf| match is_standard(path) {
        true => File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata(),
        false => fs::metadata(path),
    };
    let files = files.iter().flat_map(metadata).filter(Metadata::is_file);
    Arc::new(files.map(|file| identity(&file)).collect())
}

/// What a file is, under any of its names.
pub(super) type Identity = (u64, u64);

pub(super) fn identity(file: &Metadata) -> Identity {
    (file.dev(), file.ino())
}

/// The place of a regular file, checked and ready to be filled.
pub(super) struct Destination {
    /// As it was named.
    pub path: PathBuf,
    /// With symbolic links followed, so that they stay links.
    target: PathBuf,
    earlier: Option<Metadata>,
    must_stay_equal: bool,
}

impl Destination {
    pub fn new(path: &Path, protected: &ProtectedInputs) -> Result<Self, WriteError> {
        let failed = |cause| WriteError::io(path, cause);
        let earlier = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found.map_err(failed)?),
        };
        if let Some(earlier) = &earlier {
            protected.check(path, earlier)?;
            if !earlier.is_file() {
                return Err(failed(io::Error::other("it is not a regular file")));
            }
            // Renaming would get round a file's write protection.
            rustix::fs::access(path, Access::WRITE_OK).map_err(|errno| failed(errno.into()))?;
        }
        // This ends, because the system has just followed the same links without finding a loop.
        let mut target = path.to_owned();
        while let Ok(link) = fs::read_link(&target) {
            target = folder_of(&target).join(link);
        }
        let must_stay_equal =
            earlier.as_ref().is_some_and(|file| protected.passed_over.contains(&identity(file)));
        Ok(Self { path: path.to_owned(), target, earlier, must_stay_equal })
    }

    /// Copies a part of a file to a hidden name beside the target.
    pub fn stage(self, mut from: &File, part: Range<u64>) -> Result<Staged, WriteError> {
        let mut copy = || {
            let mut file = hidden()
                .permissions(Permissions::from_mode(MODE))
                .tempfile_in(folder_of(&self.target))?;
            self.inherit(file.as_file());
            from.seek(SeekFrom::Start(part.start))?;
            io::copy(&mut from.take(part.end - part.start), file.as_file_mut())?;
            Ok(file.into_temp_path())
        };
        let name = copy().map_err(|cause| WriteError::io(&self.path, cause))?;
        Ok(Staged { name, destination: self })
    }

    /// Gives the new file the owner and mode of the one it replaces, as far as the system allows.
    fn inherit(&self, file: &File) {
        if let Some(earlier) = &self.earlier {
            let _ = fchown(file, Some(earlier.uid()), Some(earlier.gid()))
                .or_else(|_| fchown(file, None, Some(earlier.gid())));
            let _ = file.set_permissions(Permissions::from_mode(earlier.mode() & 0o777));
        }
    }

    /// Gives a nameless file the target's name: without a copy, where the system can.
    pub fn fill(self, file: &File, len: u64) -> Result<(), WriteError> {
        self.inherit(file);
        if self.earlier.is_none() && link(file, &self.target).is_ok() {
            return Ok(());
        }
        match hidden().make_in(folder_of(&self.target), |name| link(file, name)) {
            Ok(linked) => Staged { name: linked.into_temp_path(), destination: self },
            Err(_) => self.stage(file, 0..len)?,
        }
        .place()
    }

    /// A file without a name, on the same file system.
    pub fn nameless(&self) -> Result<File, WriteError> {
        let folder = folder_of(&self.target);
        linkable(folder)
            .or_else(|_| tempfile::tempfile_in(folder))
            .map_err(|cause| WriteError::io(&self.path, cause))
    }
}

/// A whole file under a hidden name, which is removed unless it is put in its place.
pub(super) struct Staged {
    name: TempPath,
    destination: Destination,
}

impl Staged {
    pub fn place(self) -> Result<(), WriteError> {
        let Destination { path, target, must_stay_equal, .. } = self.destination;
        if must_stay_equal {
            let is_equal =
                are_equal(&self.name, &target).map_err(|cause| WriteError::io(&path, cause))?;
            return if is_equal { Ok(()) } else { Err(WriteError::IsInput(path)) };
        }
        self.name.persist(target).map_err(|failure| WriteError::io(&path, failure.error))
    }
}

fn are_equal(one: &Path, other: &Path) -> io::Result<bool> {
    let (mut one, mut other) =
        (BufReader::new(File::open(one)?), BufReader::new(File::open(other)?));
    loop {
        let (left, right) = (one.fill_buf()?, other.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left.is_empty() && right.is_empty());
        }
        one.consume(length);
        other.consume(length);
    }
}

fn hidden() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".faxwright-");
    builder
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
fn linkable(folder: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(MODE))?.into())
}

#[cfg(not(target_os = "linux"))]
fn linkable(_: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

/// Succeeds only for a file from [`linkable`], and only for a name that is free.
fn link(file: &File, name: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};
    let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

/// An output being written. Dropping it leaves nothing, except in a pipe or a device, which get
/// the bytes as they come.
pub(crate) struct OutputFile {
    path: PathBuf,
    file: BufWriter<File>,
    /// `None` for a pipe or a device.
    destination: Option<Destination>,
    len: u64,
}

impl OutputFile {
    pub fn create(path: &Path, inputs: &[PathBuf]) -> Result<Self, WriteError> {
        Self::protecting(path, &ProtectedInputs::new(inputs))
    }

    pub(super) fn protecting(path: &Path, protected: &ProtectedInputs) -> Result<Self, WriteError> {
        let (file, destination) =
            match open_stream(path).map_err(|cause| WriteError::io(path, cause))? {
                Some(stream) if stream.is_terminal() && is_standard(path) => {
                    return Err(WriteError::Terminal);
                }
                Some(stream) => {
                    stream.metadata().map_or(Ok(()), |stream| protected.check(path, &stream))?;
                    (stream, None)
                }
                None => {
                    let destination = Destination::new(path, protected)?;
                    (destination.nameless()?, Some(destination))
                }
            };
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), destination, len: 0 })
    }

    pub(super) fn is_stream(&self) -> bool {
        self.destination.is_none()
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// Changes bytes that have been written, unless they are gone down a stream.
    pub(super) fn amend(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        if self.is_stream() {
            return Ok(());
        }
        self.file.flush()?;
        self.file.get_ref().write_all_at(bytes, offset)
    }

    /// The nameless file, for one who will name its parts.
    pub(super) fn into_file(self) -> Result<File, WriteError> {
        self.file.into_inner().map_err(|failure| WriteError::io(&self.path, failure.into_error()))
    }

    /// Puts the file in its place.
    pub fn commit(mut self) -> Result<(), WriteError> {
        let (destination, len) = (self.destination.take(), self.len);
        let file = self.into_file()?;
        destination.map_or(Ok(()), |destination| destination.fill(&file, len))
    }
}

/// Opens what cannot be replaced by renaming: standard output by any name, a pipe or a device.
fn open_stream(path: &Path) -> io::Result<Option<File>> {
    if is_standard(path) || path == Path::new("/dev/stdout") {
        return Ok(Some(io::stdout().as_fd().try_clone_to_owned()?.into()));
    }
    let is_descriptor = path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd");
    match fs::metadata(path) {
        Ok(existing) if is_descriptor || !existing.is_file() => {
            OpenOptions::new().append(true).open(path).map(Some)
        }
        _ => Ok(None),
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = self.file.write(bytes)?;
        self.len += taken as u64;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
