//! Faults that would otherwise end the process with a panic's text or a signal.

use std::panic::{self, UnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use signal_hook::consts::{SIGABRT, SIGXFSZ};
use signal_hook::flag;

use crate::failure::Failure;

/// What the latest panic said, and where.
static LATEST_PANIC: Mutex<String> = Mutex::new(String::new());

/// Runs a command so that every end of it is an exit code and a message.
///
/// The library turns a panic over a strange file into an error that names the file, so a panic is
/// mentioned here only if it gets this far.
pub fn contained(
    command: impl FnOnce() -> Result<(), Failure> + UnwindSafe,
) -> Result<(), Failure> {
    panic::set_hook(Box::new(|panic| {
        if let Ok(mut latest) = LATEST_PANIC.lock() {
            let place = panic.location().map(|place| format!(" ({place})")).unwrap_or_default();
            *latest = format!("{}{place}", panic.payload_as_str().unwrap_or("no reason given"));
        }
    }));
    // Both are courtesies, and the command can do without them. When memory runs out, the runtime
    // says so and aborts. With a handler for SIGXFSZ, a write beyond `ulimit -f` simply fails.
    let _ = flag::register_conditional_shutdown(SIGABRT, 1, Arc::new(AtomicBool::new(true)));
    let _ = flag::register(SIGXFSZ, Arc::default());
    panic::catch_unwind(command).unwrap_or_else(|_| {
        let reason = LATEST_PANIC.lock().map(|latest| latest.clone()).unwrap_or_default();
        Err(Failure::new(format_args!("internal fault: {reason}"))
            .with_hint(Some("this is a bug in Faxwright; please report it"))
            .with_code("internal"))
    })
}
