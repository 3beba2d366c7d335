//! Ctrl-C, SIGTERM and a closed terminal as a request to stop tidily.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use faxwright::station::Stop;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::Failure;

/// From now on the first signal requests a stop, and a second Ctrl-C ends the process at once.
pub fn stop_on_signal() -> Result<Stop, Failure> {
    let requested = Arc::new(AtomicBool::new(false));
    let failure = |error| Failure::new(format_args!("cannot watch for signals: {error}"));
    flag::register_conditional_default(SIGINT, Arc::clone(&requested)).map_err(failure)?;
    // A handler would undo `nohup`, which leaves no stream on the terminal.
    let has_terminal = io::stdin().is_terminal() || io::stderr().is_terminal();
    for signal in [SIGINT, SIGTERM].into_iter().chain(has_terminal.then_some(SIGHUP)) {
        flag::register(signal, Arc::clone(&requested)).map_err(failure)?;
    }
    Ok(Stop::from(requested))
}
