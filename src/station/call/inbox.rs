//! The folder in which received faxes are stored, one TIFF file to a call.
//!
//! A file takes the name `TIME.incomplete.tif` with its first page, and `TIME.tif` once the fax is
//! whole. So whatever ends the process, the names tell the truth and no repair is needed afterwards.

use std::collections::VecDeque;
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use tempfile::{NamedTempFile, TempPath};

use super::durable::sync_folder;
use super::{Fact, Facts, FaxError, ReceivedFax};
use crate::format::tiff::Appender;
use crate::format::{Reception, describe};
use crate::t30::{Outcome, PageSink, ReceivedPage};

const COMPLETE: &str = "tif";
const INCOMPLETE: &str = "incomplete.tif";
/// A name is taken if a file has it with any of these, since users delete the TIFF and keep the PDF.
const OTHER_ENDINGS: [&str; 3] = [COMPLETE, "pdf", "incomplete.pdf"];

/// The facts that have no TIFF tag of their own, and are noted on each page.
const NOTED_FACTS: [&str; 6] =
    ["caller_number", "caller_name", "dialled", "modem", "speed", "coding"];

/// Far more than the faxes that other modems take in while one waits for its first page.
const NAMES_REMEMBERED: usize = 10_000;

/// A time as it appears in a file's name. UTC sorts properly when the clocks go back.
pub(super) fn stem(time: SystemTime) -> String {
    Timestamp::try_from(time).unwrap_or_default().strftime("%Y-%m-%dT%H%M%SZ").to_string()
}

/// The folder, as all modems share it.
pub(super) struct Inbox {
    folder: PathBuf,
    /// A command may have moved these files away, and would overwrite them with their namesakes.
    recent_names: Mutex<VecDeque<String>>,
}

impl Inbox {
    /// Makes the folder if need be, and checks that files can be made in it.
    pub(super) fn open(folder: &Path) -> Result<Self, FaxError> {
        let checked = new_hidden_file(folder).and_then(|_| std::path::absolute(folder));
        let folder = checked.map_err(|cause| FaxError::storage(folder, cause))?;
        Ok(Self { folder, recent_names: Mutex::default() })
    }

    /// Gives a hidden file its first name. Whoever holds `NAME.incomplete.tif` may go on to the other
    /// endings. Those are checked again once it is held, since another process may have just done so.
    fn name(&self, hidden: &Path, time: SystemTime) -> io::Result<PathBuf> {
        let mut recent = self.recent_names.lock().unwrap_or_else(PoisonError::into_inner);
        let (stem, mut current) = (stem(time), hidden.to_owned());
        for count in 1..NAMES_REMEMBERED {
            let name = if count == 1 { stem.clone() } else { format!("{stem}_{count}") };
            let path = |ending: &str| self.folder.join(format!("{name}.{ending}"));
            let is_free = || OTHER_ENDINGS.iter().all(|end| path(end).symlink_metadata().is_err());
            if recent.contains(&name) || !is_free() {
                continue;
            }
            match rename_to_new(&current, &path(INCOMPLETE)) {
                Ok(()) => current = path(INCOMPLETE),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                Err(error) => return Err(error),
            }
            if is_free() {
                recent.push_front(name);
                recent.truncate(NAMES_REMEMBERED);
                return Ok(current);
            }
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }
}

fn new_hidden_file(folder: &Path) -> io::Result<NamedTempFile> {
    if !folder.is_dir() {
        fs::create_dir_all(folder)?;
        sync_folder(&folder.join(".."))?;
    }
    // The umask decides who may read faxes, as it does for any other file.
    let permissions = Permissions::from_mode(0o666);
    tempfile::Builder::new().prefix(".incoming-").permissions(permissions).tempfile_in(folder)
}

/// A fax on its way in.
pub(super) struct Delivery<'a> {
    inbox: &'a Inbox,
    fax: ReceivedFax,
    file: Option<Appender>,
}

impl<'a> Delivery<'a> {
    /// `fax` holds what is known before the call.
    pub(super) fn new(inbox: &'a Inbox, fax: ReceivedFax) -> Self {
        Self { inbox, fax, file: None }
    }

    pub(super) fn facts(&self) -> Facts {
        self.fax.facts()
    }

    /// Closes the file, as complete if it is. `call` names the call in an error.
    pub(super) fn finish(mut self, call: String, outcome: Outcome) -> ReceivedFax {
        self.fax.report = outcome.report;
        let present = self.restore().map_err(|cause| FaxError::storage(&self.inbox.folder, cause));
        self.fax.result = match outcome.result {
            Err(cause) => Err(FaxError::Call { call, cause }),
            Ok(()) => present.and_then(|()| self.complete()),
        };
        self.fax
    }

    fn complete(&mut self) -> Result<(), FaxError> {
        let (Some(file), Some(path)) = (&mut self.file, &mut self.fax.file) else {
            return Err(FaxError::NoPages);
        };
        let whole = path.with_extension("").with_extension(COMPLETE);
        let renamed = file.mark_complete().and_then(|()| rename_to_new(path, &whole));
        renamed.map_err(|cause| FaxError::storage(&whole, cause))?;
        *path = whole;
        let folder = &self.inbox.folder;
        sync_folder(folder).map_err(|cause| FaxError::storage(folder, cause))
    }

    fn append(&mut self, received: &ReceivedPage) -> io::Result<()> {
        let report = &mut self.fax.report;
        (report.speed, report.coding) = (Some(received.speed), Some(received.coding));
        report.remote_ident.clone_from(&received.remote_ident);
        report.subaddress.clone_from(&received.subaddress);
        let (page, damage, tags) =
            (&received.page, &received.damage, self.tags(received.confirmed));
        if let Some(file) = &mut self.file {
            file.append(page, damage, &tags)?;
            return self.restore();
        }
        // Under a hidden name until it is a valid TIFF file.
        let (file, hidden) = new_hidden_file(&self.inbox.folder)?.into_parts();
        let mut file = Appender::new(file);
        file.append(page, damage, &tags)?;
        self.fax.file = Some(self.inbox.name(&hidden, self.fax.time)?);
        self.file = Some(file);
        sync_folder(&self.inbox.folder)
    }

    /// Puts the file back, under a new name, if it has been moved or deleted during the call. A job
    /// that sweeps up `*.tif` does that, and the pages after it would go to a file that nobody sees.
    fn restore(&mut self) -> io::Result<()> {
        let (Some(file), Some(path)) = (&mut self.file, &mut self.fax.file) else { return Ok(()) };
        if path.exists() {
            return Ok(());
        }
        let (copy, hidden) = new_hidden_file(&self.inbox.folder)?.into_parts();
        file.move_to(copy)?;
        *path = self.inbox.name(&hidden, self.fax.time)?;
        sync_folder(&self.inbox.folder)
    }

    fn tags(&self, is_confirmed: bool) -> Reception {
        let (time, facts) =
            (Timestamp::try_from(self.fax.time).unwrap_or_default(), self.fax.facts());
        let known = |name: &str| {
            let found = facts.iter().find(|(own, fact)| *own == name && *fact != Fact::Unknown);
            found.map(|(_, fact)| fact.to_string())
        };
        let lines = NOTED_FACTS.iter().filter_map(|name| Some(format!("{name}={}", known(name)?)));
        let lines = lines.chain([format!("confirmed={is_confirmed}")]);
        Reception {
            ident: known("remote_ident"),
            subaddress: known("subaddress"),
            time: Some(
                TimeZone::system().to_datetime(time).strftime("%Y:%m:%d %H:%M:%S").to_string(),
            ),
            description: Some(lines.collect::<Vec<_>>().join("\n")),
            ..Reception::default()
        }
    }
}

impl PageSink for Delivery<'_> {
    fn store(&mut self, received: ReceivedPage) -> io::Result<()> {
        self.append(&received).map_err(|cause| {
            io::Error::new(
                cause.kind(),
                format!("{}: {}", self.inbox.folder.display(), describe(&cause)),
            )
        })?;
        self.fax.pages += 1;
        self.fax.damaged_rows += u64::from(received.damage.bad_rows());
        self.fax.guessed_rows += u64::from(received.damage.guessed_rows());
        Ok(())
    }
}

/// Renames a file unless that would replace another. `tempfile` knows each system's way.
fn rename_to_new(from: &Path, to: &Path) -> io::Result<()> {
    let mut path = TempPath::try_from_path(from)?;
    path.disable_cleanup(true);
    Ok(path.persist_noclobber(to)?)
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, UNIX_EPOCH};

    use super::*;
    use crate::codec::{Coding, Damage};
    use crate::station::documents::{Pages, ReadOptions};
    use crate::t30::{CallError, CallReport, Ident};
    use crate::{Page, Resolution};

    fn delivery(inbox: &Inbox) -> Delivery<'_> {
        let mut fax = ReceivedFax::starting_now(Path::new("modem"));
        fax.time = UNIX_EPOCH + Duration::from_secs(1_800_000_000);
        let mut delivery = Delivery::new(inbox, fax);
        delivery.store(page()).unwrap();
        delivery
    }

    fn page() -> ReceivedPage {
        ReceivedPage {
            page: Page::blank(1728, 10, Resolution::FINE).unwrap(),
            damage: Damage::default(),
            coding: Coding::Mh,
            speed: 9600,
            remote_ident: Ident::default(),
            subaddress: None,
            confirmed: true,
            to_repair: None,
        }
    }

    fn name(delivery: Delivery, result: Result<(), CallError>) -> String {
        let fax = delivery.finish("call".into(), Outcome { report: CallReport::default(), result });
        assert!(fax.file.as_ref().unwrap().is_file());
        fax.file.unwrap().file_name().unwrap().to_str().unwrap().into()
    }

    #[test]
    fn calls_in_the_same_second_overwrite_neither_each_other_nor_a_leftover_pdf() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("2027-01-15T080000Z_3.pdf"), "kept").unwrap();
        // As in three processes.
        let inboxes = [(); 3].map(|()| Inbox::open(folder.path()).unwrap());
        let (first, second) = (delivery(&inboxes[0]), delivery(&inboxes[1]));
        assert_eq!(name(first, Ok(())), "2027-01-15T080000Z.tif");
        assert_eq!(name(second, Err(CallError::HungUp)), "2027-01-15T080000Z_2.incomplete.tif");
        assert_eq!(name(delivery(&inboxes[2]), Ok(())), "2027-01-15T080000Z_4.tif");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
    }

    #[test]
    fn a_name_is_not_used_again_once_its_file_has_been_moved_away() {
        let folder = tempfile::tempdir().unwrap();
        let inbox = Inbox::open(folder.path()).unwrap();
        fs::remove_file(folder.path().join(name(delivery(&inbox), Ok(())))).unwrap();
        assert_eq!(name(delivery(&inbox), Ok(())), "2027-01-15T080000Z_2.tif");
    }

    #[test]
    fn a_file_that_is_swept_away_during_the_call_comes_back_with_all_its_pages() {
        let folder = tempfile::tempdir().unwrap();
        let inbox = Inbox::open(folder.path()).unwrap();
        let pages_in = |file: PathBuf| {
            Pages::stored(&[file], &ReadOptions::default()).unwrap().map(Result::unwrap).count()
        };
        let mut delivery = delivery(&inbox);
        fs::remove_file(delivery.fax.file.as_ref().unwrap()).unwrap();
        delivery.store(page()).unwrap();
        assert_eq!(pages_in(delivery.fax.file.clone().unwrap()), 2);

        delivery.store(page()).unwrap();
        fs::rename(delivery.fax.file.as_ref().unwrap(), folder.path().join("swept")).unwrap();
        assert_eq!(pages_in(folder.path().join(name(delivery, Ok(())))), 3);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_file_that_takes_the_final_name_during_the_call_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let inbox = Inbox::open(folder.path()).unwrap();
        let delivery = delivery(&inbox);
        let other = folder.path().join("2027-01-15T080000Z.tif");
        fs::write(&other, "kept").unwrap();
        assert_eq!(name(delivery, Ok(())), "2027-01-15T080000Z.incomplete.tif");
        assert_eq!(fs::read(other).unwrap(), b"kept");
    }
}
