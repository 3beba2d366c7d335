//! Where a database is.

use std::fmt::{self, Write};
use std::fs::{DirBuilder, OpenOptions};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::{env, io};

use crate::failure::Failure;

/// As text it has no password in it.
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

impl Location {
    /// The error does not repeat the URL, which may hold a password.
    pub fn parse(url: &str) -> Result<Self, Failure> {
        match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Ok(Self::Postgres(url.into())),
            Some(("sqlite", path)) if !path.is_empty() => {
                Ok(Self::Sqlite(path.strip_prefix("//").unwrap_or(path).into()))
            }
            _ => {
                Err(Failure::usage("a database is named sqlite:PATH or postgres://USER@HOST/NAME"))
            }
        }
    }

    /// The one named, or else a file in the state folder.
    pub fn or_default(url: Option<&str>) -> Result<Self, Failure> {
        if let Some(url) = url.filter(|url| !url.is_empty()) {
            return Self::parse(url);
        }
        let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let state = folder("XDG_STATE_HOME").or_else(|| Some(folder("HOME")?.join(".local/state")));
        let homeless = || {
            Failure::usage("there is no home folder to keep the database in")
                .with_hint(Some("name a file with --database sqlite:PATH"))
        };
        Ok(Self::Sqlite(state.ok_or_else(homeless)?.join("faxwright/server.sqlite")))
    }

    /// What the driver is given. A SQLite file is made first, so that only its owner can read it.
    pub(super) fn prepare(&self) -> io::Result<String> {
        let path = match self {
            Self::Postgres(url) => return Ok(url.clone()),
            Self::Sqlite(path) => std::path::absolute(path)?,
        };
        if !path.exists() {
            let folder = path.parent().unwrap_or(Path::new("/"));
            DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            OpenOptions::new().append(true).create(true).mode(0o600).open(&path)?;
        }
        let mut url = String::from("sqlite://");
        for &byte in path.canonicalize()?.as_os_str().as_encoded_bytes() {
            match byte {
                b'/' => url.push('/'),
                _ => write!(url, "%{byte:02X}").map_err(io::Error::other)?,
            }
        }
        Ok(url)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(url) => {
                // A password can stand before the host or among the parameters, and hold anything.
                let has_both = url.split_once('?').is_some_and(|(_, rest)| rest.contains('@'));
                let place = url.split('?').next().filter(|_| !has_both).unwrap_or_default();
                let place = place.rsplit_once('@').or(place.split_once("//")).unwrap_or_default().1;
                write!(f, "postgres://{place}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_password_is_shown() {
        let shown = |url| Location::parse(url).unwrap().to_string();
        assert_eq!(shown("postgres://fax:s@cret@db:5432/fax"), "postgres://db:5432/fax");
        assert_eq!(shown("postgresql://db/fax?password=secret"), "postgres://db/fax");
        assert_eq!(shown("postgres://db/fax?password=s@cret"), "postgres://");
        assert_eq!(shown("postgres://fax:s?cret@db/fax"), "postgres://");
    }
}
