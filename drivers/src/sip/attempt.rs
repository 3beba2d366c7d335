//! One request, sent again with a password or to another server until there is a verdict.

use std::net::SocketAddr;
use std::time::Duration;

use super::digest::Challenges;
use super::error::{SipError, Status};
use super::message::Message;
use super::provider::Provider;
use super::transaction::{LIFETIME, Outcome, Output, SILENCE};

/// How long a silent server is waited for if there is another to try, and if there is not.
const BEFORE_NEXT_SERVER: Duration = Duration::from_secs(4);
const BEFORE_GIVING_UP: Duration = Duration::from_secs(16);

pub(super) enum Verdict<'a> {
    /// The request is to be sent anew, with the next CSeq.
    Again,
    Accepted(&'a Message),
    Refused(&'a Message, Status),
    Failed(SipError),
}

pub(super) struct Attempt {
    pub peer: SocketAddr,
    /// The servers that are left, the next one last. A request in a dialog has no such list.
    others: Option<Vec<SocketAddr>>,
    challenges: Challenges,
    pub branch: String,
    /// Why a server could not be reached. A bad certificate at one says more than silence at the next.
    cause: String,
}

impl Attempt {
    /// For a request that any of the provider's servers can take.
    pub fn anywhere(provider: &Provider) -> Self {
        let others = provider.servers.iter().rev().filter(|&&server| server != provider.current);
        Self { others: Some(others.copied().collect()), ..Self::to(provider.current) }
    }

    pub fn to(peer: SocketAddr) -> Self {
        let (branch, cause) = (String::new(), SILENCE.into());
        Self { peer, others: None, challenges: Challenges::default(), branch, cause }
    }

    pub fn send(&mut self, request: Message, provider: &mut Provider) {
        let patience = match self.others.as_deref() {
            None => LIFETIME,
            Some([]) => BEFORE_GIVING_UP,
            Some(_) => BEFORE_NEXT_SERVER,
        };
        let request = self.challenges.sign(request, &provider.options);
        self.branch = provider.request(request, self.peer, patience);
    }

    pub fn has_signed(&self) -> bool {
        !self.challenges.is_empty()
    }

    pub fn awaits(&self, outcome: &Outcome) -> bool {
        outcome.request.branch() == self.branch && outcome.request.method != "CANCEL"
    }

    pub fn judge<'a>(&mut self, outcome: &'a Outcome, provider: &mut Provider) -> Verdict<'a> {
        if let Err(cause) = &outcome.result {
            if self.cause == SILENCE {
                self.cause.clone_from(cause);
            }
            provider.transactions.outputs.push(Output::Disconnect(self.peer));
        }
        let is_down = outcome.result.as_ref().map_or(true, |response| response.code() == 503);
        if let Some(next) = self.others.as_mut().filter(|_| is_down).and_then(Vec::pop) {
            (self.peer, self.challenges) = (next, Challenges::default());
            return Verdict::Again;
        }
        let Ok(response) = &outcome.result else {
            return Verdict::Failed(provider.unreachable(&self.cause));
        };
        match response.status() {
            // Anyone else could try passwords against the digest at leisure.
            Some(Status { code: 401 | 407, .. }) if provider.has_address(self.peer.ip()) => {
                let taken = self.challenges.take_up(response, &provider.options);
                taken.map_or_else(Verdict::Failed, |()| Verdict::Again)
            }
            Some(status @ Status { code: 300.., .. }) => Verdict::Refused(response, status.clone()),
            _ => Verdict::Accepted(response),
        }
    }
}
