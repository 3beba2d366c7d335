//! Running `scanimage` without ever waiting on it for good.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::Stop;
use crate::scanner::{ScannerError, Trouble};
use crate::transport::Fault;

const POLL: Duration = Duration::from_millis(20);
/// How long a back end gets to park the scanner's head before it is killed.
const TIME_TO_CANCEL: Duration = Duration::from_secs(5);
const MAX_OUTPUT: u64 = 1 << 20;
const ABORTED: &str = "scanimage: aborting";
const BATCH_IS_OVER: &str = "Batch terminated";
/// How its complaints begin when a page could not be had or written.
const FAILURES: [&str; 3] = ["scanimage: sane_", "scanimage: can", "cannot "];

/// `scanimage`, with a folder for all that it writes. Dropping it cancels the scan.
pub(super) struct Process {
    child: Child,
    folder: TempDir,
    name: String,
    stop: Stop,
}

impl Process {
    /// `prepare` is given the command and its folder. Errors are put down to the device `name`.
    pub fn start(
        name: &str,
        stop: &Stop,
        prepare: impl FnOnce(&mut Command, &Path) -> io::Result<()>,
    ) -> Result<Self, ScannerError> {
        let mut command = Command::new("scanimage");
        // In a group of its own it misses the terminal's Ctrl-C. With ours, that would make two
        // signals, and at the second it quits without cancelling.
        command.arg("--format=pnm").stdin(Stdio::null()).process_group(0);
        let folder = TempDir::with_prefix("faxwright-scan-").and_then(|folder| {
            command.stdout(File::create(folder.path().join("out"))?);
            command.stderr(File::create(folder.path().join("err"))?);
            prepare(&mut command, folder.path()).map(|()| folder)
        });
        let folder = folder.map_err(|error| {
            Trouble::Other(format!("cannot make a temporary folder: {error}")).on(name)
        })?;
        let child = command.spawn();
        let child = child.map_err(|error| Trouble::NoScanimage(error.to_string()).on(name))?;
        Ok(Self { child, folder, name: name.into(), stop: stop.clone() })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Whether it has ended, and how.
    pub fn ending(&mut self) -> Result<Option<ExitStatus>, ScannerError> {
        self.child.try_wait().map_err(|error| self.failed(Trouble::Other(error.to_string())))
    }

    /// Lets it work for a moment, unless it is time to give up.
    pub fn pause(&self, last_progress: Instant, patience: Duration) -> Result<(), ScannerError> {
        if last_progress.elapsed() > patience {
            Err(self.failed(Trouble::Stalled(patience)))
        } else if self.stop.wait(POLL) {
            Err(Fault::Stopped.on(&self.name).into())
        } else {
            Ok(())
        }
    }

    /// Waits for it to succeed, and returns what it printed.
    pub fn output(mut self, patience: Duration) -> Result<String, ScannerError> {
        let start = Instant::now();
        loop {
            match self.ending()? {
                Some(status) if status.success() => return Ok(self.printed("out")),
                Some(status) => return Err(self.explain(status)),
                None => self.pause(start, patience)?,
            }
        }
    }

    /// Whether it has said that it will scan no more.
    pub fn has_ended_its_batch(&self) -> bool {
        self.printed("err").contains(BATCH_IS_OVER)
    }

    /// Whether it scanned all that there was. It also exits with 0 when a second signal makes it
    /// abort, and older versions exit with 7, "out of documents", at the normal end.
    pub fn finished_its_batch(&self, status: ExitStatus) -> bool {
        let messages = self.printed("err");
        matches!(status.code(), Some(0 | 7))
            && match diagnose(&messages, status) {
                Trouble::FeederEmpty => true,
                Trouble::Other(_) if FAILURES.iter().any(|text| messages.contains(text)) => false,
                Trouble::Other(_) => {
                    messages.contains(BATCH_IS_OVER) || !messages.contains(ABORTED)
                }
                _ => false,
            }
    }

    /// Why it ended without doing its job.
    pub fn explain(&self, status: ExitStatus) -> ScannerError {
        self.failed(diagnose(&self.printed("err"), status))
    }

    pub fn failed(&self, trouble: Trouble) -> ScannerError {
        trouble.on(&self.name)
    }

    fn printed(&self, file: &str) -> String {
        let mut bytes = Vec::new();
        let file = fs::File::open(self.folder().join(file));
        let _ = file.and_then(|file| file.take(MAX_OUTPUT).read_to_end(&mut bytes));
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// The exit code is SANE's status only for some failures, so the message counts too.
fn diagnose(messages: &str, status: ExitStatus) -> Trouble {
    let mut complaints = messages.lines().filter_map(|line| line.strip_prefix("scanimage: "));
    // A back end that closes its own pipe after a fault sets off scanimage's signal handler.
    let noise = ["rounded value", "received signal", "trying to stop", "aborting"];
    let is_news = |line: &&str| !noise.iter().any(|start| line.starts_with(start));
    let last = complaints.rfind(is_news).unwrap_or_default();
    let known = [
        (2, "Operation was canceled", Trouble::Cancelled),
        (3, "Device busy", Trouble::Busy),
        (6, "Document feeder jammed", Trouble::Jam),
        (7, "Document feeder out of documents", Trouble::FeederEmpty),
        (8, "Scanner cover is open", Trouble::CoverOpen),
        (9, "Error during device I/O", Trouble::Io),
        (11, "Access to resource has been denied", Trouble::Denied),
    ];
    let found = known
        .into_iter()
        .find(|(code, text, _)| status.code() == Some(*code) || last.ends_with(text));
    match found {
        Some((_, _, trouble)) => trouble,
        None if last.starts_with("open of device") && last.ends_with("Invalid argument") => {
            Trouble::Unknown
        }
        None if last.is_empty() => Trouble::Other(format!("scanimage ended early ({status})")),
        None => Trouble::Other(format!("scanimage: {last}")),
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let is_running = |child: &mut Child| matches!(child.try_wait(), Ok(None));
        if is_running(&mut self.child) {
            let _ = kill_process(Pid::from_child(&self.child), Signal::INT);
            let start = Instant::now();
            while is_running(&mut self.child) && start.elapsed() < TIME_TO_CANCEL {
                std::thread::sleep(POLL);
            }
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;

    use super::*;

    #[test]
    fn finds_the_fault_among_the_noise_whatever_the_exit_code() {
        let messages = "scanimage: rounded value of br-x\nscanimage: sane_read: Device busy\n\
                        scanimage: received signal 13\nscanimage: trying to stop scanner\n";
        assert_eq!(diagnose(messages, ExitStatus::from_raw(0)), Trouble::Busy);
    }
}
