//! An account in use: dialling, and waiting for calls.

use std::sync::Arc;
use std::time::Duration;

use super::audio::Tone;
use super::call::{Call, GLANCE, Handle};
use super::error::SipError;
use super::media::Media;
use super::options::{Options, Role};
use super::parties::Parties;
use super::reactor::Reactor;
use super::registration::Aim;
use super::session::uri_user;
use super::stack::Stack;
use crate::Stop;

/// How long a call waits to learn our public address, from a server that may never tell.
const LONGEST_DISCOVERY: Duration = Duration::from_secs(1);
const LONGEST_RINGING: Duration = Duration::from_secs(300);

/// A SIP user agent for one account. Clones share it, and each can carry a call of its own.
///
/// When the last clone and the last call are dropped, it unregisters.
#[derive(Clone)]
pub struct Agent(Arc<Reactor>);

impl Agent {
    /// Finds the provider and opens our port. If it is to register, it waits until it has.
    pub fn start(options: Options, stop: &Stop) -> Result<Self, SipError> {
        let role = options.role;
        let reactor = Reactor::start(options, (role == Role::Registered).then_some(Aim::Bind))?;
        match role {
            Role::Registered => await_registrar(&reactor, stop)?,
            Role::Trunk => reactor.shared.act(|stack| stack.provider.discover_own_address()),
            Role::DialOnly => {}
        }
        Ok(Self(Arc::new(reactor)))
    }

    #[cfg(test)]
    pub(super) fn address(&self) -> std::net::SocketAddr {
        self.0.shared.peek(|stack| stack.provider.local)
    }

    /// Waits for a call. Any number of threads may, and each call goes to one of them.
    pub fn await_call(&self, within: Duration) -> Option<Incoming> {
        let (tag, parties) = self.0.shared.wait_for_ring(within, Stack::claim)?;
        Some(Incoming { handle: Handle { reactor: Arc::clone(&self.0), tag }, parties })
    }

    /// Whether [`await_call`](Self::await_call) would find a call at once.
    pub fn is_ringing(&self) -> bool {
        self.0.shared.peek(|stack| stack.is_ringing())
    }

    /// Calls `number` at the provider, plays CNG, and returns when T.38 has been agreed.
    pub fn dial(&self, number: &str, ring_for: Duration, cancel: &Stop) -> Result<Call, SipError> {
        let (number, media, shared) = (uri_user(number)?, bind_media(&self.0)?, &self.0.shared);
        if shared.peek(|stack| stack.provider.doubts_own_address()) {
            shared.act(|stack| stack.provider.discover_own_address());
            shared.wait(LONGEST_DISCOVERY, |stack| {
                (!stack.provider.doubts_own_address()).then_some(())
            });
        }
        if cancel.is_requested() {
            return Err(SipError::Stopped);
        }
        let tag =
            shared.act(|stack| stack.dial(number, media.ports(), ring_for.min(LONGEST_RINGING)));
        Call::switch(Handle { reactor: Arc::clone(&self.0), tag }, media, Tone::Cng, cancel)
    }
}

/// A call that is ringing. Dropping it tells the caller that we are not available.
pub struct Incoming {
    handle: Handle,
    parties: Parties,
}

impl Incoming {
    /// Who calls, and whom.
    pub fn parties(&self) -> &Parties {
        &self.parties
    }

    /// Answers, plays CED, and returns when T.38 has been agreed.
    pub fn answer(self, cancel: &Stop) -> Result<Call, SipError> {
        let media = bind_media(&self.handle.reactor)?;
        self.handle.act(|session, provider| session.answer(media.ports(), provider));
        Call::switch(self.handle, media, Tone::Ced, cancel)
    }
}

/// Asks the provider whether the account works, and returns what it has found out.
///
/// It makes no call and leaves any registration as it is, so it can run beside an agent.
pub fn probe(mut options: Options, stop: &Stop) -> Result<String, SipError> {
    options.listen.iter_mut().for_each(|address| address.set_port(0));
    options.max_calls = 0;
    let finding = if options.role == Role::Trunk { "answers" } else { "accepts the account" };
    let transport = options.transport().name();
    let reactor = Reactor::start(options, Some(Aim::Probe))?;
    await_registrar(&reactor, stop)?;
    Ok(reactor.shared.peek(|Stack { provider, .. }| {
        let server = provider.current;
        let (own, local) = (provider.own_address(server).ip(), provider.local_address(server).ip());
        let nat =
            if own == local { String::new() } else { format!(", and sees us behind NAT as {own}") };
        format!(
            "{server} {finding} over {transport}{nat}; only a call can show whether it has T.38"
        )
    }))
}

fn await_registrar(reactor: &Reactor, stop: &Stop) -> Result<(), SipError> {
    while !stop.is_requested() {
        let look = |stack: &mut Stack| stack.registration.as_mut()?.first_result.take();
        if let Some(result) = reactor.shared.wait(GLANCE, look) {
            return result;
        }
    }
    Err(SipError::Stopped)
}

fn bind_media(reactor: &Reactor) -> Result<Media, SipError> {
    let (local, range) =
        reactor.shared.peek(|stack| (stack.provider.local, stack.provider.options.media_ports));
    Media::bind(local.ip(), range).map_err(SipError::Media)
}
