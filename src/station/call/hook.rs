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

use rustix::process::{Pid, Signal, kill_process_group};

use super::{Fact, ReceivedFax};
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
fn variables(fax: &ReceivedFax) -> impl Iterator<Item = (String, OsString)> {
    // The password is no fact, since facts are logged and stored.
    let password = ("password", Fact::text(fax.report.password.as_ref()));
    let all = fax.facts().into_iter().chain([password]);
    all.map(|(name, fact)| (format!("FAX_{}", name.to_ascii_uppercase()), fact.into_os_string()))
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
