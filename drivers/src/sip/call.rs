//! A call's media, on the thread of whoever holds the call: the tone in G.711, and then T.38.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::audio::{Detector, PACKET_TIME, Player, Tone};
use super::error::SipError;
use super::media::Media;
use super::provider::Provider;
use super::reactor::Reactor;
use super::sdp::{Format, Stream, T38Parameters};
use super::session::{Progress, Session, Tenure};
use super::stack::Stack;
use crate::Stop;

/// How soon a waiting thread sees a request to stop, or that its call has ended.
pub(super) const GLANCE: Duration = Duration::from_millis(250);
/// A tone makes up for a delay of this much, and not for a longer one.
const CATCH_UP: Duration = Duration::from_millis(100);
/// Time for the BYE to be sent four times.
const LONGEST_HANG_UP: Duration = Duration::from_secs(4);
/// Longer than any datagram that we ask for, or that crosses Ethernet whole.
const LONGEST_DATAGRAM: usize = 2048;

/// A hold on a call's signalling. Dropping it ends the call.
pub(super) struct Handle {
    pub reactor: Arc<Reactor>,
    pub tag: String,
}

impl Handle {
    pub fn act(&self, act: impl FnOnce(&mut Session, &mut Provider)) {
        self.reactor
            .shared
            .act(|stack| stack.session(&self.tag).map(|(call, provider)| act(call, provider)));
    }

    fn progress(&self, stack: &mut Stack) -> Result<Progress, SipError> {
        stack.session(&self.tag).ok_or(SipError::HungUp)?.0.progress()
    }

    /// Waits a moment if the call has not been answered yet.
    fn stream(&self) -> Result<Option<Stream>, SipError> {
        let look = |stack: &mut Stack| match self.progress(stack) {
            Ok(Progress::Unanswered) => None,
            Ok(Progress::Answered(stream)) => Some(Ok(stream)),
            Err(error) => Some(Err(error)),
        };
        self.reactor.shared.wait(GLANCE, look).unwrap_or(Ok(None))
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.act(|session, provider| {
            session.hang_up(provider);
            session.tenure = Tenure::Released;
        });
    }
}

/// A call that has switched to T.38. Dropping it hangs up, without waiting.
pub struct Call {
    handle: Handle,
    media: Media,
    parameters: T38Parameters,
    /// Until it has been told of.
    cancel: Option<Stop>,
    buffer: Vec<u8>,
}

impl Call {
    /// Plays `tone` from the moment that the call is answered until T.38 is agreed.
    pub(super) fn switch(
        handle: Handle,
        mut media: Media,
        tone: Tone,
        cancel: &Stop,
    ) -> Result<Self, SipError> {
        let (mut player, mut detector) = (Player::new(tone), Detector::default());
        let (mut buffer, mut due) = (vec![0; LONGEST_DATAGRAM], Instant::now());
        while !cancel.is_requested() {
            let Some(stream) = handle.stream()? else {
                std::thread::sleep(PACKET_TIME);
                continue;
            };
            let law = match stream.format {
                Format::Audio(law) => law,
                Format::Image(parameters) => {
                    media.image.follow(stream);
                    return Ok(Self {
                        handle,
                        media,
                        parameters,
                        cancel: Some(cancel.clone()),
                        buffer,
                    });
                }
            };
            media.audio.follow(stream);
            media.audio.send(&player.next_packet(law));
            due = if due.elapsed() > CATCH_UP { Instant::now() } else { due } + PACKET_TIME;
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            let heard = detector.heard;
            for _ in 0..16 {
                let length = media.audio.receive(&mut buffer, due).map_err(SipError::Media)?;
                let Some(length) = length else { break };
                detector.take_packet(&buffer[..length]);
            }
            if detector.heard != heard {
                handle.act(|session, provider| session.hear(detector.heard, provider.now));
            }
        }
        Err(SipError::Stopped)
    }

    /// What was agreed last.
    pub fn t38(&self) -> T38Parameters {
        self.parameters
    }

    fn follow(&mut self) -> Result<(), SipError> {
        let stream = self.handle.stream()?.ok_or(SipError::HungUp)?;
        if let Format::Image(parameters) = stream.format {
            self.parameters = parameters;
        }
        self.media.image.follow(stream);
        Ok(())
    }

    /// Sends a UDPTL datagram.
    pub fn send(&mut self, datagram: &[u8]) -> Result<(), SipError> {
        self.follow()?;
        self.media.image.send(datagram);
        Ok(())
    }

    /// The far end's next datagram, if one comes in time. What came before the call ended is given
    /// first. A request to stop is told once, so that the fax can still take its leave.
    pub fn receive(&mut self, within: Duration) -> Result<Option<&[u8]>, SipError> {
        let start = Instant::now();
        loop {
            if self.cancel.take_if(|cancel| cancel.is_requested()).is_some() {
                return Err(SipError::Stopped);
            }
            let (state, left) = (self.follow(), within.saturating_sub(start.elapsed()));
            let deadline =
                Instant::now() + if state.is_ok() { left.min(GLANCE) } else { Duration::ZERO };
            let length =
                self.media.image.receive(&mut self.buffer, deadline).map_err(SipError::Media)?;
            if let Some(length) = length {
                return Ok(Some(&self.buffer[..length]));
            } else if state.is_err() || left <= GLANCE {
                return state.map(|()| None);
            }
        }
    }

    /// Sends BYE, and waits a few seconds at most for its reply.
    pub fn hang_up(self) {
        let Handle { reactor, tag } = &self.handle;
        self.handle.act(Session::hang_up);
        let is_over = |stack: &mut Stack| stack.session(tag).is_none_or(|(call, _)| call.is_over());
        reactor.shared.wait(LONGEST_HANG_UP, |stack| is_over(stack).then_some(()));
    }
}
