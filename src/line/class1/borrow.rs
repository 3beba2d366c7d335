//! Getting a modem for one call, perhaps from a program that answers on it.

use std::time::{Duration, Instant};

use faxwright_drivers::Stop;
use faxwright_drivers::modem::link::{OpenError, SerialPort};

use super::{Class1Endpoint, ModemOptions, Pickup};
use crate::line::LineError;
use crate::t30::LONGEST_CALL;

/// How often a modem that is on a call is tried.
const TRY_EVERY: Duration = Duration::from_millis(250);
/// A little more than the longest time from one ring to the next.
const RING_PERIOD: Duration = Duration::from_millis(6500);
/// Exchanges give up on a call that nobody answers after two or three minutes.
const LONGEST_RINGING: Duration = Duration::from_secs(180);

/// Opens the first of `modems` that is free. If none is, and one has a call coming in, this calls
/// `on_wait` and waits until that call is over.
pub(crate) fn borrow(
    modems: &[ModemOptions],
    stop: &Stop,
    on_wait: impl FnOnce(),
) -> Result<Class1Endpoint, LineError> {
    let (start, mut on_wait, mut listen) = (Instant::now(), Some(on_wait), Duration::ZERO);
    loop {
        let failure = match first_free(modems, listen, stop) {
            Err(failure) if patience(&failure).is_some_and(|limit| start.elapsed() < limit) => {
                failure
            }
            result => return result,
        };
        on_wait.take().into_iter().for_each(|tell| tell());
        // The port stays free for the next ring, so that a receiver can answer it. If none does,
        // only a whole period of quiet shows that the caller has given up.
        let is_ringing = matches!(failure, LineError::Ringing(_));
        listen = if is_ringing { RING_PERIOD } else { Duration::ZERO };
        stop.wait(listen.max(TRY_EVERY));
    }
}

/// If none is free, the error is of the one that is most worth waiting for.
fn first_free(
    modems: &[ModemOptions],
    listen: Duration,
    stop: &Stop,
) -> Result<Class1Endpoint, LineError> {
    let promise = |error: &LineError| (patience(error), error.is_in_use());
    let mut failure = LineError::NoModem;
    for modem in modems {
        if stop.is_requested() {
            return Err(LineError::Stopped);
        }
        match open_quiet(modem, listen, stop) {
            Err(LineError::Stopped) => return Err(LineError::Stopped),
            Err(error) if promise(&error) >= promise(&failure) => failure = error,
            Err(_) => {}
            opened => return opened,
        }
    }
    Err(failure)
}

fn open_quiet(
    options: &ModemOptions,
    listen: Duration,
    stop: &Stop,
) -> Result<Class1Endpoint, LineError> {
    let mut endpoint = Class1Endpoint::new(options.open(stop)?, &options.port, Pickup::default());
    match endpoint.is_ringing(listen)? {
        true => Err(LineError::Ringing(options.port.clone())),
        false => Ok(endpoint),
    }
}

/// How long a failure may last and still be only a call that is coming in.
fn patience(failure: &LineError) -> Option<Duration> {
    match failure {
        LineError::Ringing(_) => Some(LONGEST_RINGING),
        LineError::Port(OpenError::InUse { path, process }) => {
            SerialPort::is_answered_by(path, *process).then_some(LONGEST_CALL)
        }
        _ => None,
    }
}
