//! A printer's password, which is kept out of messages and logs.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::UTF_8;

use super::PrintError;

/// Far more than any password takes.
const MAX_BYTES: u64 = 4096;

/// What to answer a printer that asks for a password.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Password {
    /// The password itself.
    Text(String),
    /// The first line of this file, which is read afresh for each job.
    File(PathBuf),
}

impl Password {
    pub(super) fn read(&self) -> Result<String, PrintError> {
        match self {
            Self::Text(text) => Ok(text.clone()),
            Self::File(path) => first_line(path)
                .map_err(|cause| PrintError::PasswordFile { path: path.clone(), cause }),
        }
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(_) => f.write_str("Text(..)"),
            Self::File(path) => write!(f, "File({})", path.display()),
        }
    }
}

/// A wrong guess at the encoding would be a wrong password, and a few of those lock an account.
fn first_line(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    // A byte order mark overrides UTF-8.
    let (text, _, is_garbled) = UTF_8.decode(&bytes);
    match text.split(['\r', '\n']).find(|line| !line.is_empty()) {
        _ if is_garbled || text.contains('\0') => Err(io::Error::other("it is not UTF-8 text")),
        Some(line) => Ok(line.into()),
        None => Err(io::Error::other("it is empty")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<String, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        Password::File(file.path().into()).read().map_err(|error| error.to_string())
    }

    #[test]
    fn a_file_gives_the_same_password_however_it_was_saved_or_else_says_why_not() {
        for saved in
            ["ä b".as_bytes(), "\u{feff}ä b\r\n\r\n".as_bytes(), b"\xff\xfe\xe4\0 \0b\0\r\0\n\0"]
        {
            assert_eq!(read(saved).unwrap(), "ä b");
        }
        for (saved, cause) in
            [(&b"\xe4 b"[..], "not UTF-8"), (b"a\0b\0", "not UTF-8"), (b"\n", "empty")]
        {
            assert!(read(saved).unwrap_err().contains(cause));
        }
        assert!(!format!("{:?}", Password::Text("secret".into())).contains("secret"));
    }
}
