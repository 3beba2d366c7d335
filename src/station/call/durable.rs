//! Making a file's name survive a loss of power.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Network shares and write-only folders cannot be asked to.
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported | PermissionDenied) => {
            Ok(())
        }
        outcome => outcome,
    }
}
