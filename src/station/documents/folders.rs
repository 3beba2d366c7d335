//! Folders as inputs: the files that they hold, at any depth.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::error::is_standard;
use super::output::{Identity, identity};

/// A file to be read.
pub(super) struct Found {
    pub path: PathBuf,
    /// The folders that mirror its place, or `None` if it was named itself.
    pub place: Option<PathBuf>,
}

/// The inputs with each folder replaced by the files in it and in its subfolders.
///
/// They come in the order of their names, with `fax2` before `fax10`. Hidden files, Windows'
/// thumbnail files, pipes and devices are left out. A folder that cannot be listed, or that was named
/// and holds no file, stays in the list, and reading it says so.
pub fn files_in(inputs: &[PathBuf]) -> Vec<PathBuf> {
    find(inputs, None).into_iter().map(|found| found.path).collect()
}

/// As [`files_in`], but never enters `output` from above.
pub(super) fn find(inputs: &[PathBuf], output: Option<&Path>) -> Vec<Found> {
    let output =
        output.and_then(|folder| fs::metadata(folder).ok()).map(|folder| identity(&folder));
    let mut found = Vec::new();
    for input in inputs {
        let before = found.len();
        if let Some(folder) =
            fs::metadata(input).ok().filter(|it| it.is_dir() && !is_standard(input))
        {
            // Several folders keep their names, so that their files stay apart.
            let name = || fs::canonicalize(input).ok()?.file_name().map(PathBuf::from);
            let name = input.file_name().map(PathBuf::from).or_else(name);
            let place = name.filter(|_| inputs.len() > 1).unwrap_or_default();
            let mut entered = output.into_iter().chain([identity(&folder)]).collect();
            search(input, &place, &mut entered, &mut found);
        }
        if found.len() == before {
            found.push(Found { path: input.clone(), place: None });
        }
    }
    found
}

/// Links are followed, but no folder is `entered` twice.
fn search(folder: &Path, place: &Path, entered: &mut HashSet<Identity>, found: &mut Vec<Found>) {
    let names = fs::read_dir(folder).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<Result<Vec<_>, _>>()
    });
    let Ok(mut names) = names else {
        return found.push(Found { path: folder.to_owned(), place: None });
    };
    names.retain(|name| !is_litter(name));
    names.sort_by_cached_key(|name| (natural_key(name), name.clone()));
    for name in names {
        let path = folder.join(&name);
        match fs::metadata(&path) {
            Ok(it) if it.is_dir() => {
                if entered.insert(identity(&it)) {
                    search(&path, &place.join(name), entered, found);
                }
            }
            Ok(it) if !it.is_file() => {}
            _ => found.push(Found { path, place: Some(place.to_owned()) }),
        }
    }
}

fn is_litter(name: &OsStr) -> bool {
    name.as_bytes().starts_with(b".")
        || ["Thumbs.db", "desktop.ini"].iter().any(|litter| name.eq_ignore_ascii_case(litter))
}

/// Sorts digits as numbers: each stretch of them by its length first.
fn natural_key(name: &OsStr) -> Vec<(usize, Vec<u8>)> {
    let parts = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |part: &[u8]| match part[0].is_ascii_digit() {
        true => {
            let digits: Vec<u8> = part.iter().copied().skip_while(|&digit| digit == b'0').collect();
            (digits.len(), digits)
        }
        false => (usize::MAX, part.to_ascii_lowercase()),
    };
    parts.map(key).collect()
}
