//! A server from its start to its stop.

use std::fs::File;
use std::path::Path;
use std::sync::{Arc, Mutex, Weak, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use faxwright::station::Stop;
use faxwright::station::call::switchboard::{Dial, Operator, Switchboard};
use faxwright::station::call::{self, Facts, ReceiveOptions, ReceivedFax};
use serde_json::Value;
use tokio::runtime::Handle;
use tokio::sync::Semaphore;

use super::database::{Database, Location};
use super::http::Listener;
use super::inbox::folder;
use super::inbox::store::Arrival;
use super::lines::Lines;
use super::outbox::{dispatcher, queue};
use super::scratch::Scratch;
use super::{Server, Settings, delivery, locked, log, retention, users};
use crate::failure::Failure;
use crate::report::call_json;

const UPLOADS_DRAWN_AT_ONCE: usize = 2;
const TICK: Duration = Duration::from_millis(100);
/// How long a database that is down can hold up the exit.
const LAST_WRITES: Duration = Duration::from_secs(10);

pub struct Parts {
    pub settings: Settings,
    pub inbox: ReceiveOptions,
    pub location: Location,
    pub scratch: Scratch,
    pub listener: Listener,
}

struct Office<'a> {
    server: Arc<Server>,
    arrivals: mpsc::Sender<Arc<Arrival>>,
    /// Each lives until it has been listed.
    unlisted: &'a Mutex<Vec<Weak<Arrival>>>,
    stop: Stop,
}

impl Operator for Office<'_> {
    fn has_call_for(&self, port: &Path) -> bool {
        let Server { dispatcher, lines, .. } = &*self.server;
        dispatcher.has_news() && !self.stop.is_requested() && !lines.is_resting(port)
    }

    fn make_call(&self, port: &Path, dial: &mut Dial<'_>) {
        dispatcher::make_call(&self.server, port, dial);
    }

    fn admits(&self, call: Facts) -> bool {
        let (settings, call) = (&self.server.settings, call_json(call, Value::Null));
        let Some(rule) = settings.delivery.rules.refusal(&call, &settings.plan) else {
            return true;
        };
        let (ident, number) = (&call["remote_ident"], &call["caller_number"]);
        log::info(format_args!(
            "rule {rule} refuses the ident {ident}, with the caller ID {number}"
        ));
        false
    }

    fn note_stored(&self, fax: &ReceivedFax) {
        let Some(file) = &fax.file else { return };
        match folder::arrival(fax, file) {
            Ok(arrival) => {
                let (arrival, mut unlisted) = (Arc::new(arrival), locked(self.unlisted));
                unlisted.retain(|fax| fax.strong_count() > 0);
                unlisted.push(Arc::downgrade(&arrival));
                // Should the other thread be gone, the next start finds the file.
                drop(self.arrivals.send(arrival));
            }
            Err(why) => log::warn(format_args!("cannot list {}: {}", file.display(), why.message)),
        }
    }
}

/// Serves until a stop is requested, and the calls are over.
pub fn run(parts: Parts, runtime: &Handle, stop: &Stop) -> Result<(), Failure> {
    let Parts { settings, inbox, location, scratch, listener } = parts;
    let database = Database::new(&location, runtime)?;
    let _presence = join_other_servers(&location, &database)?;
    check(&database, &location, &settings)?;
    let found = folder::Found::in_folder(&settings.folder).map_err(|why| {
        Failure::new(format_args!("cannot read {}: {why}", inbox.folder.display()))
    })?;
    let server = Arc::new(Server {
        settings,
        database,
        scratch,
        runtime: runtime.clone(),
        lines: Lines::new(&inbox),
        dispatcher: Default::default(),
        logins: Default::default(),
        drawing: Semaphore::new(UPLOADS_DRAWN_AT_ONCE),
        faxes_received: 0.into(),
        stopped: Stop::default(),
    });
    let (arrivals, arrived) = mpsc::channel();
    let [watched, listed, delivered, swept] = [(); 4].map(|()| server.clone());
    thread::spawn(move || retention::run(&swept));
    let deliverer = thread::spawn(move || delivery::worker::run(&delivered));
    thread::spawn(move || dispatcher::watch(&watched));
    let lister = thread::spawn(move || folder::keep_listed(&listed, found, &arrived));
    log::info(format_args!("listening on {}, with the database {location}", listener.url()));
    listener.start(server.clone())?;

    let unlisted = &Mutex::default();
    let office = Office { server: server.clone(), arrivals, unlisted, stop: stop.clone() };
    let result = work_lines(office, &inbox);
    server.stopped.request();
    let start = Instant::now();
    let is_done = || server.dispatcher.is_idle() && lister.is_finished() && deliverer.is_finished();
    while !is_done() && start.elapsed() < LAST_WRITES {
        thread::sleep(TICK);
    }
    for fax in locked(unlisted).iter().filter_map(Weak::upgrade) {
        folder::put_back(&server.settings.folder, &fax);
    }
    server.database.close();
    server.scratch.clear();
    log::info("stopped");
    result
}

fn work_lines(office: Office<'_>, inbox: &ReceiveOptions) -> Result<(), Failure> {
    let (Office { server, stop, .. }, hang_up) = (&office, &Stop::default());
    let switchboard =
        Switchboard { operator: &office, is_built_in: server.settings.is_demo, hang_up };
    thread::scope(|scope| {
        let lines = scope.spawn(move || {
            call::receive_and_send(inbox, switchboard, stop, &mut |event| {
                server.lines.note(event)
            })?;
            // A host without lines only serves the API.
            while inbox.lines().is_empty() && !stop.wait(TICK) {}
            Ok(())
        });
        let mut stopping_since = None;
        while !lines.is_finished() {
            server.dispatcher.hang_up_lapsing_claims();
            if stop.is_requested() && stopping_since.is_none() {
                let seconds = server.settings.stop_wait.as_secs();
                log::info(format_args!("stopping; calls have {seconds} s to finish"));
                stopping_since = Some(Instant::now());
            }
            if stopping_since.is_some_and(|since| since.elapsed() >= server.settings.stop_wait) {
                server.dispatcher.hang_up_all();
                hang_up.request();
            }
            thread::sleep(TICK);
        }
        lines.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Fails for a database that waiting will not mend, and tells a new owner how to get in.
fn check(database: &Database, location: &Location, settings: &Settings) -> Result<(), Failure> {
    let users = users::list(database);
    let named = settings.delivery.rules.routes().flat_map(|route| route.users.iter().flatten());
    for name in named {
        if users.as_ref().is_ok_and(|users| users.iter().all(|user| user.name != *name)) {
            log::warn(format_args!("a rule names {name}, who is not a user"));
        }
    }
    match users {
        Ok(users) if users.is_empty() && settings.token_digest.is_none() => log::info(
            "nobody can get in yet: with the same --database, run `faxwright user add NAME --admin` \
             for a password to the web page, and `faxwright user token NAME` for a token to the API",
        ),
        Err(error) if !error.is_temporary() => {
            return Err(Failure::new(format_args!("cannot use {location}: {error}")));
        }
        _ => {}
    }
    Ok(())
}

/// Every server on a SQLite file shares a lock beside it. One that finds itself alone knows that the
/// calls on record died with their process, and need not wait for their claims to run out.
fn join_other_servers(location: &Location, database: &Database) -> Result<Option<File>, Failure> {
    let Location::Sqlite(path) = location else { return Ok(None) };
    let failure = |why| Failure::new(format_args!("cannot lock {}: {why}", path.display()));
    let path = path.canonicalize().map_err(failure)?.with_added_extension("lock");
    let lock = File::options().read(true).append(true).create(true).open(path).map_err(failure)?;
    if lock.try_lock().is_ok() {
        // Failing that, they run out by themselves.
        let _ = queue::void_claims(database).and(delivery::queue::void_claims(database));
    }
    lock.lock_shared().map_err(failure)?;
    Ok(Some(lock))
}
