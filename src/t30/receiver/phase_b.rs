//! Making our offer, and judging the sender's training check (phase B).

use std::time::Duration;

use super::{Due, Receiver};
use crate::t30::capabilities::{Bit, Field, Offer, Terms};
use crate::t30::session::{Arrival, Heard, Session};
use crate::t30::signal::Label;
use crate::t30::timers::{T1, T4, TRAINING_CHECK};
use crate::t30::{CallError, CallEvent, Signal, Speed, Training};

/// The longest training is over in half of this, and an FTT after it still reaches the sender in T4.
const CHECK_BEGINS: Duration = Duration::from_secs(3);
/// The unbroken zeros that make a training check good. Junk at either end is normal.
const GOOD_ZEROS: Duration = Duration::from_secs(1);
const SETTLE: Duration = Duration::from_millis(10);

impl Receiver<'_> {
    fn offer(&self) -> Field {
        let speeds: Vec<_> =
            Speed::FALLBACK.into_iter().filter(|&speed| self.takes(speed)).collect();
        Offer::ours(self.session.settings, &speeds).0
    }

    fn takes(&self, speed: Speed) -> bool {
        self.session.permits(speed) && self.session.line.can_receive(speed)
    }

    /// What we say on answering.
    pub(super) fn invitation(&self) -> Vec<Signal> {
        let mut signals = Session::idents(&[(Label::Answerer, Some(&self.session.settings.ident))]);
        signals.push(Signal::Dis(self.offer()));
        signals
    }

    /// Hears the answerer's offer, and makes up our request for its document.
    pub(super) fn poll_request(&mut self) -> Result<Vec<Signal>, CallError> {
        let Offer(theirs) = self.session.await_offer()?;
        let settings = self.session.settings;
        if !theirs.has(Bit::HasDocument) {
            return Err(CallError::NothingToPoll);
        } else if settings.subaddress.is_some() && !theirs.has(Bit::PollAddress) {
            return Err(CallError::Unsupported("a subaddress for polling"));
        }
        let mut signals = Session::idents(&[
            (Label::PollAddress, settings.subaddress.as_ref()),
            (Label::PollPassword, settings.password.as_ref()),
            (Label::Poller, Some(&settings.ident)),
        ]);
        // In a DTC these bits say that the frame was sent, not that it is understood.
        let mut ours = self.offer();
        ours.set(Bit::PollAddress, settings.subaddress.is_some());
        ours.set(Bit::Password, settings.password.is_some());
        signals.push(Signal::Dtc(ours));
        Ok(signals)
    }

    /// Repeats our offer until a command comes or T1 runs out.
    pub(super) fn announce(&mut self, offer: &[Signal]) -> Result<Signal, CallError> {
        let deadline = self.session.now() + T1;
        while self.session.now() < deadline {
            self.session.say(offer)?;
            match self.session.listen(self.session.now() + T4)? {
                Heard::Signal(Signal::Dis(_) | Signal::Crp) | Heard::Garbled | Heard::Nothing => {}
                Heard::Signal(command) => return Ok(command),
            }
        }
        Err(if self.terms.is_some() { CallError::SenderSilent } else { CallError::NotAFax })
    }

    /// Takes the terms of a DCS, and says whether the training check after it came through.
    pub(super) fn check_training(&mut self, field: &Field) -> Result<Due, CallError> {
        let terms = Terms::read(field)?;
        // Some modems report DCS while its carrier is still up and need a pause here, and others
        // miss the check if they are given one. So the pause is tried only after a miss.
        let pause = std::mem::take(&mut self.missed_check);
        if pause {
            self.session.line.stay_silent(SETTLE)?;
        }
        let limit = terms.speed.bytes_in(TRAINING_CHECK * 4);
        let check =
            match self.session.await_data(terms.speed.with(Training::Long), CHECK_BEGINS, limit)? {
                Arrival::Data(check) => check,
                Arrival::Signal(signal) => return Ok(Due::Obey(signal)),
                Arrival::Nothing => {
                    self.missed_check = !pause;
                    Vec::new()
                }
            };
        // Only now is there time for anything else.
        self.session.note_connected();
        self.session.tell(CallEvent::Training { speed: terms.speed.bit_rate });
        self.abandon_page()?;

        let zeros = check.split(|&byte| byte != 0).map(<[u8]>::len).max().unwrap_or(0);
        if zeros < terms.speed.bytes_in(GOOD_ZEROS) || !self.takes(terms.speed) {
            self.session.say(&[Signal::Ftt])?;
            return Ok(Due::Command);
        }
        self.terms = Some(terms);
        self.session.note_agreed(&terms);
        self.session.say(&[Signal::Cfr])?;
        Ok(Due::Page(Training::Short))
    }
}
