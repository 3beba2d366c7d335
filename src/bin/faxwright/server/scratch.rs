//! A private folder for uploads and for pages on their way in and out of the database.

use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, io};

use faxwright::station::documents::{
    InputPage, PageSelection, PageWriter, Pages, ReadOptions, WriteOptions,
};
use tempfile::TempDir;

use crate::failure::Failure;

const PREFIX: &str = "faxwright-serve-";
const PRIVATE: u32 = 0o700;
/// By then a folder's maker has locked it.
const SETTLED: Duration = Duration::from_secs(5);

pub struct Scratch {
    folder: TempDir,
    /// Shows other servers that the folder is in use.
    _lock: File,
}

impl Scratch {
    /// Also removes the folders of servers that were killed.
    pub fn new() -> Result<Self, Failure> {
        for entry in fs::read_dir(env::temp_dir()).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(PREFIX) {
                // If it cannot be removed now, the next start will try again.
                let _ = remove_if_abandoned(&entry.path());
            }
        }
        let mut private = tempfile::Builder::new();
        private.prefix(PREFIX).permissions(Permissions::from_mode(PRIVATE));
        let folder = private.tempdir().map_err(cannot_write)?;
        let lock = File::open(folder.path()).map_err(cannot_write)?;
        lock.lock().map_err(cannot_write)?;
        Ok(Self { folder, _lock: lock })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Removes it now, since threads that outlive the server may keep this value from being dropped.
    pub fn clear(&self) {
        // What is left goes at the next start.
        let _ = fs::remove_dir_all(self.path());
    }

    /// A folder for one task, which goes when the value does.
    pub fn folder(&self) -> Result<TempDir, Failure> {
        // A cleaner of temporary files may have removed ours.
        let _ = DirBuilder::new().mode(PRIVATE).create(self.path());
        if !is_ours(&self.path().symlink_metadata().map_err(cannot_write)?) {
            return Err(cannot_write(io::ErrorKind::PermissionDenied.into()));
        }
        tempfile::tempdir_in(self.path()).map_err(cannot_write)
    }

    /// The pages of a TIFF file as they are stored, or a choice of them.
    pub fn read(
        &self,
        tiff: &[u8],
        chosen: Option<PageSelection>,
    ) -> Result<impl ExactSizeIterator<Item = Result<InputPage, Failure>> + use<>, Failure> {
        let (folder, mut options) = (self.folder()?, ReadOptions::default());
        let file = folder.path().join("pages.tif");
        fs::write(&file, tiff).map_err(cannot_write)?;
        options.pages = chosen;
        Ok(Pages::stored(&[file], &options)?.map(move |input| {
            let _kept = &folder;
            Ok(input?)
        }))
    }

    /// The pages in a file of the format that `name` ends in.
    pub fn file(
        &self,
        name: &str,
        pages: &mut dyn Iterator<Item = Result<faxwright::Page, Failure>>,
    ) -> Result<Vec<u8>, Failure> {
        let folder = self.folder()?;
        let file = folder.path().join(name);
        let mut writer = PageWriter::create(&file, &WriteOptions::default(), &[])?;
        for page in pages {
            writer.write(&page?)?;
        }
        writer.finish()?;
        read_back(file)
    }
}

pub fn read_back(file: PathBuf) -> Result<Vec<u8>, Failure> {
    fs::read(file).map_err(cannot_write)
}

pub fn cannot_write(cause: io::Error) -> Failure {
    Failure::new(format_args!("cannot write to {}: {cause}", env::temp_dir().display()))
        .with_code("cannot_write")
}

fn is_ours(folder: &Metadata) -> bool {
    folder.is_dir() && folder.uid() == rustix::process::geteuid().as_raw()
}

fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    let facts = path.symlink_metadata()?;
    let is_settled = facts.modified()?.elapsed().is_ok_and(|age| age > SETTLED);
    if is_ours(&facts) && is_settled && File::open(path)?.try_lock().is_ok() {
        fs::remove_dir_all(path)?;
    }
    Ok(())
}
