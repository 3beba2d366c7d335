//! The fax server: lines, an outbox and an inbox in a database, and an API over them.
//!
//! Everything here blocks, on a thread of its own. The async runtime only carries HTTP and SQL.

mod access_log;
pub mod client;
pub mod database;
pub mod delivery;
pub mod http;
mod inbox;
mod lines;
pub mod log;
pub mod outbox;
mod picture;
mod request;
mod retention;
pub mod running;
pub mod scanner;
pub mod scratch;
pub mod secret;
mod sessions;
pub mod users;

use std::path::PathBuf;
use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use faxwright::station::Stop;
use faxwright::station::call::CallOptions;
use faxwright::station::number::DialPlan;
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::sync::Semaphore;

use crate::failure::Failure;

const DAY_MS: i64 = 24 * 60 * 60 * 1000;

pub struct Settings {
    /// What a job's history calls this machine.
    pub host: String,
    /// The inbox.
    pub folder: PathBuf,
    pub plan: DialPlan,
    pub call: CallOptions,
    /// The sender on header lines and covers, unless a job names another.
    pub name: String,
    pub retry_wait: Option<Duration>,
    /// How long calls may go on after a request to stop.
    pub stop_wait: Duration,
    /// The digest of an administrator's token that is in no database.
    pub token_digest: Option<String>,
    pub scanner: Option<scanner::OfficeScanner>,
    pub is_demo: bool,
    pub delivery: delivery::options::DeliveryOptions,
    pub retention_days: Option<u32>,
}

/// What all threads share.
pub struct Server {
    settings: Settings,
    database: database::Database,
    scratch: scratch::Scratch,
    runtime: Handle,
    lines: lines::Lines,
    dispatcher: outbox::dispatcher::Dispatcher,
    logins: http::Logins,
    /// Limits how many uploads are drawn at once, and with that the memory that they take.
    drawing: Semaphore,
    faxes_received: AtomicU64,
    /// Requested when the last call has ended.
    stopped: Stop,
}

pub fn runtime() -> Result<Runtime, Failure> {
    let built = Builder::new_multi_thread().worker_threads(2).enable_all().build();
    built.map_err(|why| Failure::new(format_args!("cannot start threads: {why}")))
}

/// No lock here guards anything that a panic could leave half done.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
