//! Giving jobs to free lines.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use faxwright::station::call::CallEvent;
use faxwright::station::call::switchboard::{Dial, Outgoing};
use serde_json::json;

use super::holder::Holder;
use super::job::{Ending, Job, Status};
use super::schedule::{self, STOPPED};
use super::{queue, store};
use crate::failure::Failure;
use crate::report::call_json;
use crate::server::{Server, locked, log};

/// How often the database is asked for what other hosts have added, and for what has fallen due.
const LOOK_EVERY: Duration = Duration::from_millis(400);
/// How long a line with a fault of its own is given no job.
const LINE_REST: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Dispatcher {
    /// 0 while no job is thought to be due. It counts, so that a line that has found nothing does
    /// not wipe out the news of a job that came meanwhile.
    news: AtomicU64,
    /// The attempts whose end is not on record yet.
    holders: Mutex<Vec<Arc<Holder>>>,
    is_database_down: AtomicBool,
    pub calls_sent: AtomicU64,
    pub calls_failed: AtomicU64,
}

impl Dispatcher {
    /// Tells the lines that a job may be due.
    pub fn wake(&self) {
        self.news.fetch_add(1, SeqCst);
    }

    pub fn has_news(&self) -> bool {
        self.news.load(SeqCst) > 0
    }

    pub fn is_database_down(&self) -> bool {
        self.is_database_down.load(SeqCst)
    }

    pub fn is_idle(&self) -> bool {
        locked(&self.holders).is_empty()
    }

    /// To be called often, by a thread that never waits for the database.
    pub fn hang_up_lapsing_claims(&self) {
        locked(&self.holders).iter().for_each(|holder| holder.hang_up_if_out_of_touch());
    }

    pub fn hang_up_all(&self) {
        locked(&self.holders).iter().for_each(|holder| holder.hang_up("the server was stopped"));
    }
}

/// Looks for jobs that are due and for claims that have run out, until the server has stopped.
pub fn watch(server: &Server) {
    let (dispatcher, database) = (&server.dispatcher, &server.database);
    while !server.stopped.is_requested() {
        let is_due = queue::recover(database, &server.settings).and_then(|recovered| {
            recovered.iter().for_each(log_end);
            queue::has_job_due(database)
        });
        match (dispatcher.is_database_down.swap(is_due.is_err(), SeqCst), &is_due) {
            (false, Err(error)) => log::warn(format_args!(
                "cannot use the database: {error}; faxes are still received, but none is sent"
            )),
            (true, Ok(_)) => log::info("the database is back"),
            _ => {}
        }
        match is_due {
            Ok(true) => dispatcher.wake(),
            Ok(false) => {}
            Err(_) => dispatcher.news.store(0, SeqCst),
        }
        thread::sleep(LOOK_EVERY);
    }
}

/// Claims the next job, if there is one, and makes its call on the line at `port`.
pub fn make_call(server: &Arc<Server>, port: &Path, dial: &mut Dial<'_>) {
    let Some(holder) = claim(server, port) else { return };
    server.lines.start_sending(port, holder.job.id);
    let ending = call(server, &holder, dial)
        .unwrap_or_else(|failure| Ending::without_call(holder.job.state, failure));
    server.lines.stop_sending(port);
    if let Some(fault) = ending.failure.as_ref().filter(|why| schedule::is_line_fault(why.code)) {
        let rest = server.settings.retry_wait.unwrap_or(LINE_REST).min(LINE_REST);
        server.lines.rest(port, rest, fault.message.clone());
    }
    let Dispatcher { calls_sent, calls_failed, .. } = &server.dispatcher;
    if ending.failure.is_none() { calls_sent } else { calls_failed }.fetch_add(1, SeqCst);
    holder.note_end(ending);
}

fn claim(server: &Arc<Server>, port: &Path) -> Option<Arc<Holder>> {
    let (dispatcher, settings) = (&server.dispatcher, &server.settings);
    let (news, asked, modem) =
        (dispatcher.news.load(SeqCst), Instant::now(), port.to_string_lossy());
    let begin = |job: &mut Job| {
        let dialled = settings.plan.dial_string(&job.number).ok();
        job.begin(&settings.host, &modem, dialled.map(|number| number.to_string()));
    };
    let job = match queue::claim(&server.database, &begin) {
        Ok(Some(job)) => job,
        Ok(None) => {
            let _ = dispatcher.news.compare_exchange(news, 0, SeqCst, SeqCst);
            return None;
        }
        Err(error) => {
            dispatcher.news.store(0, SeqCst);
            log::warn(format_args!("{modem}: cannot take a job from the database: {error}"));
            server.lines.rest(port, Duration::from_secs(5), Failure::from(error).message);
            return None;
        }
    };
    let holder = Arc::new(Holder::new(job, asked));
    locked(&dispatcher.holders).push(holder.clone());
    let (server, held, modem) = (server.clone(), holder.clone(), modem.into_owned());
    thread::spawn(move || {
        let Job { id, number, .. } = &held.job;
        log::info(format_args!("job {id}: dialling {number} on {modem}"));
        match held.keep(&server.database, &server.settings) {
            Some(job) => log_end(&job),
            None => log::warn(format_args!("job {id}: another line has taken it over")),
        }
        locked(&server.dispatcher.holders).retain(|other| !Arc::ptr_eq(other, &held));
        // The number is free for its next job.
        server.dispatcher.wake();
    });
    Some(holder)
}

fn call(server: &Server, holder: &Holder, dial: &mut Dial<'_>) -> Result<Ending, Failure> {
    let job = &holder.job;
    let (number, fax) = (server.settings.plan.dial_string(&job.number)?, store::fax(server, job)?);
    let mut options = server.settings.call.clone();
    job.envelope.add_to(&mut options);
    let stopped = |why| Failure::try_again(why).with_code(STOPPED);
    holder.hang_up_if_out_of_touch();
    if let Some(why) = holder.why_hung_up() {
        return Err(stopped(why));
    }

    let mut is_page_in_doubt = false;
    let on_event = &mut |event| match event {
        CallEvent::PageStarted { .. } => {
            holder.allow_page();
            is_page_in_doubt = !holder.cancel.is_requested();
        }
        CallEvent::PageConfirmed { index, .. } => {
            is_page_in_doubt = false;
            holder.note_confirmed(index + 1);
        }
        _ => {}
    };
    let (number, fax, options, cancel) = (&number, &fax, &options, &holder.cancel);
    let (state, sent) = dial(Outgoing { number, fax, from: job.state, options, cancel, on_event });
    let mut report = call_json(sent.facts(), json!({}));
    report.as_object_mut().and_then(|report| report.remove("pages"));
    let failure = sent.result.err().map(|error| holder.why_hung_up().map_or(error.into(), stopped));
    Ok(Ending { state, report, is_page_in_doubt, failure })
}

fn log_end(job: &Job) {
    let Job { id, pages, .. } = job;
    let error = job.history.last().and_then(|call| call["error"].as_str()).unwrap_or_default();
    match job.status {
        Status::Sent => {
            log::info(format_args!("job {id}: sent, {pages} of {pages} pages confirmed"))
        }
        Status::Queued => {
            log::warn(format_args!("job {id}: {error}; next attempt at {}", log::time(job.due)));
        }
        status => log::warn(format_args!("job {id}: {}: {error}", status.name())),
    }
}
