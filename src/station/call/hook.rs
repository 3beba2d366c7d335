//! The user's command that runs after each fax.
//!
//! The facts reach it only as variables, so nothing that a caller sends is ever read by the shell.
//! Their names do not begin with `FAXWRIGHT_`, which would make them settings of any `faxwright`
//! that the command runs.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rustix::process::{Pid, Signal, kill_process_group};

use super::ReceivedFax;
use crate::station::Stop;

/// After this the command is killed, so that hung ones do not pile up over the weeks.
const TIME_LIMIT: Duration = Duration::from_secs(3600);
/// How long a stopping inbox waits for it. It is then left to finish by itself.
const GRACE: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(50);

pub(super) struct Hook(Command);

impl Hook {
    pub(super) fn new(script: &OsStr, fax: &ReceivedFax) -> Self {
        let mut command = Command::new("/bin/sh");
        command.arg("-c").arg(script).envs(variables(fax));
        // Standard output carries our results. In a group of its own, it is spared by Ctrl-C.
        command.stdin(Stdio::null()).stdout(io::stderr()).process_group(0);
        Self(command)
    }

    pub(super) fn run(self, stop: &Stop) -> io::Result<()> {
        self.run_within(TIME_LIMIT, stop)
    }

    fn run_within(mut self, limit: Duration, stop: &Stop) -> io::Result<()> {
        let mut child = self.0.spawn()?;
        let started = Instant::now();
        let mut stopped = None;
        loop {
            match child.try_wait()? {
                Some(status) if status.success() => return Ok(()),
                Some(status) => return Err(io::Error::other(status.to_string())),
                None => std::thread::sleep(POLL),
            }
            if stop.is_requested() && stopped.get_or_insert_with(Instant::now).elapsed() > GRACE {
                return Err(io::Error::other("it had not finished when the inbox closed"));
            }
            if started.elapsed() > limit {
                kill_process_group(Pid::from_child(&child), Signal::KILL)?;
                child.wait()?;
                return Err(io::Error::other(format!("killed after {} s", limit.as_secs())));
            }
        }
    }
}

/// Every variable is always set, and is empty where the fact is not known.
fn variables(fax: &ReceivedFax) -> [(&'static str, OsString); 17] {
    fn text(fact: Option<impl ToString>) -> OsString {
        fact.map(|fact| fact.to_string()).unwrap_or_default().into()
    }
    let report = &fax.report;
    let time = Timestamp::try_from(fax.time).unwrap_or_default();
    [
        ("FAX_STATUS", text(Some(fax.status()))),
        ("FAX_FILE", fax.file.clone().unwrap_or_default().into()),
        ("FAX_PDF", fax.pdf.clone().unwrap_or_default().into()),
        ("FAX_TIME", format!("{time:.0}").into()),
        ("FAX_MODEM", fax.modem.clone().into()),
        ("FAX_CALLER_NUMBER", text(fax.caller_number.as_ref())),
        ("FAX_CALLER_NAME", text(fax.caller_name.as_ref())),
        ("FAX_REMOTE_IDENT", text(Some(&report.remote_ident))),
        ("FAX_SUBADDRESS", text(report.subaddress.as_ref())),
        ("FAX_PASSWORD", text(report.password.as_ref())),
        ("FAX_PAGES", text(Some(fax.pages))),
        ("FAX_PAGES_CONFIRMED", text(Some(report.pages_confirmed))),
        ("FAX_DAMAGED_ROWS", text(Some(fax.damaged_rows))),
        ("FAX_SPEED", text(report.speed)),
        ("FAX_CODING", text(report.coding).to_ascii_lowercase()),
        ("FAX_SECONDS", format!("{:.1}", report.duration.as_secs_f64()).into()),
        ("FAX_ERROR", text(fax.result.as_ref().err())),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_that_outlasts_its_limit_is_killed() {
        let fax = ReceivedFax::starting_now("modem".as_ref());
        let hook = Hook::new("sleep 600; true".as_ref(), &fax);
        let error = hook.run_within(Duration::ZERO, &Stop::default()).unwrap_err();
        assert_eq!(error.to_string(), "killed after 0 s");
    }
}
