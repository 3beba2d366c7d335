//! Keeping the database in step with the inbox folder, on a thread that no line waits for.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use faxwright::station::call::ReceivedFax;
use faxwright::station::documents::{InputPage, Pages, ReadOptions};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::store::{self, Arrival};
use crate::failure::Failure;
use crate::report::call_json;
use crate::server::database::{DatabaseError, values};
use crate::server::delivery::routing;
use crate::server::outbox::drafts;
use crate::server::{DAY_MS, Server, log, secret};

const TRY_EVERY: Duration = Duration::from_secs(1);
/// How soon the file of a fax that was deleted through another host is removed.
const TIDY_EVERY: Duration = Duration::from_secs(60);
const MOST_REFUSALS: u32 = 10;
const NAMES_AT_ONCE: usize = 200;

/// The fax files that were in the folder at the start.
pub struct Found {
    names: Vec<String>,
    time: Timestamp,
}

impl Found {
    /// To be asked before any line answers, so that none of them is still being written.
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        Ok(Self { names: file_names(folder)?, time: Timestamp::now() })
    }
}

/// Newest first.
fn file_names(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(names),
        entries => entries?,
    };
    for entry in entries {
        let name = entry?.file_name().into_string().unwrap_or_default();
        let ending = name.rsplit_once('.').unwrap_or_default().1.to_ascii_lowercase();
        if !name.starts_with('.') && matches!(&*ending, "tif" | "tiff") {
            names.push(name);
        }
    }
    names.sort_unstable_by(|a, b| b.cmp(a));
    Ok(names)
}

/// What a call has just brought. The file is read now, since a command may be about to move it.
pub fn arrival(fax: &ReceivedFax, file: &Path) -> Result<Arrival, Failure> {
    let (tiff, facts) =
        fs::read(file).and_then(|tiff| Ok((tiff, file.metadata()?))).map_err(Failure::new)?;
    Ok(Arrival {
        time: timestamp(fax.time).as_millisecond(),
        name: file.file_name().unwrap_or_default().to_string_lossy().into(),
        stamp: stamp(&facts),
        reception: secret::random_text(12)?,
        facts: call_json(fax.facts(), json!({"warnings": damage(fax.damaged_rows)})),
        tiff,
    })
}

/// Leaves a fax that could not be listed where the next start will find it, since a command may have
/// moved its file away.
pub fn put_back(folder: &Path, fax: &Arrival) {
    let path = folder.join(&fax.name);
    let written = File::create_new(&path)
        .and_then(|mut file| file.write_all(&fax.tiff).and_then(|()| file.sync_all()));
    match written {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => log::warn(format_args!(
            "{} will not be listed or delivered, as it cannot be put back: {error}",
            path.display()
        )),
        _ => log::warn(format_args!("{} will be listed at the next start", path.display())),
    }
}

/// Lists the files that were `found` at the start, and each that arrives, until none can arrive.
pub fn keep_listed(server: &Server, found: Found, arrivals: &Receiver<Arc<Arrival>>) {
    let add = |fax: Arc<Arrival>| {
        list(server, &fax, true);
        server.faxes_received.fetch_add(1, Ordering::SeqCst);
    };
    let new_since = persist(server, "the folder", || new_since(server, found.time));
    for names in found.names.chunks(NAMES_AT_ONCE).take_while(|_| !server.stopped.is_requested()) {
        arrivals.try_iter().for_each(add);
        list_found(server, names, new_since.unwrap_or(i64::MAX));
    }
    drop(found);
    loop {
        // If the database is away, the next round will do.
        let _ = remove_deleted(server);
        let _ = drafts::remove_old(&server.database);
        let tidied = Instant::now();
        while let Some(left) = TIDY_EVERY.checked_sub(tidied.elapsed()) {
            match arrivals.recv_timeout(left) {
                Ok(fax) => add(fax),
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }
}

/// From when on a file that is not listed is a fax that a crash kept from being delivered. What came
/// before any server did is an archive, and nobody wants that in their mail.
fn new_since(server: &Server, started: Timestamp) -> Result<i64, DatabaseError> {
    let sql = "INSERT INTO folders (path, since) VALUES ($1, $2)
        ON CONFLICT (path) DO UPDATE SET since = folders.since RETURNING since";
    let folder = &server.settings.folder;
    // A file's name has whole seconds.
    let (path, started) = (folder.components().collect::<PathBuf>(), started.as_second() * 1000);
    let row = server.database.query(sql, values![&*path.to_string_lossy(), started])?.pop();
    let since = row.map_or(Ok(started), |row| row.number("since"))?;
    // A file that is due for deletion may be one that was deleted, and has been put back.
    let kept = server.settings.retention_days.map(|days| started - i64::from(days) * DAY_MS);
    Ok(kept.map_or(since, |kept| since.max(kept)))
}

/// Lists a fax for those whom the rules allow, and if it `is_new` queues its deliveries.
fn list(server: &Server, fax: &Arrival, is_new: bool) {
    let (settings, route) = (&server.settings, routing::route_of(&server.settings, &fax.facts));
    let folder = settings.folder.components().collect::<PathBuf>();
    let place = format!("{}:{}", settings.host, folder.display());
    persist(server, &fax.name, || {
        store::add(&server.database, fax, &place, |session, id| {
            let (readers, mut facts) = (routing::restrict(session, route, id)?, fax.facts.clone());
            facts["id"] = id.into();
            if is_new {
                routing::deliver_fax(session, settings, route, readers, &facts)?;
            }
            Ok(())
        })
    });
}

/// Tries for as long as the database is away, but lets no file that it refuses hold up the rest.
/// The next start finds whatever was left out.
fn persist<T>(
    server: &Server,
    what: &str,
    work: impl Fn() -> Result<T, DatabaseError>,
) -> Option<T> {
    let (mut refusals, mut has_complained) = (0, false);
    while refusals < MOST_REFUSALS {
        let error = match work() {
            Ok(done) => return Some(done),
            Err(error) => error,
        };
        if !std::mem::replace(&mut has_complained, true) {
            log::warn(format_args!("cannot list {what} yet: {error}"));
        }
        refusals += u32::from(!error.is_temporary() && !server.dispatcher.is_database_down());
        std::thread::sleep(TRY_EVERY);
    }
    log::warn(format_args!("giving up on listing {what} until the next start"));
    None
}

/// Removes the files of deleted faxes. A file that has only the name of one is left alone.
pub fn remove_deleted(server: &Server) -> Result<(), DatabaseError> {
    for fax in store::deleted(&server.database)? {
        let file =
            server.settings.folder.join(Path::new(&fax.name).file_name().unwrap_or_default());
        if fs::read(&file).is_ok_and(|tiff| secret::digest(&tiff) == fax.digest) {
            // Most faxes have no PDF beside them.
            let _ = fs::remove_file(file.with_extension("pdf"));
            match fs::remove_file(&file) {
                Ok(()) => store::forget(&server.database, &fax)?,
                // Another thread was quicker.
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => log::warn(format_args!("cannot remove {}: {error}", file.display())),
            }
        }
    }
    Ok(())
}

fn list_found(server: &Server, names: &[String], new_since: i64) {
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let known = persist(server, "what is in the folder", || store::known(&server.database, &names))
        .unwrap_or_default();
    for name in names {
        let file = server.settings.folder.join(name);
        let Some(facts) = file.metadata().ok().filter(Metadata::is_file) else { continue };
        if known.contains(&(name.to_owned(), stamp(&facts))) {
            continue;
        }
        match fs::read(&file) {
            Ok(tiff) => {
                let is_new =
                    time_in_name(name).is_some_and(|time| time.as_millisecond() >= new_since);
                let time = time_in_name(name).or(facts.modified().ok().map(timestamp));
                let (time, stamp) = (time.unwrap_or_default(), stamp(&facts));
                let (name, facts, time) =
                    (name.into(), facts_in(&file, time), time.as_millisecond());
                let fax = Arrival { time, name, stamp, reception: String::new(), facts, tiff };
                list(server, &fax, is_new);
            }
            Err(error) => log::warn(format_args!("cannot list {}: {error}", file.display())),
        }
    }
}

/// What a file records of its call, by the names of `receive --json`.
fn facts_in(file: &Path, time: Timestamp) -> Value {
    let pdf = Some(file.with_extension("pdf")).filter(|pdf| pdf.is_file());
    let mut facts = json!({
        "file": file.to_string_lossy(),
        "pdf": pdf.as_ref().map(|pdf| pdf.to_string_lossy()),
        "time": format!("{time:.0}"),
    });
    let unknown = "remote_ident subaddress caller_number caller_name speed coding modem ecm seconds \
        pages_resent frames_resent guessed_rows dialled error error_code";
    unknown.split_whitespace().for_each(|name| facts[name] = Value::Null);
    let (mut pages, mut confirmed, mut damaged_rows) = (0, 0, 0);
    let mut is_incomplete = file.to_string_lossy().ends_with(".incomplete.tif");
    let read = Pages::stored(&[file.into()], &ReadOptions::default());
    let inputs: Box<dyn Iterator<Item = _>> = match read {
        Ok(pages) => Box::new(pages),
        Err(error) => Box::new(std::iter::once(Err(error))),
    };
    for input in inputs {
        match input {
            Ok(InputPage { reception, damage, .. }) => {
                let notes = reception.description.as_deref().unwrap_or_default();
                if pages == 0 {
                    facts["remote_ident"] = reception.ident.filter(|text| !text.is_empty()).into();
                    facts["subaddress"] = reception.subaddress.into();
                    add_notes(&mut facts, notes);
                }
                pages += 1;
                confirmed += u32::from(!notes.lines().any(|line| line == "confirmed=false"));
                damaged_rows += u64::from(reception.repaired_rows) + u64::from(damage.bad_rows());
                is_incomplete |= reception.incomplete;
            }
            Err(error) => {
                (facts["error"], facts["error_code"]) =
                    (error.to_string().into(), error.code().into());
                is_incomplete = true;
            }
        }
    }
    facts["status"] = if is_incomplete { "incomplete" } else { "complete" }.into();
    (facts["pages"], facts["pages_confirmed"]) = (pages.into(), confirmed.into());
    (facts["damaged_rows"], facts["warnings"]) = (damaged_rows.into(), damage(damaged_rows).into());
    facts
}

fn add_notes(facts: &mut Value, notes: &str) {
    for (name, value) in notes.lines().filter_map(|line| line.split_once('=')) {
        match name {
            "caller_number" | "caller_name" | "dialled" | "modem" | "coding" => {
                facts[name] = value.into()
            }
            "speed" => facts[name] = value.parse::<u32>().ok().into(),
            _ => {}
        }
    }
}

fn damage(rows: u64) -> Vec<String> {
    Vec::from_iter((rows > 0).then(|| format!("rows damaged on the line: {rows}")))
}

fn time_in_name(name: &str) -> Option<Timestamp> {
    let stem = name.split_once('Z')?.0;
    Timestamp::strptime("%Y-%m-%dT%H%M%S %z", format!("{stem} +0000")).ok()
}

fn timestamp(time: SystemTime) -> Timestamp {
    Timestamp::try_from(time).unwrap_or_default()
}

fn stamp(file: &Metadata) -> String {
    format!("{} {}.{}", file.len(), file.mtime(), file.mtime_nsec())
}
