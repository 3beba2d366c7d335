//! One attempt at sending a fax.

use super::{DialString, Fax, FaxError};
use crate::line::call::Call;
use crate::t30::{CallEvent, CallReport, Outcome};

/// Some pairs of modems never manage V.17, and a retry should not spend its trainings on it.
const FASTEST_WITHOUT_V17: u32 = 9600;

/// All that one attempt hands on to the next. It is plain data, so that it can be stored, and the
/// next attempt made by another process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SendState {
    /// The pages that need not be sent again.
    pub pages_confirmed: usize,
    /// Whether a call broke off after training, and may have been too much for the far end at once.
    pub has_broken_off: bool,
    /// Whether V.17 was tried and given up.
    pub has_v17_failed: bool,
}

/// What came of an attempt.
#[derive(Debug)]
pub(crate) struct Attempt {
    /// Where the next begins.
    pub state: SendState,
    /// This call alone.
    pub report: CallReport,
    /// `Ok` if and only if every page of the fax is now confirmed.
    pub result: Result<(), FaxError>,
}

impl SendState {
    fn after(self, call: &CallReport) -> Self {
        Self {
            pages_confirmed: self.pages_confirmed + call.pages_confirmed,
            has_broken_off: self.has_broken_off || call.speed.is_some(),
            has_v17_failed: self.has_v17_failed || call.v17_failed,
        }
    }
}

/// Makes one call, with the pages that are still unconfirmed. A page's index in an event counts
/// from the start of the fax.
pub(crate) fn attempt(call: Call<'_>, number: &DialString, fax: &Fax, from: SendState) -> Attempt {
    let Call { endpoint, options, cancel, on_event } = call;
    let sent = from.pages_confirmed;
    if sent >= fax.pages() {
        return Attempt { state: from, report: CallReport::default(), result: Ok(()) };
    }
    let mut options = options.clone();
    options.short_bursts = from.has_broken_off;
    if from.has_v17_failed {
        options.max_speed = options.max_speed.min(FASTEST_WITHOUT_V17);
    }
    let on_event = &mut |mut event| {
        if let CallEvent::PageStarted { index }
        | CallEvent::PageResent { index }
        | CallEvent::PageConfirmed { index } = &mut event
        {
            *index += sent;
        }
        on_event(event);
    };
    let Outcome { report, result } =
        Call { endpoint, options: &options, cancel, on_event }.send(number, &mut fax.after(sent));
    let state = from.after(&report);
    let result = match result {
        Err(cause) if state.pages_confirmed < fax.pages() => {
            Err(FaxError::Call { call: format!("call to {number}"), cause })
        }
        // A line that drops during the goodbye has lost nothing.
        _ => Ok(()),
    };
    Attempt { state, report, result }
}

#[cfg(test)]
mod tests;
