//! The signalling of one call, from its first INVITE to its end.

mod connected;
mod dialling;
mod switch;
mod timer;

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use connected::Connected;
use dialling::Dialling;
pub(super) use dialling::uri_user;

use super::audio::Heard;
use super::dialog::Dialog;
use super::error::SipError;
use super::message::Message;
use super::provider::Provider;
use super::random;
use super::sdp::{Negotiation, Ports, Stream};
use super::transaction::{self, Outcome};

/// How long a call rings here if nobody takes it.
const LONGEST_RINGING: Duration = Duration::from_secs(30);

struct Ringing {
    invite: Message,
    peer: SocketAddr,
    gives_up_at: Instant,
}

enum Phase {
    Dialling(Box<Dialling>),
    Ringing(Ringing),
    Connected(Box<Connected>),
    /// It never was connected. The cause is told once.
    Failed(Option<SipError>),
}

/// How far a call has come that has not ended.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Unanswered,
    Answered(Option<Stream>),
}

/// Whether anyone outside knows of the call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tenure {
    Unclaimed,
    Held,
    Released,
}

pub(super) struct Session {
    /// Ours. It names the call even if we have called ourselves, which the Call-ID does not.
    pub tag: String,
    pub tenure: Tenure,
    phase: Phase,
}

impl Session {
    pub fn dial(number: String, ports: Ports, ring_for: Duration, provider: &mut Provider) -> Self {
        let (tag, until) = (random::token(), provider.now + ring_for);
        let phase = Phase::Dialling(Dialling::start(number, &tag, ports, until, provider).into());
        Self { tag, tenure: Tenure::Held, phase }
    }

    pub fn ring(invite: Message, peer: SocketAddr, provider: &mut Provider) -> Self {
        let tag = random::token();
        let response = invite.response(180, &tag).with_copies(&invite, &["Record-Route"]);
        provider.respond(response.with("Contact", provider.contact(peer)), peer);
        let ringing = Ringing { invite, peer, gives_up_at: provider.now + LONGEST_RINGING };
        Self { tag, tenure: Tenure::Unclaimed, phase: Phase::Ringing(ringing) }
    }

    /// The INVITE of a call that is ringing here.
    pub fn invite(&self) -> Option<&Message> {
        match &self.phase {
            Phase::Ringing(ringing) => Some(&ringing.invite),
            _ => None,
        }
    }

    pub fn answer(&mut self, ports: Ports, provider: &mut Provider) {
        let Phase::Ringing(Ringing { invite, peer, .. }) = &self.phase else { return };
        let (dialog, media) =
            (Dialog::as_callee(invite, &self.tag, *peer), Negotiation::new(ports));
        let mut call = Connected::new(dialog, &self.tag, media, invite, provider.now);
        call.accept(invite, *peer, provider);
        self.phase = Phase::Connected(call.into());
    }

    pub fn hear(&mut self, heard: Heard, now: Instant) {
        if let Phase::Connected(call) = &mut self.phase {
            call.hear(heard, now);
        }
    }

    pub fn progress(&mut self) -> Result<Progress, SipError> {
        match &mut self.phase {
            Phase::Dialling(_) | Phase::Ringing(_) => Ok(Progress::Unanswered),
            Phase::Connected(call) if call.is_live() => Ok(Progress::Answered(call.stream())),
            Phase::Connected(call) => Err(call.failure.take().unwrap_or(SipError::HungUp)),
            Phase::Failed(cause) => Err(cause.take().unwrap_or(SipError::HungUp)),
        }
    }

    /// Whether it counts toward the limit on calls.
    pub fn takes_a_line(&self) -> bool {
        match &self.phase {
            Phase::Connected(call) => call.is_live(),
            phase => !matches!(phase, Phase::Failed(_)),
        }
    }

    pub fn is_over(&self) -> bool {
        match &self.phase {
            Phase::Connected(call) => call.is_over(),
            phase => matches!(phase, Phase::Failed(_)),
        }
    }

    /// Whether this call came from the same INVITE, by another way.
    pub fn was_begun_by(&self, invite: &Message) -> bool {
        match &self.phase {
            Phase::Ringing(Ringing { invite: own, .. }) => {
                own.text("Call-ID") == invite.text("Call-ID")
                    && own.tag("From") == invite.tag("From")
            }
            Phase::Connected(call) => call.dialog.has_sender_of(invite),
            _ => false,
        }
    }

    /// Whether the call's signalling may come from there.
    pub fn talks_to(&self, address: IpAddr, provider: &Provider) -> bool {
        let Phase::Connected(call) = &self.phase else { return false };
        [call.dialog.server, call.dialog.next_hop(provider)].iter().any(|peer| peer.ip() == address)
    }

    /// A connection that the provider made cannot be made again from our side.
    pub fn lose_connection(&mut self, peer: SocketAddr, provider: &Provider) {
        if let Phase::Connected(call) = &mut self.phase
            && call.dialog.server == peer
            && !provider.servers.contains(&peer)
        {
            let same_host = provider.servers.iter().find(|server| server.ip() == peer.ip());
            call.dialog.server = *same_host.unwrap_or(&provider.current);
        }
    }

    /// Takes a request whose To has our tag.
    pub fn take_request(&mut self, request: Message, peer: SocketAddr, provider: &mut Provider) {
        let code = match (&mut self.phase, request.method.as_str()) {
            (Phase::Connected(call), _) if call.dialog.has_sender_of(&request) => {
                return call.take_request(request, peer, provider);
            }
            (_, "ACK") => return,
            (Phase::Ringing(_), "BYE") => {
                self.refuse(487, provider);
                200
            }
            // A re-INVITE has overtaken the 2xx, and will come again.
            (Phase::Dialling(_) | Phase::Ringing(_), "INVITE" | "UPDATE") => 491,
            _ => 481,
        };
        provider.respond(request.response(code, &self.tag), peer);
    }

    pub fn take_cancel(&mut self, cancel: &Message, provider: &mut Provider) {
        match &mut self.phase {
            Phase::Ringing(ringing) if transaction::are_related(&ringing.invite, cancel) => {
                self.refuse(487, provider);
            }
            Phase::Connected(call) => call.take_cancel(cancel, provider),
            _ => {}
        }
    }

    fn refuse(&mut self, code: u16, provider: &mut Provider) {
        if let Phase::Ringing(Ringing { invite, peer, .. }) = &self.phase {
            provider.respond(invite.response(code, &self.tag), *peer);
            self.phase = Phase::Failed(None);
        }
    }

    pub fn take_provisional(&mut self, response: &Message) {
        if let (Phase::Dialling(dialling), Some(_)) = (&mut self.phase, response.sdp()) {
            dialling.early = Some(response.clone());
        }
    }

    /// Returns whether the outcome was awaited.
    pub fn take_outcome(&mut self, outcome: &Outcome, provider: &mut Provider) -> bool {
        let mut dialling = match std::mem::replace(&mut self.phase, Phase::Failed(None)) {
            Phase::Dialling(dialling) if dialling.awaits(outcome) => dialling,
            other => {
                self.phase = other;
                let Phase::Connected(call) = &mut self.phase else { return false };
                return call.take_outcome(outcome, provider);
            }
        };
        self.phase = match dialling.take_outcome(outcome, provider) {
            Ok(None) => Phase::Dialling(dialling),
            Ok(Some((dialog, response))) => {
                let Dialling { negotiation, early, .. } = *dialling;
                let mut call =
                    Connected::new(dialog, &self.tag, negotiation, response, provider.now);
                call.take_answer(
                    early.as_ref().filter(|_| response.sdp().is_none()).unwrap_or(response),
                );
                Phase::Connected(call.into())
            }
            Err(error) => Phase::Failed(Some(error)),
        };
        true
    }

    pub fn hang_up(&mut self, provider: &mut Provider) {
        match &mut self.phase {
            Phase::Dialling(dialling) => {
                dialling.cancel(provider);
                self.phase = Phase::Failed(Some(SipError::NoAnswer));
            }
            Phase::Ringing(_) => self.refuse(480, provider),
            Phase::Connected(call) => call.hang_up(provider),
            Phase::Failed(_) => {}
        }
    }

    pub fn tick(&mut self, provider: &mut Provider) {
        if let Phase::Connected(call) = &mut self.phase {
            call.tick(provider);
        } else if self.next_deadline().is_some_and(|deadline| deadline <= provider.now) {
            self.hang_up(provider);
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        match &self.phase {
            Phase::Dialling(dialling) => Some(dialling.gives_up_at),
            Phase::Ringing(ringing) => Some(ringing.gives_up_at),
            Phase::Connected(call) => call.next_deadline(),
            Phase::Failed(_) => None,
        }
    }
}
