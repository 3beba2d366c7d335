//! A worker process: this program again, started under another name.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{self, Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, panic};

use rustix::process::Signal;

use super::limits::Limits;
use super::serve::serve;
use super::wire::Wire;
use crate::compose::error::ComposeError;

const NAME: &str = "faxwright-worker";

static IS_ALLOWED: AtomicBool = AtomicBool::new(false);

/// Has PDF, pictures and text drawn in processes of their own from now on, each with a limit on its
/// memory and on its time for a page. A document that passes a limit is then an error like any
/// other. Without this call they are drawn on threads, and such a document can end the program.
///
/// Call it first in `main`. A worker is this same program, and there the call does not return.
///
/// ```
/// faxwright::station::documents::use_worker_processes();
/// ```
pub fn use_worker_processes() {
    if env::args_os().next().is_some_and(|name| name == NAME) {
        // A panic is answered as an error, and nobody reads standard error until the end.
        panic::set_hook(Box::new(|_| {}));
        // Its only way to end is that the client hangs up.
        let _ = work();
        process::exit(0);
    }
    IS_ALLOWED.store(true, Ordering::Relaxed);
}

fn work() -> io::Result<()> {
    let [input, output] =
        [io::stdin().as_fd().try_clone_to_owned()?, io::stdout().as_fd().try_clone_to_owned()?]
            .map(File::from);
    let mut wire = Wire::new(input, output);
    let kind = wire.receive_kind()?;
    let limits = Limits::of(kind);
    serve(wire, kind, || limits.renew())
}

/// It is ended when this is dropped.
pub(super) struct Process(Child);

impl Process {
    pub fn is_allowed() -> bool {
        IS_ALLOWED.load(Ordering::Relaxed)
    }

    pub fn start() -> io::Result<(Self, Wire)> {
        // Unlike the program's path, this stays right when an upgrade replaces the file.
        let own = Some(PathBuf::from("/proc/self/exe")).filter(|own| own.exists());
        let ((requests, to_worker), (from_worker, answers)) = (io::pipe()?, io::pipe()?);
        let mut command = Command::new(own.map_or_else(env::current_exe, Ok)?);
        let child =
            command.arg0(NAME).stdin(requests).stdout(answers).stderr(Stdio::piped()).spawn()?;
        Ok((Self(child), Wire::new(from_worker, to_worker)))
    }

    /// Why it has stopped answering.
    pub fn cause_of_end(mut self, limits: Limits) -> ComposeError {
        let _ = self.0.kill();
        let mut last_words = String::new();
        let _ = self.0.stderr.take().map(|mut pipe| pipe.read_to_string(&mut last_words));
        let status = match self.0.wait() {
            Ok(status) => status,
            Err(error) => return ComposeError::NoWorker(error.to_string()),
        };
        if status.signal() == Some(Signal::XCPU.as_raw()) {
            ComposeError::OverLimit(format!("{} s of processor time", limits.seconds))
        } else if last_words.contains("memory allocation") {
            ComposeError::OverLimit(format!("{} MiB of memory", limits.mebibytes))
        } else if last_words.contains("overflowed its stack") {
            ComposeError::OverLimit("the depth to which its parts may nest".to_owned())
        } else {
            ComposeError::Panicked(format!("its process ended with {status}"))
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
