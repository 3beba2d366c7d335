//! Trusting a device's certificate on first use, and no other afterwards.
//!
//! Each device has a file of its own with its certificate's SHA-256 fingerprint, so that two
//! programs never write one file, and deleting it accepts a new certificate.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use ring::digest::{SHA256, digest};
use tempfile::NamedTempFile;

use super::{Fault, address};

/// The file that remembers one device's certificate, whether or not it exists yet.
#[derive(Debug)]
pub(super) struct Pin(PathBuf);

impl Pin {
    /// `device` is `HOST_PORT`, or the full name of an announced service.
    pub fn of(device: &str) -> Result<Self, Fault> {
        let homeless = || Fault::Unremembered("~".into(), ErrorKind::NotFound.into());
        let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from);
        let state = (state.filter(|path| path.is_absolute()))
            .or_else(|| Some(env::home_dir()?.join(".local/state")))
            .ok_or_else(homeless)?;
        Ok(Self::in_folder(&state.join("faxwright/certificates"), device))
    }

    fn in_folder(folder: &Path, device: &str) -> Self {
        let name = address::escape(&device.to_ascii_lowercase(), b"-_.");
        Self(folder.join(name + ".sha256"))
    }

    pub fn is_set(&self) -> bool {
        self.0.exists()
    }

    pub fn into_path(self) -> PathBuf {
        self.0
    }

    /// Passes the certificate that is remembered, or else the first, which it then remembers.
    pub fn check(&self, certificate: &[u8]) -> Result<(), Fault> {
        let shown = fingerprint(certificate);
        let known = match fs::read(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => self.remember(&shown),
            known => known,
        };
        let known = known.map_err(|error| Fault::Unremembered(self.0.clone(), error))?;
        // An editor may have changed the letter case, the line end or the encoding.
        let digits = |text: &[u8]| -> Vec<u8> {
            text.iter().copied().filter(u8::is_ascii_hexdigit).map(|d| d | 0x20).collect()
        };
        if digits(&known) == digits(shown.as_bytes()) {
            return Ok(());
        }
        Err(Fault::ChangedCertificate { fingerprint: shown, file: self.0.clone() })
    }

    /// Returns what the file then holds, since another program may have been first.
    fn remember(&self, fingerprint: &str) -> io::Result<Vec<u8>> {
        let folder = self.0.parent().ok_or(ErrorKind::NotFound)?;
        fs::create_dir_all(folder)?;
        let mut file = NamedTempFile::new_in(folder)?;
        writeln!(file, "{fingerprint}")?;
        file.as_file().sync_all()?;
        match file.persist_noclobber(&self.0) {
            Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
            _ => fs::read(&self.0),
        }
    }
}

/// As browsers and `openssl x509 -fingerprint -sha256` write it.
fn fingerprint(certificate: &[u8]) -> String {
    let hash = digest(&SHA256, certificate);
    hash.as_ref().iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_certificate_stays_the_only_one_until_its_file_is_deleted() {
        let folder = tempfile::tempdir().unwrap();
        let pin = Pin::in_folder(folder.path(), "../Büro 2._ipps._tcp");
        assert_eq!(pin.0, folder.path().join("..%2Fb%C3%BCro%202._ipps._tcp.sha256"));
        pin.check(b"abc").unwrap();
        assert!(fs::read_to_string(&pin.0).unwrap().starts_with("BA:78:16:BF:8F:01"));
        assert!(matches!(pin.check(b"other"), Err(Fault::ChangedCertificate { .. })));
        pin.check(b"abc").unwrap();
        fs::remove_file(&pin.0).unwrap();
        pin.check(b"other").unwrap();
    }

    #[test]
    fn a_file_that_was_typed_in_counts_and_an_empty_one_trusts_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let pin = Pin::in_folder(folder.path(), "mfp_443");
        let typed = fingerprint(b"abc").to_lowercase().replace(':', "");
        fs::write(&pin.0, format!("\u{feff}{typed}\r\n")).unwrap();
        pin.check(b"abc").unwrap();
        fs::write(&pin.0, "").unwrap();
        assert!(pin.check(b"abc").is_err());
    }
}
