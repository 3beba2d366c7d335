//! The name of an output, and the names of its pages where each gets a file.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use super::Format;
use super::error::is_standard;

pub(super) struct Name {
    pub path: PathBuf,
    /// Whether it has a place for the page's number.
    pub is_pattern: bool,
}

impl Name {
    pub fn given(path: &Path) -> Self {
        Self { path: path.to_owned(), is_pattern: from_pattern(path, 1).is_some() }
    }

    /// An input's own name in another folder and format. It is no pattern, whatever it looks like.
    ///
    /// Only the extension of a known kind of file is replaced: fax programs tell their pages apart
    /// by endings such as `.001`.
    pub fn after(input: &Path, folder: &Path, format: Format) -> Self {
        let extension = input.extension().map(|extension| extension.as_bytes());
        let is_kind = extension.is_some_and(|letters| {
            letters.len() <= 4 && letters.first().is_some_and(u8::is_ascii_alphabetic)
        });
        let stem = if is_kind { input.file_stem() } else { input.file_name() };
        let stem = stem.filter(|_| !is_standard(input)).unwrap_or("stdin".as_ref());
        Self::in_format(&folder.join(stem), format)
    }

    pub fn in_format(stem: &Path, format: Format) -> Self {
        Self { path: stem.with_added_extension(format.extension()), is_pattern: false }
    }

    /// The file's name if there is only one.
    pub fn alone(&self) -> PathBuf {
        if self.is_pattern { self.numbered(1) } else { self.path.clone() }
    }

    pub fn numbered(&self, number: u32) -> PathBuf {
        let path = &self.path;
        from_pattern(path, number).filter(|_| self.is_pattern).unwrap_or_else(|| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}"));
            path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
        })
    }
}

/// The path with the first `%d` or `%0Nd` of its file name filled in, if there is one.
fn from_pattern(path: &Path, number: u32) -> Option<PathBuf> {
    let name = path.file_name()?.as_bytes();
    (0..name.len()).find_map(|start| {
        let (digits, rest) = match &name[start..] {
            [b'%', b'd', rest @ ..] => (0, rest),
            [b'%', b'0', digits @ b'1'..=b'9', b'd', rest @ ..] => {
                (usize::from(digits - b'0'), rest)
            }
            _ => return None,
        };
        let name = [&name[..start], format!("{number:0digits$}").as_bytes(), rest].concat();
        Some(path.with_file_name(OsString::from_vec(name)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_a_name_at_its_pattern_or_else_before_its_extension() {
        for (name, seventh) in [
            ("a/p%d.png", "a/p7.png"),
            ("100%/p%03d.tif", "100%/p007.tif"),
            ("%d/my.fax.PNG", "%d/my.fax-7.PNG"),
            ("50%", "50%-7"),
        ] {
            assert_eq!(Name::given(Path::new(name)).numbered(7), Path::new(seventh));
        }
    }
}
