//! OPTIONS pings, which keep a NAT open and show our address and the server's health.

use std::time::{Duration, Instant};

use super::provider::Provider;
use super::transaction::{Outcome, Output};

/// Many NATs forget a UDP flow after 30 s.
const INTERVAL: Duration = Duration::from_secs(25);

#[derive(Default)]
pub(super) struct Keepalive {
    pub due: Option<Instant>,
    branch: String,
    /// Some servers never answer a ping, and are none the worse.
    was_answered: bool,
}

impl Keepalive {
    pub fn tick(&mut self, is_needed: bool, provider: &mut Provider) {
        if !is_needed {
            self.due = None;
        } else if *self.due.get_or_insert(provider.now + INTERVAL) <= provider.now {
            self.branch = provider.ping(provider.current);
            self.due = Some(provider.now + INTERVAL);
        }
    }

    /// Whether the outcome is that of a ping which a server has ceased to answer.
    pub fn shows_failure(&mut self, outcome: &Outcome, provider: &mut Provider) -> bool {
        if outcome.request.branch() != self.branch {
            return false;
        }
        let was_answered = std::mem::replace(&mut self.was_answered, outcome.result.is_ok());
        let has_failed = was_answered && !self.was_answered;
        if has_failed {
            provider.transactions.outputs.push(Output::Disconnect(outcome.peer));
        }
        has_failed
    }
}
