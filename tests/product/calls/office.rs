//! A folder with a document in it, and the commands that run there.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, Instant};

use faxwright::Page;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

use super::exchange::{Exchange, Script};
use crate::support::{Run, blotted_page, faxwright, from_pbm, to_pbm};

pub struct Office {
    dir: TempDir,
    /// The three pages of `fax.pbm`.
    pub pages: Vec<Page>,
}

impl Office {
    pub fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        let pages: Vec<_> = (1..=3).map(|seed| blotted_page(1728, 120, seed)).collect();
        fs::write(dir.path().join("fax.pbm"), to_pbm(&pages)).unwrap();
        Self { dir, pages }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.dir.path().join(name)
    }

    /// Plugs in `line-out`, which follows the script, and `line-in`.
    pub fn line(&self, sender: Script) -> Exchange {
        self.named_line("line", [sender, Script::default()])
    }

    pub fn named_line(&self, name: &str, scripts: [Script; 2]) -> Exchange {
        Exchange::new(self.dir.path(), name, scripts)
    }

    pub fn faxwright(&self, arguments: &str) -> Command {
        faxwright(self.dir.path(), arguments)
    }

    /// Sends `fax.pbm` from `line-out`.
    pub fn send(&self, flags: &str) -> Command {
        self.faxwright(&format!("send 555-0100 fax.pbm --no-header --modem line-out {flags}"))
    }

    /// Answers on `line-in`, and reports as JSON.
    pub fn receiver(&self, flags: &str) -> Command {
        self.faxwright(&format!("receive --modem line-in --dir inbox --json {flags}"))
    }

    /// Starts a receiver, and waits until a modem is ready.
    pub fn listen(&self, receiver: &mut Command) -> Running {
        let running = Running::start(receiver);
        running.await_message("ready", 1);
        running
    }

    /// The files in the inbox, hidden ones too, in order.
    pub fn inbox(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("inbox")).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn pages_of(&self, file: impl AsRef<Path>) -> Vec<Page> {
        from_pbm(&self.faxwright("decode -o - --format pbm").arg(file.as_ref()).succeeds())
    }

    /// The pages of the file that a line of JSON names.
    pub fn pages_in(&self, report: &Value) -> Vec<Page> {
        self.pages_of(report["file"].as_str().unwrap())
    }
}

pub fn json(output: &[u8]) -> Value {
    serde_json::from_slice(output).unwrap()
}

/// Waits for what must happen, however busy the machine is.
#[track_caller]
pub fn eventually<T>(what: impl Fn() -> String, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "waited in vain: {}", what());
        thread::sleep(Duration::from_millis(10));
    }
}

/// A command in the background, which does not outlive its test.
pub struct Running {
    child: Child,
    output: TempDir,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let output = tempfile::tempdir().unwrap();
        let [out, err] = ["out", "err"].map(|name| File::create(output.path().join(name)).unwrap());
        Self { child: command.stdout(out).stderr(err).spawn().unwrap(), output }
    }

    pub fn messages(&self) -> String {
        fs::read_to_string(self.output.path().join("err")).unwrap()
    }

    #[track_caller]
    pub fn await_message(&self, text: &str, times: usize) {
        let has_come = || (self.messages().matches(text).count() >= times).then_some(());
        eventually(|| format!("{text:?} in {}", self.messages()), has_come);
    }

    /// Waits for line `index` of its output, which is JSON.
    #[track_caller]
    pub fn report(&self, index: usize) -> Value {
        let line = || {
            let output = fs::read_to_string(self.output.path().join("out")).unwrap();
            let line = output.split_inclusive('\n').nth(index).filter(|line| line.ends_with('\n'));
            line.map(|line| json(line.as_bytes()))
        };
        eventually(|| format!("report {index} after {}", self.messages()), line)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Waits for its end, which must come with this code, or by a signal if there is none.
    #[track_caller]
    pub fn ends_with(&mut self, code: Option<i32>) {
        let status = eventually(|| "an exit".into(), || self.child.try_wait().unwrap());
        assert_eq!(status.code(), code, "{}", self.messages());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Not SIGKILL, which would leave its lock file behind.
        if let Ok(None) = self.child.try_wait() {
            self.signal(Signal::TERM);
            let _ = self.child.wait();
        }
    }
}
