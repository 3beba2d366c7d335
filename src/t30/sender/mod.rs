//! Sending a document (T.30 figure 5-2a to c).

mod corrected;
mod plain;

use std::io;

use super::capabilities::{Bit, Offer, Terms};
use super::session::{Session, TRIES};
use super::signal::{After, Label, Role};
use super::timers::{T4, TRAINING_CHECK};
use super::{
    CallError, CallEvent, CallOptions, Family, Line, Outcome, PageFormat, PageSource, Signal,
    Speed, Training,
};
use crate::Page;
use crate::codec::{BitOrder, EncodeOptions};

/// Sends every page of `source` on a call that we dialled.
pub(crate) fn send(
    line: &mut dyn Line,
    settings: &CallOptions,
    source: &mut dyn PageSource,
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    let mut session = Session::new(line, Role::Caller, settings, progress);
    let result = session
        .await_offer()
        .and_then(|offer| Sender::new(&mut session, offer)?.send_document(source));
    session.disconnect(result.as_ref().err());
    session.into_outcome(result)
}

/// What the receiver made of a page.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Good,
    Poor,
    Rejected,
    /// It lost the page, gave up waiting, and went back to phase B.
    Abandoned,
}

impl Verdict {
    fn of(response: &Signal) -> Option<Self> {
        match response {
            Signal::Mcf => Some(Self::Good),
            Signal::Rtp => Some(Self::Poor),
            Signal::Rtn => Some(Self::Rejected),
            _ => None,
        }
    }
}

struct Sender<'s, 'a> {
    session: &'s mut Session<'a>,
    offer: Offer,
    speed: Speed,
    /// Whether the receiver expects a page next, rather than a training check.
    trained: bool,
    corrected: corrected::State,
}

impl<'s, 'a> Sender<'s, 'a> {
    fn new(session: &'s mut Session<'a>, offer: Offer) -> Result<Self, CallError> {
        let settings = session.settings;
        for (needed, bit, what) in [
            (true, Bit::Receives, "a fax: it only sends"),
            (settings.subaddress.is_some(), Bit::Subaddress, "a subaddress"),
            (settings.password.is_some(), Bit::Password, "a password"),
        ] {
            if needed && !offer.0.has(bit) {
                return Err(CallError::Unsupported(what));
            }
        }
        let mut sender = Self {
            session,
            offer,
            speed: Speed::SLOWEST,
            trained: false,
            corrected: corrected::State::new(settings),
        };
        sender.speed = sender
            .fastest_below(u32::MAX)
            .ok_or(CallError::Unsupported("any speed that we may use"))?;
        Ok(sender)
    }

    fn send_document(&mut self, source: &mut dyn PageSource) -> Result<(), CallError> {
        for index in 0..source.count() {
            let format = self.offer.nearest(source.format(index));
            let after = match index + 1 {
                next if next == source.count() => After::End,
                next if self.offer.nearest(source.format(next)) == format => After::NextPage,
                _ => After::NewTerms,
            };
            let page = source
                .page(index, format, self.offer.max_height(format))
                .map_err(CallError::Source)?;
            if page.width() != format.width {
                return Err(CallError::Source(io::Error::other("it is not of the width agreed")));
            }
            let verdict = self.deliver(index, &page, format, after)?;
            self.session.note_confirmed();
            // After RTN a receiver makes no new offer, but waits for our DCS.
            if after == After::NewTerms && verdict != Verdict::Rejected {
                self.offer = self.session.await_offer()?;
                self.trained = false;
            }
        }
        Ok(())
    }

    /// Sends a page until it counts as confirmed (phases C and D), and returns the last verdict.
    fn deliver(
        &mut self,
        index: usize,
        page: &Page,
        format: PageFormat,
        after: After,
    ) -> Result<Verdict, CallError> {
        for attempt in 0..TRIES {
            if !self.trained {
                self.train(format)?;
            }
            if attempt == 0 {
                self.session.tell(CallEvent::PageStarted { index });
            } else {
                self.session.report.pages_resent += 1;
                self.session.tell(CallEvent::PageResent { index });
            }
            let terms = self.terms(format);
            let mut options = EncodeOptions::new(terms.coding);
            options.bit_order = BitOrder::LsbFirst;
            let verdict = match terms.ecm {
                Some(frame_size) => self.send_corrected(page, &options, frame_size, after)?,
                None => self.send_plain(page, options, terms.row_time(), after)?,
            };
            self.trained = verdict == Verdict::Good;
            match verdict {
                Verdict::Good | Verdict::Poor => return Ok(verdict),
                Verdict::Rejected if self.session.settings.ignore_rtn => return Ok(verdict),
                Verdict::Rejected => {
                    self.slow_down();
                }
                Verdict::Abandoned if attempt + 1 == TRIES => return Err(CallError::LineTooPoor),
                Verdict::Abandoned => {}
            }
        }
        Err(CallError::PageRejected)
    }

    /// Trains at each speed in turn until the far end accepts one (phase B).
    fn train(&mut self, format: PageFormat) -> Result<(), CallError> {
        let mut silences = 0;
        loop {
            // Silence, CRP or another DIS says nothing about the speed, so it gets a second try.
            for _ in 0..2 {
                let response = self.try_training(format)?;
                silences = if response.is_some() { 0 } else { silences + 1 };
                match response {
                    Some(Signal::Cfr) => {
                        self.session.note_agreed(&self.terms(format));
                        return Ok(());
                    }
                    Some(Signal::Ftt) => break,
                    None if silences == TRIES => return Err(CallError::NoResponse("DCS")),
                    _ => {}
                }
            }
            if !self.slow_down() && silences < 2 {
                return Err(CallError::TrainingFailed);
            }
        }
    }

    fn try_training(&mut self, format: PageFormat) -> Result<Option<Signal>, CallError> {
        let settings = self.session.settings;
        let mut signals = Session::idents(&[
            (Label::Subaddress, settings.subaddress.as_ref()),
            (Label::Password, settings.password.as_ref()),
            (Label::Sender, Some(&settings.ident)),
        ]);
        let mut field = self.terms(format).to_field();
        field.set(Bit::Subaddress, settings.subaddress.is_some());
        field.set(Bit::Password, settings.password.is_some());
        signals.push(Signal::Dcs(field));
        let mut check = vec![0; 1 + self.speed.bytes_in(TRAINING_CHECK)];
        // A modem idles on ones, and some garble the first byte after them.
        check[0] = 0xFF;

        self.session.tell(CallEvent::Training { speed: self.speed.bit_rate });
        self.session.say(&signals)?;
        self.session.send_checked_data(self.speed.with(Training::Long), &check)?;
        self.session.await_signal(T4, |signal| {
            matches!(signal, Signal::Cfr | Signal::Ftt | Signal::Crp | Signal::Dis(_))
        })
    }

    fn terms(&self, format: PageFormat) -> Terms {
        self.offer.terms(self.session.settings, format, self.speed)
    }

    /// Moves to the next lower speed. Returns whether there is one.
    fn slow_down(&mut self) -> bool {
        let Some(lower) = self.fastest_below(self.speed.bit_rate) else { return false };
        self.session.report.v17_failed |=
            self.speed.family == Family::V17 && lower.family != Family::V17;
        self.speed = lower;
        true
    }

    fn fastest_below(&self, bit_rate: u32) -> Option<Speed> {
        Speed::FALLBACK.into_iter().find(|&speed| {
            speed.bit_rate < bit_rate
                && self.session.permits(speed)
                && self.session.line.can_send(speed)
                && self.offer.takes(speed)
        })
    }
}
