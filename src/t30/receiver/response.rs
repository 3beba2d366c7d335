//! Our responses, and when the last one may be given again.
//!
//! Two rules make sure that a confirmation belongs to the data that it judged. It cannot be made
//! without a [`Receipt`] for the pages so far. And it is kept for repeating only until a carrier is
//! heard, or until the sender has had the time to send a page that we did not hear.

use std::time::Duration;

use super::keeper::Receipt;
use super::{Due, Receiver};
use crate::t30::signal::FrameMap;
use crate::t30::timers::REPEAT_WINDOW;
use crate::t30::{CallError, Signal};

/// The gap, the flags and the frame of a short response.
const RESPONSE_TIME: Duration = Duration::from_millis(1200);

pub(super) enum Response {
    Cfr,
    Ftt,
    Mcf(Receipt),
    Rtp(Receipt),
    Rtn,
    Ppr(FrameMap),
    Ctr,
    Err(Receipt),
    Rnr,
}

pub(super) struct LastResponse {
    pub response: Response,
    due: Due,
    /// From when the sender can have acted on it.
    given_at: Duration,
}

impl Response {
    /// Whether the sender goes on to other data after it.
    pub fn confirms(&self) -> bool {
        matches!(self, Self::Mcf(_) | Self::Rtp(_) | Self::Err(_))
    }

    fn signal(&self) -> Signal {
        match self {
            Self::Cfr => Signal::Cfr,
            Self::Ftt => Signal::Ftt,
            Self::Mcf(_) => Signal::Mcf,
            Self::Rtp(_) => Signal::Rtp,
            Self::Rtn => Signal::Rtn,
            Self::Ppr(map) => Signal::Ppr(*map),
            Self::Ctr => Signal::Ctr,
            Self::Err(_) => Signal::Err,
            Self::Rnr => Signal::Rnr,
        }
    }
}

impl Receiver<'_> {
    /// Sends a response, and returns what it makes due.
    pub(super) fn respond(&mut self, response: Response, due: Due) -> Result<Due, CallError> {
        if let Response::Mcf(receipt) | Response::Rtp(receipt) | Response::Err(receipt) = &response
        {
            self.count_confirmed(receipt);
        }
        self.session.say(&[response.signal()])?;
        let given_at = self.session.now();
        self.last_response = Some(LastResponse { response, due: due.clone(), given_at });
        Ok(due)
    }

    /// `None`, with nothing sent, if the sender could take it for a verdict on other data.
    pub(super) fn repeat_response(&mut self) -> Result<Option<Due>, CallError> {
        let asked_at = self.session.now();
        let still_holds = |last: &&mut LastResponse| {
            !last.response.confirms() || asked_at <= last.given_at + REPEAT_WINDOW
        };
        let Some(last) = self.last_response.as_mut().filter(still_holds) else { return Ok(None) };
        self.session.say(&[last.response.signal()])?;
        // The sender may have heard the first, and so not have waited for this one.
        last.given_at = asked_at + RESPONSE_TIME;
        if last.response.confirms() && self.session.now() > asked_at + REPEAT_WINDOW {
            self.keeper.note_missing_page();
        }
        Ok(Some(last.due.clone()))
    }

    /// Whatever the sender asks next, it is about what this carrier held.
    pub(super) fn note_carrier(&mut self) {
        (self.last_response, self.had_crp) = (None, false);
    }

    pub(super) fn count_confirmed(&mut self, _: &Receipt) {
        while self.session.report.pages_confirmed < self.keeper.accepted() {
            self.session.note_confirmed();
        }
    }
}
