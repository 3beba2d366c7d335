//! What each line of this host is doing.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use faxwright::station::call::{FaxError, ReceiveEvent, ReceiveOptions};
use serde_json::{Value, json};

use super::{locked, log};
use crate::report::{REGISTERED, describe_step, describe_stranger};

pub const STATES: [&str; 4] = ["down", "idle", "sending", "receiving"];

#[derive(Default)]
struct Line {
    port: PathBuf,
    is_sip: bool,
    is_ready: bool,
    /// Why no call can come in on a SIP line. It may still send.
    unregistered: Option<String>,
    /// Why it is down, or resting.
    error: Option<String>,
    job: Option<i64>,
    is_receiving: bool,
    rests_until: Option<Instant>,
}

impl Line {
    fn state(&self) -> &'static str {
        match self {
            Self { job: Some(_), .. } => "sending",
            Self { is_ready: false, .. } => "down",
            Self { is_receiving: true, .. } => "receiving",
            Self { unregistered: Some(_), .. } => "down",
            _ => "idle",
        }
    }
}

pub struct Lines(Mutex<Vec<Line>>);

impl Lines {
    pub fn new(options: &ReceiveOptions) -> Self {
        let line =
            |(index, port)| Line { port, is_sip: index >= options.modems.len(), ..Line::default() };
        Self(Mutex::new(options.lines().into_iter().enumerate().map(line).collect()))
    }

    /// Modems come first, so the first line tells.
    pub fn are_all_sip(&self) -> bool {
        locked(&self.0).first().is_some_and(|line| line.is_sip)
    }

    /// Takes note of what the lines report, and logs it.
    pub fn note(&self, event: ReceiveEvent) {
        match event {
            ReceiveEvent::Ready { port, modem, .. } => {
                self.change(&port, |line| (line.is_ready, line.error) = (true, None));
                log::info(format_args!(
                    "{}: ready, up to {} bit/s",
                    port.display(),
                    modem.max_speed
                ));
            }
            ReceiveEvent::ModemFailed { port, error, .. } => {
                let why = Some(error.to_string());
                // An account's lines all fail together.
                if locked(&self.0).iter().all(|line| line.error != why) {
                    log_failure(&error);
                }
                self.change(&port, |line| (line.is_ready, line.error) = (false, why));
            }
            ReceiveEvent::Registration(result) => {
                let why = result.as_ref().err().map(ToString::to_string);
                for line in locked(&self.0).iter_mut().filter(|line| line.is_sip) {
                    line.unregistered.clone_from(&why);
                }
                result.as_ref().map_or_else(log_failure, |()| log::info(REGISTERED));
            }
            ReceiveEvent::Stranger(address) => log::warn(describe_stranger(address)),
            ReceiveEvent::Call { port, event, .. } => {
                self.change(&port, |line| line.is_receiving = true);
                if let Some(step) = describe_step(&event, None) {
                    log::info(format_args!("{}: {step}", port.display()));
                }
            }
            ReceiveEvent::Received(fax) => {
                self.change(&fax.modem, |line| line.is_receiving = false);
                fax.result.as_ref().err().into_iter().for_each(log::warn);
                if let Some(file) = &fax.file {
                    log::info(format_args!("{}: stored {}", fax.modem.display(), file.display()));
                }
            }
            ReceiveEvent::Warning { message, .. } => log::warn(message),
            _ => {}
        }
    }

    pub fn start_sending(&self, port: &Path, job: i64) {
        self.change(port, |line| (line.job, line.error) = (Some(job), None));
    }

    pub fn stop_sending(&self, port: &Path) {
        self.change(port, |line| line.job = None);
    }

    /// Keeps jobs from a line for a time. A dead line is always free, and would fail them all.
    pub fn rest(&self, port: &Path, time: Duration, why: String) {
        let until = Instant::now() + time;
        self.change(port, |line| (line.rests_until, line.error) = (Some(until), Some(why)));
    }

    pub fn is_resting(&self, port: &Path) -> bool {
        let now = Some(Instant::now());
        locked(&self.0).iter().any(|line| line.port == port && line.rests_until > now)
    }

    pub fn count(&self, state: &str) -> usize {
        locked(&self.0).iter().filter(|line| line.state() == state).count()
    }

    /// Which job is on a line is for administrators only.
    pub fn to_json(&self, with_jobs: bool) -> Value {
        let describe = |line: &Line| {
            json!({
                "modem": line.port.to_string_lossy(),
                "state": line.state(),
                "job": line.job.filter(|_| with_jobs),
                "error": line.error.as_ref().or(line.unregistered.as_ref()),
            })
        };
        locked(&self.0).iter().map(describe).collect()
    }

    fn change(&self, port: &Path, change: impl FnOnce(&mut Line)) {
        if let Some(line) = locked(&self.0).iter_mut().find(|line| line.port == port) {
            change(line);
        }
    }
}

fn log_failure(error: &FaxError) {
    log::warn(error);
    error.hint().into_iter().for_each(|hint| log::info(format_args!("hint: {hint}")));
}
