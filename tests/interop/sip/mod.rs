//! Calls over SIP, in real time. Each has a network of its own, so a test runs its calls side by side.

mod provider;
mod switch;
mod t38;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{bash, charts, text};

const US: &str = "faxwright";

/// One call through `rigs/sip/call`.
struct Call {
    folder: TempDir,
    succeeded: bool,
    /// The call as it was asked for, each program's exit status, and the verdict on each page.
    summary: String,
    /// What the network saw.
    wire: Value,
    /// What the far end says of the call, if it is one that says anything.
    far_end: Value,
}

impl Call {
    /// `options` are read by the shell. Our end is given `--json` and `--trace trace`, and whatever
    /// `SEND_FLAGS` or `RECEIVE_FLAGS` in `env` add.
    fn new(
        [sender, receiver]: [&str; 2],
        tiff: &Path,
        options: &str,
        env: &[(&str, &str)],
    ) -> Self {
        let folder = scratch();
        let script = format!(
            r#"export {{SEND,RECEIVE}}_FLAGS+=' --json --trace trace' LIMIT=${{LIMIT:-150}}
            "$RIGS/sip/call" call {sender} {receiver} "$TIFF" {options}"#
        );
        let output =
            bash(&folder, &script).env("TIFF", tiff).envs(env.iter().copied()).output().unwrap();
        let stdout = text(&output.stdout);
        let json = |name: &str| {
            let line = stdout.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
            line.map_or(Value::Null, |line| serde_json::from_str(line).unwrap())
        };
        let (wire, far_end) =
            (json("wire"), json(if sender == US { "receiver" } else { "sender" }));
        assert!(wire.is_object(), "{output:?}");
        let summary =
            format!("{sender} to {receiver} {options}: {}", stdout.lines().next().unwrap());
        Self { folder, succeeded: output.status.success(), summary, wire, far_end }
    }

    fn log(&self, name: &str) -> String {
        text(&fs::read(self.folder.path().join("call").join(name)).unwrap_or_default())
    }

    /// Everything that would help to explain a failure.
    fn story(&self) -> String {
        let logs = ["malformed", "sender.log", "receiver.log", "trace"].map(|name| self.log(name));
        format!("{}\n{}\n{}\n{}", self.summary, self.wire, self.far_end, logs.join("\n"))
    }

    /// Checks that every page arrived pixel for pixel, that we said so, and that tshark finds none
    /// of our packets malformed.
    #[track_caller]
    fn is_exact(&self) -> &Self {
        assert!(self.succeeded, "{}", self.story());
        self
    }

    /// Our own report of the call.
    fn report(&self) -> Value {
        let logs = self.log("sender.log") + &self.log("receiver.log");
        let line = logs.lines().find(|line| line.starts_with('{'));
        serde_json::from_str(line.unwrap_or_else(|| panic!("{}", self.story()))).unwrap()
    }
}

/// HylaFAX gives up root, and must still get in.
fn scratch() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
    folder
}

fn chart(name: &str) -> PathBuf {
    charts().join(name).with_extension("tif")
}

fn both_ways(peer: &str) -> [[&str; 2]; 2] {
    [[US, peer], [peer, US]]
}

/// Runs each case on a thread of its own. They start a little apart, since starting is what takes
/// the processor.
fn side_by_side<C: Send, T: Send>(
    cases: impl IntoIterator<Item = C>,
    run: impl Fn(C) -> T + Sync,
) -> Vec<T> {
    thread::scope(|scope| {
        let start = |case| {
            thread::sleep(Duration::from_millis(500));
            let run = &run;
            scope.spawn(move || run(case))
        };
        let threads: Vec<_> = cases.into_iter().map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
