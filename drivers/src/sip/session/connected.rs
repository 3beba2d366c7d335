//! A call that has been answered: re-INVITEs either way, refreshes, and BYE.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::switch::Switch;
use super::timer::SessionTimer;
use crate::sip::attempt::{Attempt, Verdict};
use crate::sip::audio::Heard;
use crate::sip::dialog::Dialog;
use crate::sip::error::{SipError, Status};
use crate::sip::message::Message;
use crate::sip::provider::{ALLOW, Provider};
use crate::sip::random;
use crate::sip::sdp::{Description, Negotiation, Stream};
use crate::sip::transaction::{self, LIFETIME, Outcome};

/// An offer of audio during T.38 is either the end of the fax, or a careless refresh that would
/// kill it. If we have not hung up after so long, it is the latter, and is refused.
const LONGEST_DEFERRAL: Duration = Duration::from_secs(2);
/// How long our BYE waits for the ACK of a 2xx.
const BYE_DELAY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Switch,
    Refresh,
    Bye,
}

/// An INVITE or UPDATE of the far end's that is not over yet.
enum Inbound {
    Deferred { request: Message, peer: SocketAddr },
    Unacknowledged { cseq: u32, awaits_answer: bool },
}

enum Stage {
    Switching(Switch),
    Faxing,
    /// We have hung up. The BYE leaves at that time or sooner, and has left if there is none.
    Clearing(Option<Instant>),
    Over,
}

pub(super) struct Connected {
    pub dialog: Dialog,
    tag: String,
    is_caller: bool,
    negotiation: Negotiation,
    stage: Stage,
    outbound: Option<(Purpose, Attempt)>,
    /// With the time at which it has lasted too long.
    inbound: Option<(Inbound, Instant)>,
    timer: Option<SessionTimer>,
    takes_update: bool,
    /// Why the call ended, if it was for want of T.38.
    pub failure: Option<SipError>,
}

impl Connected {
    /// `first` is the far end's INVITE, or its 2xx to ours.
    pub fn new(
        dialog: Dialog,
        tag: &str,
        negotiation: Negotiation,
        first: &Message,
        now: Instant,
    ) -> Self {
        let is_caller = first.status().is_some();
        Self {
            dialog,
            tag: tag.into(),
            is_caller,
            negotiation,
            stage: Stage::Switching(Switch::new(is_caller, now)),
            outbound: None,
            inbound: None,
            timer: SessionTimer::after(None, first, now),
            takes_update: first.lists("Allow", "UPDATE"),
            failure: None,
        }
    }

    pub fn stream(&self) -> Option<Stream> {
        self.negotiation.stream
    }

    /// Whether a fax can go on, or may yet begin.
    pub fn is_live(&self) -> bool {
        match self.stage {
            Stage::Switching(_) => true,
            Stage::Faxing => self.negotiation.has_image(),
            Stage::Clearing(_) | Stage::Over => false,
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Over)
    }

    pub fn hear(&mut self, heard: Heard, now: Instant) {
        if let Stage::Switching(switch) = &mut self.stage {
            switch.hear(heard, now);
        }
    }

    fn description(&self, message: &Message) -> Option<Description> {
        Description::parse(message.sdp()?, self.dialog.server.ip())
    }

    pub fn take_answer(&mut self, message: &Message) {
        if let Some(answer) = self.description(message) {
            self.negotiation.take_answer(&answer);
            self.note_switch();
        }
    }

    fn note_switch(&mut self) {
        if matches!(self.stage, Stage::Switching(_)) && self.negotiation.has_image() {
            self.stage = Stage::Faxing;
        }
    }

    /// Takes an ACK, BYE, INVITE or UPDATE.
    pub fn take_request(&mut self, request: Message, peer: SocketAddr, provider: &mut Provider) {
        let code = match request.method.as_str() {
            "ACK" => return self.take_ack(&request),
            _ if self.is_over() => 481,
            _ if self.dialog.remote_cseq > Some(request.cseq) => 500,
            "BYE" => {
                self.drop_inbound(&request, provider);
                // Some providers end a call as soon as they have refused T.38.
                if let Stage::Switching(switch) = std::mem::replace(&mut self.stage, Stage::Over) {
                    self.failure = switch.failure();
                }
                200
            }
            _ if matches!(self.stage, Stage::Clearing(None)) => 481,
            _ => return self.take_offer(request, peer, provider),
        };
        provider.respond(request.response(code, &self.tag), peer);
    }

    fn take_ack(&mut self, ack: &Message) {
        if let Some((Inbound::Unacknowledged { cseq, awaits_answer }, _)) = self.inbound
            && cseq == ack.cseq
        {
            self.inbound = None;
            if awaits_answer {
                self.take_answer(ack);
            }
        }
    }

    pub fn take_cancel(&mut self, cancel: &Message, provider: &mut Provider) {
        if let Some((Inbound::Deferred { request, .. }, _)) = &self.inbound
            && transaction::are_related(request, cancel)
        {
            self.drop_inbound(cancel, provider);
        }
    }

    /// Ends the far end's earlier request, which a `later` one has overtaken.
    fn drop_inbound(&mut self, later: &Message, provider: &mut Provider) {
        match self.inbound.take() {
            Some((Inbound::Deferred { request, peer }, _)) => {
                provider.respond(request.response(487, &self.tag), peer);
            }
            Some((Inbound::Unacknowledged { cseq, .. }, _)) => {
                provider.transactions.settle(later, cseq)
            }
            None => {}
        }
    }

    fn take_offer(&mut self, request: Message, peer: SocketAddr, provider: &mut Provider) {
        self.dialog.remote_cseq = Some(request.cseq);
        if request.method == "UPDATE" && request.sdp().is_none() {
            return self.accept(&request, peer, provider);
        }
        let is_offer_open = match (&self.outbound, &self.inbound) {
            (Some((purpose, _)), _) => *purpose == Purpose::Switch || !self.takes_update,
            (_, Some((Inbound::Unacknowledged { awaits_answer, .. }, _))) => *awaits_answer,
            (_, inbound) => inbound.is_some(),
        };
        let offer = self.description(&request);
        let is_usable = |offer: &Description| offer.is_closed || offer.stream().is_some();
        if is_offer_open {
            return provider.respond(request.response(491, &self.tag), peer);
        } else if request.sdp().is_some() && !offer.as_ref().is_some_and(is_usable) {
            return provider.respond(request.response(488, &self.tag), peer);
        }
        // The far end has had our last 2xx, even if its ACK is lost or late.
        self.drop_inbound(&request, provider);
        let is_audio = offer.and_then(|offer| offer.stream()).is_some_and(|s| !s.is_image());
        if is_audio && matches!(self.stage, Stage::Faxing) && self.negotiation.has_image() {
            provider.respond(request.response(100, &self.tag), peer);
            self.inbound =
                Some((Inbound::Deferred { request, peer }, provider.now + LONGEST_DEFERRAL));
        } else {
            self.accept(&request, peer, provider);
        }
    }

    /// Sends a 2xx, with the answer to an offer, or with our own offer if an INVITE has none.
    pub fn accept(&mut self, request: &Message, peer: SocketAddr, provider: &mut Provider) {
        let (offer, is_invite) = (self.description(request), request.method == "INVITE");
        if let Some(offer) = &offer {
            self.negotiation.take_offer(offer);
            self.note_switch();
        }
        self.dialog.retarget(request);
        self.timer = SessionTimer::after(self.timer.take(), request, provider.now);
        let response = request.response(200, &self.tag).with_copies(request, &["Record-Route"]);
        let own = provider.own_address(self.dialog.server).ip();
        let sdp = (is_invite || offer.is_some()).then(|| self.negotiation.describe(own));
        provider.respond(self.with_session_headers(response, provider).with_sdp(sdp), peer);
        if is_invite {
            let inbound =
                Inbound::Unacknowledged { cseq: request.cseq, awaits_answer: offer.is_none() };
            self.inbound = Some((inbound, provider.now + LIFETIME));
        }
    }

    fn with_session_headers(&self, message: Message, provider: &Provider) -> Message {
        let message = message.with("Contact", provider.contact(self.dialog.server));
        let message = message.with("Allow", ALLOW).with("Supported", "timer");
        self.timer.iter().fold(message, |message, timer| timer.add_to(message))
    }

    fn begin(&mut self, purpose: Purpose, provider: &mut Provider) {
        self.send(purpose, Attempt::to(self.dialog.next_hop(provider)), provider);
    }

    fn send(&mut self, purpose: Purpose, mut attempt: Attempt, provider: &mut Provider) {
        let own = provider.own_address(self.dialog.server).ip();
        let (method, sdp) = match purpose {
            Purpose::Switch => ("INVITE", Some(self.negotiation.offer_image(own))),
            // Some gateways restart their modems on any re-INVITE.
            Purpose::Refresh if self.takes_update => ("UPDATE", None),
            Purpose::Refresh => ("INVITE", Some(self.negotiation.describe(own))),
            Purpose::Bye => ("BYE", None),
        };
        let mut request = self.dialog.request(method);
        if purpose != Purpose::Bye {
            request = self.with_session_headers(request, provider).with_sdp(sdp);
        }
        attempt.send(request, provider);
        self.outbound = Some((purpose, attempt));
    }

    /// Returns whether the outcome was awaited.
    pub fn take_outcome(&mut self, outcome: &Outcome, provider: &mut Provider) -> bool {
        let awaited = self.outbound.take_if(|(_, attempt)| attempt.awaits(outcome));
        let Some((purpose, mut attempt)) = awaited else { return false };
        let now = provider.now;
        match attempt.judge(outcome, provider) {
            Verdict::Again if !self.is_over() => self.send(purpose, attempt, provider),
            _ if purpose == Purpose::Bye => self.stage = Stage::Over,
            Verdict::Accepted(response) => {
                self.dialog.retarget(response);
                self.timer = SessionTimer::after(self.timer.take(), response, now);
                if response.method == "INVITE" {
                    self.dialog.acknowledge(&outcome.request, provider);
                    self.take_answer(response);
                }
                self.take_refusal(purpose, None, now);
            }
            Verdict::Refused(_, status) if status.code == 481 => self.stage = Stage::Over,
            Verdict::Refused(_, status) if status.code == 491 => {
                // RFC 3261, section 14.1: the caller yields.
                let range = if self.is_caller { 2100..4000 } else { 0..2000 };
                let wait = range.start + random::number() % (range.end - range.start);
                self.postpone(purpose, now + Duration::from_millis(wait));
            }
            Verdict::Refused(response, status) => match response.number("Retry-After") {
                Some(seconds @ ..=10) if status.code == 500 => {
                    self.postpone(purpose, now + Duration::from_secs(seconds.max(1).into()));
                }
                _ => self.take_refusal(purpose, Some(status), now),
            },
            Verdict::Failed(error) if matches!(self.stage, Stage::Switching(_)) => {
                self.failure = Some(error);
                self.hang_up(provider);
            }
            // A fax that still gets through is not broken off for a refresh that did not.
            Verdict::Again | Verdict::Failed(_) => {}
        }
        true
    }

    /// Does nothing once the switch has been made.
    fn take_refusal(&mut self, purpose: Purpose, status: Option<Status>, now: Instant) {
        if let (Purpose::Switch, Stage::Switching(switch)) = (purpose, &mut self.stage) {
            switch.take_refusal(status, now);
        }
    }

    fn postpone(&mut self, purpose: Purpose, until: Instant) {
        match (purpose, &mut self.stage, &mut self.timer) {
            (Purpose::Switch, Stage::Switching(switch), _) => switch.ask_at = Some(until),
            (Purpose::Refresh, _, Some(timer)) => timer.due = Some(until),
            _ => {}
        }
    }

    pub fn hang_up(&mut self, provider: &mut Provider) {
        if matches!(self.stage, Stage::Switching(_) | Stage::Faxing) {
            self.stage = Stage::Clearing(Some(provider.now + BYE_DELAY));
            let is_deferred =
                |(inbound, _): &mut (Inbound, _)| matches!(inbound, Inbound::Deferred { .. });
            if let Some((Inbound::Deferred { request, peer }, _)) =
                self.inbound.take_if(is_deferred)
            {
                self.accept(&request, peer, provider);
            }
        }
    }

    /// Only one offer may be under way.
    fn is_idle(&self) -> bool {
        self.outbound.is_none() && self.inbound.is_none()
    }

    pub fn tick(&mut self, provider: &mut Provider) {
        let now = provider.now;
        if let Some((Inbound::Deferred { request, peer }, _)) =
            self.inbound.take_if(|(_, end)| *end <= now)
        {
            provider.respond(request.response(488, &self.tag), peer);
        }
        let is_idle = self.is_idle();
        if let Stage::Switching(switch) = &mut self.stage {
            if switch.gives_up_at <= now {
                let unanswered = || provider.unreachable("no reply to our offer of T.38");
                self.failure = Some(switch.failure().unwrap_or_else(unanswered));
                self.hang_up(provider);
            } else if switch.ask_at.take_if(|at| is_idle && *at <= now).is_some() {
                self.begin(Purpose::Switch, provider);
            }
        }
        if self.timer_deadline().is_some_and(|due| due <= now) {
            match self.timer.as_mut().filter(|timer| timer.is_ours) {
                Some(timer) => {
                    timer.due = None;
                    self.begin(Purpose::Refresh, provider);
                }
                None => self.hang_up(provider),
            }
        }
        if let Stage::Clearing(Some(latest)) = self.stage
            && (self.inbound.is_none() || latest <= now)
        {
            self.stage = Stage::Clearing(None);
            self.begin(Purpose::Bye, provider);
        }
    }

    fn timer_deadline(&self) -> Option<Instant> {
        let runs = self.is_idle() && matches!(self.stage, Stage::Switching(_) | Stage::Faxing);
        self.timer.as_ref().filter(|_| runs)?.due
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        let of_stage = match &self.stage {
            Stage::Switching(switch) => {
                [Some(switch.gives_up_at), switch.ask_at.filter(|_| self.is_idle())]
            }
            Stage::Clearing(latest) => [*latest, None],
            Stage::Faxing | Stage::Over => [None, None],
        };
        let others = [self.timer_deadline(), self.inbound.as_ref().map(|(_, end)| *end)];
        of_stage.into_iter().chain(others).flatten().min()
    }
}
