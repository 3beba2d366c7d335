//! The UUCP lock: a file by which programs tell each other that a serial port is taken.

use std::ffi::OsString;
use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::fs::{Access, Mode, OFlags};
use rustix::io::Errno;
use rustix::process::{Pid, getpid, test_kill_process};
use tempfile::NamedTempFile;

/// Where lock files live.
pub(super) const FOLDER: &str =
    if cfg!(target_os = "linux") { "/var/lock" } else { "/var/spool/lock" };

const UUCP: &str = "LCK..";
const ANSWERER: &str = "faxwright-receive..";

/// Some programs create the file first and write their process into it afterwards.
const TIME_TO_SIGN: Duration = Duration::from_secs(5);

/// The port is someone else's: this process's, if the file names one.
#[derive(Debug, PartialEq)]
pub(super) struct Taken(pub Option<i32>);

/// Our claim on a port, which ends when it is dropped.
#[derive(Debug)]
pub(super) struct Lock {
    files: Vec<(PathBuf, File)>,
}

impl Lock {
    /// Claims `device`, which the user calls `name`.
    ///
    /// Where we may not write to `folder`, others' locks are still honoured and ours is left out:
    /// the port itself is locked as well, and a fax should not fail for the sake of a courtesy.
    pub(super) fn take(folder: &Path, name: &Path, device: &Path) -> Result<Self, Taken> {
        let mut lock = Self { files: Vec::new() };
        // Other programs lock a link such as /dev/ttyIAX0 under its own name.
        let alias = (name != device && name.parent() == Some(Path::new("/dev"))).then_some(name);
        for port in [device].into_iter().chain(alias) {
            let path = folder.join(file_name(UUCP, port));
            lock.files.extend(claim(folder, &path)?.map(|file| (path, file)));
        }
        Ok(lock)
    }

    /// Claims the right to answer calls on `device`. Unlike the port's lock it is kept between
    /// calls, or two receivers would take the modem from each other for ever.
    pub(super) fn take_to_answer(folder: &Path, device: &Path) -> Result<Self, Taken> {
        let path = folder.join(file_name(ANSWERER, device));
        Ok(Self { files: claim(folder, &path)?.map(|file| (path, file)).into_iter().collect() })
    }
}

/// Whether the right to answer on `device` is this process's, or may be.
pub(super) fn is_answerer(folder: &Path, device: &Path, process: Option<i32>) -> bool {
    match open(&folder.join(file_name(ANSWERER, device))) {
        Ok(file) => process.is_some() && owner(&file).map(Pid::as_raw_pid) == process,
        // Where no lock file can be made, there is no telling.
        Err(_) => process.is_none() && rustix::fs::access(folder, Access::WRITE_OK).is_err(),
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        for (path, file) in &self.files {
            remove(path, file);
        }
    }
}

/// `/dev/pts/3` is locked by `LCK..pts_3`.
fn file_name(prefix: &str, port: &Path) -> OsString {
    let name = port.strip_prefix("/dev").unwrap_or(port).as_os_str().as_bytes();
    let flat = name.iter().map(|&byte| if byte == b'/' { b'_' } else { byte });
    OsString::from_vec(prefix.bytes().chain(flat).collect())
}

fn claim(folder: &Path, path: &Path) -> Result<Option<File>, Taken> {
    // The second round meets whoever beat us to it.
    for _ in 0..2 {
        clear_if_stale(path)?;
        match create(folder, path) {
            Ok(file) => return Ok(Some(file)),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(_) => break,
        }
    }
    Ok(None)
}

/// The file appears with its contents, and stays `flock`ed for as long as the claim lasts.
fn create(folder: &Path, path: &Path) -> io::Result<File> {
    let mut file = NamedTempFile::with_prefix_in("LTMP.", folder)?;
    writeln!(file, "{:>10}", getpid().as_raw_pid())?;
    file.as_file().set_permissions(Permissions::from_mode(0o644))?;
    file.as_file().try_lock()?;
    Ok(file.persist_noclobber(path)?)
}

fn open(path: &Path) -> Result<File, Errno> {
    // Anyone may write to the folder, so the name could be a link or a pipe.
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    rustix::fs::open(path, flags, Mode::empty()).map(File::from)
}

fn clear_if_stale(path: &Path) -> Result<(), Taken> {
    let file = match open(path) {
        Ok(file) => file,
        Err(Errno::ACCESS) if path.exists() => return Err(Taken(None)),
        Err(_) => return Ok(()),
    };
    let owner = owner(&file);
    let is_held = matches!(file.try_lock(), Err(TryLockError::WouldBlock))
        || match owner {
            // Had we made it, it would be held. In a container, every run gets the same number.
            Some(process) if process == getpid() => false,
            Some(process) => test_kill_process(process) != Err(Errno::SRCH),
            None => age(&file).is_some_and(|age| age < TIME_TO_SIGN),
        };
    if is_held {
        return Err(Taken(owner.map(Pid::as_raw_pid)));
    }
    remove(path, &file);
    Ok(())
}

/// The process is written as text or, by old programs, as four bytes.
fn owner(file: &File) -> Option<Pid> {
    let mut bytes = Vec::new();
    file.take(64).read_to_end(&mut bytes).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    let number = match text.split_whitespace().next().and_then(|word| word.parse().ok()) {
        Some(number) => number,
        None => i32::from_ne_bytes(bytes.as_slice().try_into().ok()?),
    };
    Pid::from_raw(number.max(0))
}

fn age(file: &File) -> Option<Duration> {
    file.metadata().ok()?.modified().ok()?.elapsed().ok()
}

/// Removes `path` unless it has become another's file meanwhile.
fn remove(path: &Path, file: &File) {
    if let (Ok(named), Ok(open)) = (fs::symlink_metadata(path), file.metadata())
        && named.ino() == open.ino()
    {
        // One that we may not remove names a dead process, and so stops nobody.
        let _ = fs::remove_file(path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Above the largest process number of any system.
    const DEAD: i32 = i32::MAX;

    fn take(folder: &Path, name: &str) -> Result<Lock, Taken> {
        Lock::take(folder, Path::new(name), Path::new("/dev/pts/3"))
    }

    #[test]
    fn names_this_process_in_ten_characters_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let lock = take(folder.path(), "/dev/ttyIAX0").unwrap();
        for name in ["LCK..pts_3", "LCK..ttyIAX0"] {
            let contents = fs::read_to_string(folder.path().join(name)).unwrap();
            assert_eq!(contents, format!("{:>10}\n", std::process::id()));
        }
        drop(lock);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn two_links_to_one_device_share_its_lock_and_namesakes_do_not() {
        let folder = tempfile::tempdir().unwrap();
        let _first = take(folder.path(), "/srv/one/ttyA").unwrap();
        assert!(take(folder.path(), "/srv/other").is_err());
        Lock::take(folder.path(), Path::new("/srv/two/ttyA"), Path::new("/dev/pts/4")).unwrap();
    }

    #[test]
    fn honours_a_living_owner_in_either_form_and_a_file_not_yet_signed() {
        let folder = tempfile::tempdir().unwrap();
        let files: [(&[u8], _); 3] =
            [(b"         1 minicom root\n", Some(1)), (&1i32.to_ne_bytes(), Some(1)), (b"", None)];
        for (contents, owner) in files {
            fs::write(folder.path().join("LCK..pts_3"), contents).unwrap();
            assert_eq!(take(folder.path(), "modem").unwrap_err(), Taken(owner));
        }
    }

    #[test]
    fn replaces_the_lock_of_a_dead_process_or_of_our_own_earlier_life() {
        let folder = tempfile::tempdir().unwrap();
        for owner in [DEAD, getpid().as_raw_pid()] {
            fs::write(folder.path().join("LCK..pts_3"), format!("{owner:>10}\n")).unwrap();
            assert_eq!(take(folder.path(), "modem").unwrap().files.len(), 1);
        }
    }

    #[test]
    fn does_without_a_file_where_none_can_be_made() {
        assert!(take(Path::new("/dev/null/locks"), "modem").unwrap().files.is_empty());
    }
}
