//! All of an account's signalling: who gets in, and which part of us a message is for.
//!
//! Bytes and the time go in, and [`Output`](super::transaction::Output)s come out.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use super::address::Transport;
use super::dialog::Dialog;
use super::keepalive::Keepalive;
use super::message::{self, Message};
use super::options::{Event, Role};
use super::parties::Parties;
use super::provider::{ALLOW, Provider};
use super::registration::Registration;
use super::sdp::{Description, Ports};
use super::session::{Session, Tenure};
use super::transaction::{self, LIFETIME, Outcome};
use super::{header, random};

const BETWEEN_STRANGERS: Duration = Duration::from_secs(60);

pub(super) struct Stack {
    pub provider: Provider,
    pub registration: Option<Registration>,
    keepalive: Keepalive,
    sessions: Vec<Session>,
    last_stranger: Option<Instant>,
}

impl Stack {
    pub fn new(provider: Provider, registration: Option<Registration>) -> Self {
        let keepalive = Keepalive::default();
        Self { provider, registration, keepalive, sessions: Vec::new(), last_stranger: None }
    }

    /// Returns the call's tag.
    pub fn dial(&mut self, number: String, ports: Ports, ring_for: Duration) -> String {
        let session = Session::dial(number, ports, ring_for, &mut self.provider);
        let tag = session.tag.clone();
        self.sessions.push(session);
        tag
    }

    pub fn is_ringing(&self) -> bool {
        self.sessions.iter().any(is_waiting)
    }

    /// Takes the call that has rung longest.
    pub fn claim(&mut self) -> Option<(String, Parties)> {
        let session = self.sessions.iter_mut().find(|session| is_waiting(session))?;
        session.tenure = Tenure::Held;
        let parties = Parties::of(session.invite()?, &self.provider.options.account.user);
        Some((session.tag.clone(), parties))
    }

    pub fn session(&mut self, tag: &str) -> Option<(&mut Session, &mut Provider)> {
        Some((self.sessions.iter_mut().find(|session| session.tag == tag)?, &mut self.provider))
    }

    /// Ends every call, and the registration.
    pub fn close(&mut self) {
        self.sessions.iter_mut().for_each(|session| session.hang_up(&mut self.provider));
        self.registration
            .iter_mut()
            .for_each(|registration| registration.close(&mut self.provider));
        self.provider.options.role = Role::DialOnly;
    }

    pub fn is_busy(&self) -> bool {
        self.provider.transactions.is_busy() || !self.sessions.iter().all(Session::is_over)
    }

    pub fn note_stranger(&mut self, address: IpAddr) {
        let now = self.provider.now;
        if self.last_stranger.is_none_or(|last| now >= last + BETWEEN_STRANGERS) {
            self.last_stranger = Some(now);
            self.provider.options.tell(Event::Stranger(address));
        }
    }

    pub fn trace(&self, verb: &str, peer: SocketAddr, bytes: &[u8]) {
        let options = &self.provider.options;
        if options.observer.is_some() {
            for (index, line) in message::redacted_lines(bytes).iter().enumerate() {
                let line = if index == 0 {
                    format!("SIP {verb} {peer}: {line}")
                } else {
                    format!("    {line}")
                };
                options.tell(Event::Trace(&line));
            }
        }
    }

    /// What a stranger sends is not even parsed, and gets no reply that a scanner could find us by.
    pub fn take(&mut self, bytes: &[u8], source: SocketAddr) {
        let is_provider = self.provider.has_address(source.ip());
        if !is_provider && !self.sessions.iter().any(|s| s.talks_to(source.ip(), &self.provider)) {
            if bytes.starts_with(b"INVITE ") {
                self.note_stranger(source.ip());
            }
            return;
        }
        let Some(mut message) = Message::parse(bytes) else { return };
        self.trace("from", source, bytes);
        if message.status().is_some() {
            self.take_response(message, source);
        } else if is_provider || message.tag("To").is_some() {
            let peer = self.note_source(&mut message, source);
            self.take_request(message, peer);
        }
    }

    /// Writes in the Via where the request came from, and returns where responses go.
    fn note_source(&self, request: &mut Message, source: SocketAddr) -> SocketAddr {
        let via = request.via();
        let has_rport = header::parameter(via, "rport").is_some();
        let keeps_port = has_rport || self.provider.options.transport() != Transport::Udp;
        let port = if keeps_port { source.port() } else { header::via_port(via).unwrap_or(5060) };
        let is_note =
            |part: &str| ["rport", "received"].contains(&part.split('=').next().unwrap_or(""));
        let mut parts: Vec<_> =
            header::split(via, ';').filter(|p| !is_note(p)).map(String::from).collect();
        parts.push(format!("received={}", source.ip()));
        parts.extend(has_rport.then(|| format!("rport={port}")));
        request.set_via(&parts.join(";"));
        SocketAddr::new(source.ip(), port)
    }

    fn take_request(&mut self, request: Message, peer: SocketAddr) {
        let provider = &mut self.provider;
        let method = request.method.as_str();
        if method == "ACK" {
            provider.transactions.settle(&request, request.cseq);
        } else if provider.transactions.answer_repeat(&request, peer) {
            return;
        }
        let unsupported: Vec<_> = request.list("Require").filter(|&name| name != "timer").collect();
        let session = self.sessions.iter_mut().find(|s| Some(&s.tag[..]) == request.tag("To"));
        let reply = |code| request.response(code, &random::token());
        let response = match (method, session) {
            ("CANCEL", _) => return self.take_cancel(&request, peer),
            ("ACK", None) => return,
            ("INVITE" | "UPDATE", _) if !unsupported.is_empty() => {
                reply(420).with("Unsupported", unsupported.join(", "))
            }
            ("ACK" | "BYE" | "INVITE" | "UPDATE", Some(session)) => {
                return session.take_request(request.clone(), peer, provider);
            }
            (_, None) if request.tag("To").is_some() => reply(481),
            ("INVITE", None) => return self.take_call(request.clone(), peer),
            ("BYE" | "UPDATE", None) => reply(481),
            ("OPTIONS", _) => reply(200).with("Allow", ALLOW).with("Accept", "application/sdp"),
            // REFER among them, by which the far end would have us dial.
            _ => reply(405).with("Allow", ALLOW),
        };
        provider.respond(response, peer);
    }

    fn take_cancel(&mut self, cancel: &Message, peer: SocketAddr) {
        let is_its = |invite| transaction::are_related(invite, cancel);
        let ringing = self.sessions.iter().find(|session| session.invite().is_some_and(is_its));
        let tag = ringing.map_or_else(random::token, |session| session.tag.clone());
        self.provider.respond(cancel.response(200, &tag), peer);
        self.sessions
            .iter_mut()
            .for_each(|session| session.take_cancel(cancel, &mut self.provider));
    }

    fn take_call(&mut self, invite: Message, peer: SocketAddr) {
        let options = &self.provider.options;
        let calls = self.sessions.iter().filter(|session| session.takes_a_line()).count();
        let is_usable =
            |sdp| Description::parse(sdp, peer.ip()).is_some_and(|d| d.stream().is_some());
        let code = if options.role == Role::DialOnly {
            480
        } else if self.sessions.iter().any(|session| session.was_begun_by(&invite)) {
            482
        } else if calls >= options.max_calls {
            486
        } else if !invite.sdp().is_none_or(is_usable) {
            488
        } else {
            return self.sessions.push(Session::ring(invite, peer, &mut self.provider));
        };
        self.provider.respond(invite.response(code, &random::token()), peer);
    }

    fn take_response(&mut self, response: Message, source: SocketAddr) {
        if !self.provider.transactions.expects(&response) {
            return;
        }
        self.provider.learn(&response, source);
        if let Some((session, _)) = response.tag("From").and_then(|tag| self.session(tag))
            && response.code() < 200
        {
            session.take_provisional(&response);
        }
        if let Some(outcome) = self.provider.transactions.take_response(response, self.provider.now)
        {
            self.take_outcome(&outcome);
        }
    }

    fn take_outcome(&mut self, outcome: &Outcome) {
        let provider = &mut self.provider;
        let has_failed = self.keepalive.shows_failure(outcome, provider);
        if let Some(registration) = &mut self.registration {
            registration.take_outcome(outcome, provider);
            if has_failed || registration.is_bound_elsewhere(provider) {
                registration.doubt(provider.now);
            }
        }
        let Outcome { request, peer, result } = outcome;
        let session = self.sessions.iter_mut().find(|s| Some(&s.tag[..]) == request.tag("From"));
        let was_awaited = session.is_some_and(|session| session.take_outcome(outcome, provider));
        let accepted = result.as_ref().ok().filter(|r| r.method == "INVITE" && r.code() < 300);
        let is_new_call = request.tag("To").is_none();
        match accepted {
            Some(_) if was_awaited && is_new_call && self.registration.is_none() => {
                provider.current = *peer
            }
            // The answer has crossed our CANCEL or BYE, or is a second one to a forked call.
            Some(response) if !was_awaited => {
                let mut dialog = Dialog::as_caller(request, response, *peer);
                dialog.acknowledge(request, provider);
                if is_new_call {
                    provider.request(dialog.request("BYE"), dialog.next_hop(provider), LIFETIME);
                }
            }
            _ => {}
        }
    }

    /// Nothing can be sent to `peer`, or the connection to it has ended.
    pub fn lose(&mut self, peer: SocketAddr, cause: &str) {
        let provider = &mut self.provider;
        provider.options.tell(Event::Trace(&format!("SIP lost {peer}: {cause}")));
        provider.forget(peer);
        self.sessions.iter_mut().for_each(|session| session.lose_connection(peer, provider));
        if let Some(registration) = self.registration.as_mut().filter(|_| peer == provider.current)
        {
            registration.doubt(provider.now);
        }
        for outcome in provider.transactions.lose(peer, cause, provider.now) {
            self.take_outcome(&outcome);
        }
    }

    /// Does what is due. It must follow everything else that is done to the stack.
    pub fn tick(&mut self) {
        for outcome in self.provider.transactions.tick(self.provider.now) {
            self.take_outcome(&outcome);
        }
        let provider = &mut self.provider;
        self.registration.iter_mut().for_each(|registration| registration.tick(provider));
        self.sessions.iter_mut().for_each(|session| session.tick(provider));
        self.sessions.retain(|session| session.tenure == Tenure::Held || !session.is_over());
        let is_reachable = provider.options.role != Role::DialOnly || !self.sessions.is_empty();
        self.keepalive.tick(is_reachable, provider);
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        let registration = self.registration.as_ref().and_then(Registration::next_deadline);
        let own = [self.provider.transactions.next_deadline(), self.keepalive.due, registration];
        self.sessions.iter().map(Session::next_deadline).chain(own).flatten().min()
    }
}

fn is_waiting(session: &Session) -> bool {
    session.tenure == Tenure::Unclaimed && session.invite().is_some()
}
