//! Telling the registrar where we are, for as long as we take calls.

use std::time::{Duration, Instant};

use super::attempt::{Attempt, Verdict};
use super::error::SipError;
use super::message::Message;
use super::options::{Event, Role};
use super::provider::{ALLOW, Provider};
use super::transaction::Outcome;
use super::{header, random};

/// In seconds. It is short because a registrar that restarts may forget us without a word.
const EXPIRES: u32 = 120;
const FIRST_RETRY: Duration = Duration::from_secs(2);
const LONGEST_RETRY: Duration = Duration::from_secs(30);
/// Providers shut out an address that keeps giving a wrong password.
const RETRY_OF_PASSWORD: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Bind,
    Unbind,
    /// Only finds out whether the account works, and changes nothing.
    Probe,
}

pub(super) struct Registration {
    aim: Aim,
    call_id: String,
    cseq: u32,
    expires: u32,
    attempt: Option<Attempt>,
    due: Option<Instant>,
    retry: Duration,
    /// The Contact of the last request, and that which the registrar is believed to hold.
    offered: String,
    bound: Option<String>,
    has_been_bound: bool,
    /// How the very first attempt went, for whoever waits to know.
    pub first_result: Option<Result<(), SipError>>,
}

impl Registration {
    pub fn new(aim: Aim, now: Instant) -> Self {
        Self {
            aim,
            call_id: random::token() + &random::token(),
            cseq: 0,
            expires: EXPIRES,
            attempt: None,
            due: Some(now),
            retry: FIRST_RETRY,
            offered: String::new(),
            bound: None,
            has_been_bound: false,
            first_result: None,
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.due
    }

    pub fn tick(&mut self, provider: &mut Provider) {
        if self.due.take_if(|due| *due <= provider.now).is_some() {
            self.send(Attempt::anywhere(provider), provider);
        }
    }

    /// Renews soon, because the registrar may have lost us or our address has changed.
    pub fn doubt(&mut self, now: Instant) {
        if self.bound.is_some() {
            self.due = self.due.map(|due| due.min(now + Duration::from_secs(1)));
        }
    }

    pub fn is_bound_elsewhere(&self, provider: &Provider) -> bool {
        self.bound.as_ref().is_some_and(|bound| *bound != provider.contact(provider.current))
    }

    pub fn close(&mut self, provider: &mut Provider) {
        (self.aim, self.due, self.attempt) = (Aim::Unbind, None, None);
        if self.bound.is_some() {
            self.send(Attempt::to(provider.current), provider);
        }
    }

    fn send(&mut self, mut attempt: Attempt, provider: &mut Provider) {
        self.cseq += 1;
        self.offered = provider.contact(attempt.peer);
        let method = if provider.options.role == Role::Trunk { "OPTIONS" } else { "REGISTER" };
        let request = provider.account_request(method, &self.call_id, self.cseq);
        let request = match self.aim {
            Aim::Bind => {
                let outdated = self.bound.iter().filter(|&bound| *bound != self.offered);
                (request.with("Contact", &self.offered))
                    .with_each("Contact", outdated.map(|contact| format!("{contact};expires=0")))
                    .with("Expires", self.expires)
                    .with("Allow", ALLOW)
            }
            Aim::Unbind => request.with_each("Contact", &self.bound).with("Expires", 0),
            Aim::Probe => request,
        };
        attempt.send(request, provider);
        self.attempt = Some(attempt);
    }

    pub fn take_outcome(&mut self, outcome: &Outcome, provider: &mut Provider) {
        let Some(mut attempt) = self.attempt.take_if(|attempt| attempt.awaits(outcome)) else {
            return;
        };
        let result = match attempt.judge(outcome, provider) {
            Verdict::Again => return self.send(attempt, provider),
            Verdict::Accepted(response) => Ok(response),
            Verdict::Refused(response, status) => {
                match (status.code, response.number("Min-Expires")) {
                    (423, Some(least)) if least > self.expires => {
                        self.expires = least;
                        return self.send(attempt, provider);
                    }
                    (403, _) if attempt.has_signed() => Err(SipError::WrongPassword),
                    // A trunk that has no use for OPTIONS has at least not turned us away.
                    (404 | 405 | 484 | 501, _) if response.method == "OPTIONS" => Ok(response),
                    _ => Err(SipError::of_account(status)),
                }
            }
            Verdict::Failed(error) => Err(error),
        };
        if result.is_ok() {
            provider.current = attempt.peer;
        }
        match (self.aim, result) {
            (Aim::Bind, Ok(response)) => self.succeed(response, provider),
            (Aim::Bind, Err(error)) if self.has_been_bound => self.fail(&error, provider),
            (_, result) => self.first_result = Some(result.map(drop)),
        }
    }

    fn succeed(&mut self, response: &Message, provider: &Provider) {
        if !std::mem::replace(&mut self.has_been_bound, true) {
            self.first_result = Some(Ok(()));
        }
        if self.bound.replace(self.offered.clone()).is_none() {
            provider.options.tell(Event::Registered);
        }
        let half = Duration::from_secs(self.granted(response).into()) / 2;
        (self.due, self.retry) = (Some(provider.now + half.max(FIRST_RETRY)), FIRST_RETRY);
        if self.is_bound_elsewhere(provider) {
            self.doubt(provider.now);
        }
    }

    /// A registrar may shorten the time. It lists other devices too, and may rewrite our Contact.
    fn granted(&self, response: &Message) -> u32 {
        let address = |contact| header::socket_address(header::name_and_uri(contact).1);
        let expires = |contact| header::parameter(contact, "expires")?.parse().ok();
        let own =
            response.list("Contact").find(|&contact| address(contact) == address(&self.offered));
        (own.and_then(expires).or_else(|| response.number("Expires")))
            .or_else(|| response.list("Contact").filter_map(expires).min())
            .map_or(self.expires, |granted| granted.min(self.expires))
    }

    fn fail(&mut self, error: &SipError, provider: &Provider) {
        if self.bound.take().is_some() {
            provider.options.tell(Event::Unregistered(error));
        }
        let is_password = matches!(error, SipError::WrongPassword | SipError::NoPassword);
        self.due = Some(provider.now + if is_password { RETRY_OF_PASSWORD } else { self.retry });
        self.retry = LONGEST_RETRY.min(self.retry * 2);
    }
}
