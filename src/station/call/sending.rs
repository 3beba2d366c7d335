//! Sending a fax, over as many calls as it takes.

use std::time::Duration;

use super::attempt::{Attempt, SendState, attempt};
use super::{
    CallEvent, CallOptions, CallReport, DialString, Fact, Facts, Fax, FaxError, ModemOptions,
    SipOptions, facts,
};
use crate::line::call::Call;
use crate::line::sip::Provider;
use crate::line::{Endpoint, LineError, class1};
use crate::station::Stop;

/// How to send.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SendOptions {
    /// Each call takes the first of these that can be had.
    pub modems: Vec<ModemOptions>,
    /// Takes the place of the modems.
    #[doc(hidden)]
    pub sip: Option<SipOptions>,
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
        Self { modems, sip: None, call: CallOptions::default(), retries: 0, retry_wait }
    }

    fn open(&self, stop: &Stop, on_wait: impl FnOnce()) -> Result<Box<dyn Endpoint>, LineError> {
        match &self.sip {
            Some(sip) => Provider::new(sip, drop).open("call".as_ref(), stop),
            None => Ok(Box::new(class1::borrow(&self.modems, stop, on_wait)?)),
        }
    }
}

/// A step in sending.
#[derive(Debug)]
#[non_exhaustive]
pub enum SendEvent<'a> {
    /// No modem is free, but one will be once the call that is coming in on it is over.
    #[non_exhaustive]
    Waiting,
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

    /// The report, by the names of `faxwright send --json`.
    pub fn facts(&self) -> Facts {
        let mut facts = facts::of_call(&self.report, self.result.as_ref().err());
        facts.push(("pages", Fact::Count(self.pages as u64)));
        facts.push(("pages_rejected", Fact::Count(self.report.pages_rejected as u64)));
        facts
    }

    pub(super) fn add(&mut self, Attempt { report: mut other, result, .. }: Attempt) {
        (self.calls, self.result) = (self.calls + 1, result);
        let total = &mut self.report;
        if other.speed.is_some() || total.speed.is_none() {
            std::mem::swap(total, &mut other);
        }
        total.pages_confirmed += other.pages_confirmed;
        total.pages_rejected += other.pages_rejected;
        total.pages_resent += other.pages_resent;
        total.frames_resent += other.frames_resent;
        total.duration += other.duration;
    }
}

/// Dials `number` and sends `fax`. A retry goes on from the first page that was not confirmed, and
/// other programs can have the modem during the pause before it.
///
/// A modem on which [`receive`](super::receive) is waiting is borrowed from it. If a call is coming
/// in, this waits until that is over.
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
    let mut state = SendState::default();
    for retries_left in (0..=options.retries).rev() {
        match options.open(stop, || on_event(SendEvent::Waiting)) {
            Ok(mut endpoint) => {
                on_event(SendEvent::Dialling);
                let on_event = &mut |event| on_event(SendEvent::Call(event));
                let call = Call {
                    endpoint: &mut *endpoint,
                    options: &options.call,
                    cancel: stop,
                    on_event,
                };
                let made = attempt(call, number, fax, state);
                state = made.state;
                transmission.add(made);
            }
            Err(error) => transmission.result = Err(error.into()),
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
