//! The life of one line: opened, waiting, on a call in either direction, lost and opened again.

use std::ops::ControlFlow;
use std::time::Duration;

use faxwright_drivers::Stop;

use super::{Caller, Endpoint, LineError};

/// How often a lost line is looked for.
const REOPEN_EVERY: Duration = Duration::from_secs(2);
/// How long an idle line listens before its owner is asked again for a call to make.
const TURN: Duration = Duration::from_millis(200);

/// Whoever a line works for. Each call ends by saying whether the work goes on.
pub(crate) trait Owner {
    /// Opens the line, at the start and after each failure.
    fn open(&mut self) -> Result<Box<dyn Endpoint>, LineError>;

    /// Hears of a failure, but not of the same one again until the line has worked in between.
    fn note_failure(&mut self, error: LineError);

    /// Whether to seize the line and [`dial`](Self::dial). It is asked often, and must not block.
    fn has_call_to_make(&self) -> bool;

    fn dial(&mut self, endpoint: &mut dyn Endpoint) -> ControlFlow<()>;

    /// Answers a call, or lets it ring.
    fn answer(&mut self, endpoint: &mut dyn Endpoint, caller: Caller) -> ControlFlow<()>;
}

/// Keeps a line at work until its owner has had enough, or a stop is requested.
///
/// A call that is coming in goes before one that is to be made. A stop is looked at between calls:
/// whether it also ends one depends on what the owner gives that call to cancel it.
pub(crate) fn work(owner: &mut dyn Owner, stop: &Stop) {
    let mut last_complaint = String::new();
    loop {
        let served = owner.open().and_then(|mut endpoint| {
            last_complaint.clear();
            serve(&mut *endpoint, owner, stop)
        });
        let Err(error) = served else { return };
        if error.to_string() != last_complaint && !stop.is_requested() {
            last_complaint = error.to_string();
            owner.note_failure(error);
        }
        if stop.wait(REOPEN_EVERY) {
            return;
        }
    }
}

fn serve(endpoint: &mut dyn Endpoint, owner: &mut dyn Owner, stop: &Stop) -> Result<(), LineError> {
    let mut next = ControlFlow::Continue(());
    while next.is_continue() && !stop.is_requested() {
        if owner.has_call_to_make() && endpoint.seize()? {
            next = owner.dial(endpoint);
        } else if let Some(caller) = endpoint.await_call(TURN)? {
            next = owner.answer(endpoint, caller);
        }
    }
    Ok(())
}
