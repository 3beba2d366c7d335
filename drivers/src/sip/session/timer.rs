//! Session timers (RFC 4028). We ask for none, and keep any that the far end or a proxy wants.

use std::time::{Duration, Instant};

use crate::sip::header;
use crate::sip::message::Message;

/// In seconds. The standard's least is 90.
const SHORTEST: u32 = 10;

pub(super) struct SessionTimer {
    seconds: u32,
    pub is_ours: bool,
    /// When we refresh if it is ours to, and else when the call has expired.
    pub due: Option<Instant>,
}

impl SessionTimer {
    /// What follows from the far end's INVITE or UPDATE, or its 2xx to ours. If that is silent on the
    /// matter we go on refreshing, which does no harm, but no longer expect the far end to.
    pub fn after(old: Option<Self>, message: &Message, now: Instant) -> Option<Self> {
        let Some(seconds) = message.number("Session-Expires") else {
            return old.filter(|old| old.is_ours).map(|old| Self::new(old.seconds, true, now));
        };
        let refresher = header::parameter(message.text("Session-Expires"), "refresher");
        let is_server = refresher.is_some_and(|refresher| refresher.eq_ignore_ascii_case("uas"));
        let is_ours = match message.status() {
            Some(_) => !is_server,
            None => is_server || !message.lists("Supported", "timer"),
        };
        Some(Self::new(seconds.max(SHORTEST), is_ours, now))
    }

    fn new(seconds: u32, is_ours: bool, now: Instant) -> Self {
        let interval = Duration::from_secs(seconds.into());
        Self { seconds, is_ours, due: Some(now + if is_ours { interval / 2 } else { interval }) }
    }

    pub fn add_to(&self, message: Message) -> Message {
        let is_request = message.status().is_none();
        let refresher = if self.is_ours == is_request { "uac" } else { "uas" };
        let message =
            message.with("Session-Expires", format!("{};refresher={refresher}", self.seconds));
        message.with_each("Require", (!is_request && !self.is_ours).then_some("timer"))
    }
}
