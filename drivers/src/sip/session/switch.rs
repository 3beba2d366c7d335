//! When to ask for T.38, and when to give it up.

use std::time::{Duration, Instant};

use crate::sip::audio::Heard;
use crate::sip::error::{SipError, Status};

/// The answerer asks after a second of CED, which is enough for a gateway to know it.
const ANSWERER_ASKS: Duration = Duration::from_millis(1200);
/// The caller lets it go first, but does not wait for the first DIS, which would be lost.
const CALLER_ASKS_AFTER_TONE: Duration = Duration::from_millis(1200);
const CALLER_ASKS_UNPROMPTED: Duration = Duration::from_secs(5);
/// A gateway that refuses our offer may still make its own, when it hears V.21.
const AFTER_REFUSAL: Duration = Duration::from_secs(4);
const LONGEST: Duration = Duration::from_secs(30);

pub(super) struct Switch {
    is_caller: bool,
    pub ask_at: Option<Instant>,
    pub gives_up_at: Instant,
    heard: Heard,
    was_refused: bool,
    /// Of a refusal that says nothing of T.38, only of the provider's state.
    trouble: Option<Status>,
}

impl Switch {
    pub fn new(is_caller: bool, now: Instant) -> Self {
        let wait = if is_caller { CALLER_ASKS_UNPROMPTED } else { ANSWERER_ASKS };
        Self {
            is_caller,
            ask_at: Some(now + wait),
            gives_up_at: now + LONGEST,
            heard: Heard::Nothing,
            was_refused: false,
            trouble: None,
        }
    }

    pub fn hear(&mut self, heard: Heard, now: Instant) {
        if self.is_caller && heard == Heard::Fax && self.heard < heard {
            let soon = now + CALLER_ASKS_AFTER_TONE;
            self.ask_at = Some(self.ask_at.map_or(soon, |planned| planned.min(soon)));
            self.gives_up_at = self.gives_up_at.max(soon + 2 * AFTER_REFUSAL);
        }
        self.heard = self.heard.max(heard);
    }

    pub fn take_refusal(&mut self, status: Option<Status>, now: Instant) {
        self.trouble = status.filter(|status| matches!(status.code, 408 | 503 | 504));
        self.was_refused = true;
        if self.ask_at.is_none() && !self.awaits_fax() {
            self.gives_up_at = now + AFTER_REFUSAL;
        }
    }

    /// A person or an announcement has answered. A fax machine may yet take over, and a gateway
    /// that refused before then may agree.
    fn awaits_fax(&self) -> bool {
        self.is_caller && self.heard == Heard::Sound
    }

    /// What it means that the call ends now, if our offer has been refused.
    pub fn failure(&self) -> Option<SipError> {
        self.was_refused.then(|| match &self.trouble {
            _ if self.awaits_fax() => SipError::NotAFax,
            Some(status) => SipError::Unavailable(status.clone()),
            None => SipError::NoT38,
        })
    }
}
