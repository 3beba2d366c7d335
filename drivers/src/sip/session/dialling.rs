//! A call of ours, until it is answered.

use std::time::Instant;

use crate::sip::attempt::{Attempt, Verdict};
use crate::sip::dialog::Dialog;
use crate::sip::error::SipError;
use crate::sip::message::Message;
use crate::sip::provider::{ALLOW, Provider};
use crate::sip::random;
use crate::sip::sdp::{Negotiation, Ports};
use crate::sip::transaction::Outcome;

pub(super) struct Dialling {
    /// As it stands in a URI.
    number: String,
    tag: String,
    call_id: String,
    cseq: u32,
    attempt: Attempt,
    pub negotiation: Negotiation,
    /// The shortest session timer that a proxy has said it takes.
    min_se: Option<u32>,
    /// The last provisional response with an answer in it, which the 2xx need not repeat.
    pub early: Option<Message>,
    pub gives_up_at: Instant,
}

impl Dialling {
    pub fn start(
        number: String,
        tag: &str,
        ports: Ports,
        until: Instant,
        provider: &mut Provider,
    ) -> Self {
        let mut dialling = Self {
            number,
            tag: tag.into(),
            call_id: random::token() + &random::token(),
            cseq: 0,
            attempt: Attempt::anywhere(provider),
            negotiation: Negotiation::new(ports),
            min_se: None,
            early: None,
            gives_up_at: until,
        };
        dialling.invite(provider);
        dialling
    }

    fn invite(&mut self, provider: &mut Provider) {
        self.cseq += 1;
        let (account, peer) = (&provider.options.account, self.attempt.peer);
        let invite =
            Message::request("INVITE", &provider.request_uri(Some(&self.number)), self.cseq)
                .with_each("Route", provider.outbound_route())
                .with("From", format!("<{}>;tag={}", account.uri_of(&account.user), self.tag))
                .with("To", format!("<{}>", account.uri_of(&self.number)))
                .with("Call-ID", &self.call_id)
                .with("Contact", provider.contact(peer))
                .with("Allow", ALLOW)
                .with("Supported", "timer")
                .with_each("Session-Expires", self.min_se)
                .with_each("Min-SE", self.min_se)
                .with_sdp(Some(self.negotiation.describe(provider.own_address(peer).ip())));
        self.attempt.send(invite, provider);
    }

    pub fn awaits(&self, outcome: &Outcome) -> bool {
        self.attempt.awaits(outcome)
    }

    /// Gives the dialog and the 2xx once the call is answered.
    pub fn take_outcome<'a>(
        &mut self,
        outcome: &'a Outcome,
        provider: &mut Provider,
    ) -> Result<Option<(Dialog, &'a Message)>, SipError> {
        match self.attempt.judge(outcome, provider) {
            Verdict::Again => {}
            Verdict::Accepted(response) => {
                let dialog = Dialog::as_caller(&outcome.request, response, outcome.peer);
                dialog.acknowledge(&outcome.request, provider);
                return Ok(Some((dialog, response)));
            }
            Verdict::Refused(response, status) => match response.number("Min-SE") {
                least if status.code == 422 && least > self.min_se && self.cseq < 10 => {
                    self.min_se = least
                }
                _ => return Err(SipError::of_call(status)),
            },
            Verdict::Failed(error) => return Err(error),
        }
        self.invite(provider);
        Ok(None)
    }

    pub fn cancel(&self, provider: &mut Provider) {
        provider.transactions.cancel(&self.attempt.branch, provider.now);
    }
}

/// The number as the user of a URI.
pub(in crate::sip) fn uri_user(number: &str) -> Result<String, SipError> {
    let digits = number.replace([' ', '-', '.', '(', ')'], "");
    let rest = digits.strip_prefix('+').unwrap_or(&digits);
    match (1..=64).contains(&rest.len())
        && rest.bytes().all(|c| matches!(c, b'0'..=b'9' | b'*' | b'#'))
    {
        true => Ok(digits.replace('#', "%23")),
        false => Err(SipError::BadNumber(number.into())),
    }
}
