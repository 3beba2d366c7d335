//! Sending a fax, over as many calls as it takes.

use std::time::Duration;

use faxwright_drivers::modem::class1::Modem;

use super::{CallEvent, CallOptions, CallReport, DialString, Fax, FaxError, ModemOptions, line};
use crate::station::Stop;

/// Some pairs of modems never manage V.17, and a retry should not spend its trainings on it.
const FASTEST_WITHOUT_V17: u32 = 9600;

/// How to send.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SendOptions {
    /// Each call takes the first of these that can be had.
    pub modems: Vec<ModemOptions>,
    /// What we offer the far end.
    pub call: CallOptions,
    /// How often to try again after a failure that [is worth it](FaxError::is_worth_retrying).
    pub retries: u32,
    /// The pause before each retry.
    pub retry_wait: Duration,
}

impl SendOptions {
    /// The pause that a busy number is given unless another is asked for.
    pub const DEFAULT_RETRY_WAIT: Duration = Duration::from_secs(60);

    /// One attempt, with all that the far end can do.
    pub fn new(modems: Vec<ModemOptions>) -> Self {
        let retry_wait = Self::DEFAULT_RETRY_WAIT;
        Self { modems, call: CallOptions::default(), retries: 0, retry_wait }
    }
}

/// A step in sending.
#[derive(Debug)]
#[non_exhaustive]
pub enum SendEvent<'a> {
    /// The modem is ready, and dials.
    #[non_exhaustive]
    Dialling,
    /// A step in a call. A page's index counts from the start of the fax, not of the call.
    Call(CallEvent),
    /// An attempt has failed, and another follows after the pause.
    #[non_exhaustive]
    Retrying {
        /// Why it failed.
        error: &'a FaxError,
    },
}

/// The transmission report.
#[derive(Debug)]
#[must_use = "the fax may not have gone: see `result`"]
#[non_exhaustive]
pub struct Transmission {
    /// The pages of the fax.
    pub pages: usize,
    /// How many times the number was dialled.
    pub calls: u32,
    /// The counts and the duration of all calls together, and the rest from the last to connect.
    pub report: CallReport,
    /// `Ok` if and only if the far end has confirmed every page.
    pub result: Result<(), FaxError>,
}

impl Transmission {
    pub(super) fn of(fax: &Fax) -> Self {
        let (pages, report) = (fax.pages(), CallReport::default());
        Self { pages, calls: 0, report, result: Err(FaxError::NoPages) }
    }

    /// Makes one call, with the pages that are still unconfirmed.
    pub(super) fn call(
        &mut self,
        modem: &mut Modem,
        fax: &mut Fax,
        number: &DialString,
        options: &CallOptions,
        on_event: &mut dyn FnMut(SendEvent),
    ) {
        let sent = self.report.pages_confirmed;
        on_event(SendEvent::Dialling);
        let outcome = line::send(modem, number, options, &mut fax.after(sent), &mut |mut event| {
            if let CallEvent::PageStarted { index }
            | CallEvent::PageResent { index }
            | CallEvent::PageConfirmed { index } = &mut event
            {
                *index += sent;
            }
            on_event(SendEvent::Call(event));
        });
        self.calls += 1;
        self.add(outcome.report);
        self.result = match outcome.result {
            Err(cause) if self.report.pages_confirmed < self.pages => {
                Err(FaxError::Call { call: format!("call to {number}"), cause })
            }
            // A line that drops during the goodbye has lost nothing.
            _ => Ok(()),
        };
    }

    /// The options for the next call, in the light of those so far.
    fn next_options(&self, wanted: &CallOptions) -> CallOptions {
        let mut options = wanted.clone();
        // A call that broke off after training may have been too much for the far end at one go.
        options.short_bursts = self.report.speed.is_some();
        if self.report.v17_failed {
            options.max_speed = options.max_speed.min(FASTEST_WITHOUT_V17);
        }
        options
    }

    fn add(&mut self, mut other: CallReport) {
        let total = &mut self.report;
        if other.speed.is_some() || total.speed.is_none() {
            std::mem::swap(total, &mut other);
        }
        total.pages_confirmed += other.pages_confirmed;
        total.pages_resent += other.pages_resent;
        total.frames_resent += other.frames_resent;
        total.duration += other.duration;
        total.v17_failed |= other.v17_failed;
    }
}

/// Dials `number` and sends `fax`. A retry goes on from the first page that was not confirmed, and
/// other programs can have the modem during the pause before it.
pub fn send(
    fax: &mut Fax,
    number: &DialString,
    options: &SendOptions,
    stop: &Stop,
    on_event: &mut dyn FnMut(SendEvent),
) -> Transmission {
    let mut transmission = Transmission::of(fax);
    if fax.pages() == 0 {
        return transmission;
    }
    for retries_left in (0..=options.retries).rev() {
        let call = transmission.next_options(&options.call);
        match first_available(&options.modems, stop) {
            Ok(mut modem) => transmission.call(&mut modem, fax, number, &call, on_event),
            Err(error) => transmission.result = Err(error),
        }
        match &transmission.result {
            Err(error) if error.is_worth_retrying() && retries_left > 0 => {
                on_event(SendEvent::Retrying { error });
            }
            _ => break,
        }
        if stop.wait(options.retry_wait) {
            // Not the last call's error, which would invite a script to dial again.
            transmission.result = Err(FaxError::Stopped);
            break;
        }
    }
    transmission
}

/// If none can be had, one that is merely in use gives the error, since waiting for it may help.
fn first_available(modems: &[ModemOptions], stop: &Stop) -> Result<Modem, FaxError> {
    let mut failure = FaxError::NoModem;
    for modem in modems {
        if stop.is_requested() {
            return Err(FaxError::Stopped);
        }
        match modem.open(stop) {
            Ok(modem) => return Ok(modem),
            Err(error) if !failure.is_worth_retrying() => failure = error,
            Err(_) => {}
        }
    }
    Err(failure)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_redial_is_held_back_only_by_what_went_wrong_and_a_busy_number_changes_nothing() {
        let mut transmission = Transmission::of(&Fax::new());
        let mut after = |speed, v17_failed| {
            transmission.add(CallReport { speed, v17_failed, ..CallReport::default() });
            let next = transmission.next_options(&CallOptions::default());
            (next.max_speed, next.short_bursts)
        };
        assert_eq!(after(None, false), (14_400, false));
        assert_eq!(after(Some(14_400), false), (14_400, true));
        assert_eq!(after(None, true), (9600, true));
        assert_eq!(after(None, false), (9600, true));
    }
}
