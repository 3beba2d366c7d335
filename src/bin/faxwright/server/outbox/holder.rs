//! Holding a claim for the length of a call. A thread of its own does all the talking to the
//! database, so that the line does not hang with it.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use faxwright::station::Stop;

use super::job::{Ending, Job};
use super::queue::{self, Standing};
use crate::server::database::Database;
use crate::server::{Settings, locked, log};

const RENEW_EVERY: Duration = Duration::from_secs(1);
/// A call is hung up when its claim is this old. That leaves a slow modem 18 s of `CLAIM_TIME`.
const TRUSTED_FOR: Duration = Duration::from_secs(12);
/// How long the next page can be held back. A receiver waits 6 s for it (T2).
const RECORD_TIME: Duration = Duration::from_secs(3);

const OUT_OF_TOUCH: &str = "the call was ended because the database did not answer";

pub struct Holder {
    /// As it was claimed.
    pub job: Job,
    pub cancel: Stop,
    progress: Mutex<Progress>,
    changed: Condvar,
}

struct Progress {
    /// When the latest renewal that succeeded was asked for. The database counts from later.
    renewed: Instant,
    confirmed: usize,
    recorded: usize,
    why_hung_up: Option<&'static str>,
    ending: Option<Ending>,
}

impl Holder {
    /// `asked` is the time just before the claim was made.
    pub fn new(job: Job, asked: Instant) -> Self {
        let confirmed = job.state.pages_confirmed;
        let progress = Progress {
            renewed: asked,
            confirmed,
            recorded: confirmed,
            why_hung_up: None,
            ending: None,
        };
        Self { job, cancel: Stop::default(), progress: progress.into(), changed: Condvar::new() }
    }

    pub fn hang_up(&self, why: &'static str) {
        locked(&self.progress).why_hung_up.get_or_insert(why);
        self.cancel.request();
    }

    pub fn why_hung_up(&self) -> Option<&'static str> {
        locked(&self.progress).why_hung_up
    }

    pub fn hang_up_if_out_of_touch(&self) {
        let age = locked(&self.progress).renewed.elapsed();
        if age > TRUSTED_FOR {
            self.hang_up(OUT_OF_TOUCH);
        }
    }

    pub fn note_confirmed(&self, pages: usize) {
        locked(&self.progress).confirmed = pages;
        self.changed.notify_all();
    }

    /// Hangs up rather than let a page start while the one before is not on record. So whatever
    /// happens, the far end has at most one page more than the database knows of.
    pub fn allow_page(&self) {
        let is_behind = |progress: &mut Progress| progress.recorded < progress.confirmed;
        let waited =
            self.changed.wait_timeout_while(locked(&self.progress), RECORD_TIME, is_behind);
        let is_late = waited.unwrap_or_else(PoisonError::into_inner).1.timed_out();
        if is_late {
            self.hang_up(OUT_OF_TOUCH);
        }
        self.hang_up_if_out_of_touch();
    }

    pub fn note_end(&self, ending: Ending) {
        locked(&self.progress).ending = Some(ending);
        self.changed.notify_all();
    }

    /// Renews the claim until the call is over, and then records its end, however long that takes.
    /// Returns the job, unless another attempt has begun meanwhile.
    pub fn keep(&self, database: &Database, settings: &Settings) -> Option<Job> {
        let ending = self.renew_until_end(database);
        let mut has_complained = false;
        loop {
            match queue::end(database, &self.job, &ending, settings) {
                Ok(job) => return job,
                Err(error) if !std::mem::replace(&mut has_complained, true) => {
                    log::warn(format_args!(
                        "job {}: its call is not recorded yet: {error}",
                        self.job.id
                    ));
                }
                Err(_) => std::thread::sleep(RENEW_EVERY),
            }
        }
    }

    fn renew_until_end(&self, database: &Database) -> Ending {
        let mut tried = self.job.state.pages_confirmed;
        loop {
            let is_quiet = |now: &mut Progress| now.ending.is_none() && now.confirmed == tried;
            let waited =
                self.changed.wait_timeout_while(locked(&self.progress), RENEW_EVERY, is_quiet);
            let mut progress = waited.unwrap_or_else(PoisonError::into_inner).0;
            if let Some(ending) = progress.ending.take() {
                return ending;
            }
            tried = progress.confirmed;
            drop(progress);

            let asked = Instant::now();
            match queue::renew(database, &self.job, tried) {
                Ok(Standing::Lost) => self.hang_up(OUT_OF_TOUCH),
                Ok(standing) => {
                    if standing == Standing::Cancelled {
                        self.hang_up("the job was cancelled");
                    }
                    let mut progress = locked(&self.progress);
                    (progress.renewed, progress.recorded) = (asked, tried);
                    self.changed.notify_all();
                }
                // The claim grows old, which is looked after elsewhere.
                Err(_) => {}
            }
        }
    }
}
