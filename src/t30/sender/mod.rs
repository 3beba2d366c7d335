//! Sending a document (T.30 figure 5-2a to c).

mod ecm;
mod non_ecm;

use std::io;

use super::capabilities::{Bit, Dcs, Dis};
use super::fcf::{Fcf, Role};
use super::session::{Session, TRIES};
use super::signal::PostPage;
use super::timers::T4;
use super::{
    CallError, CallEvent, CallOptions, Family, Line, Outcome, PageFormat, PageSource, Signal, Speed,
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
    let result =
        session.await_dis().and_then(|dis| Sender::new(&mut session, dis)?.send_document(source));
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
    /// It heard nothing of the page, and still waits for it.
    Missed,
}

impl Verdict {
    fn of(response: &Signal, post_page: Option<PostPage>) -> Option<Self> {
        match response {
            Signal::Mcf => Some(Self::Good),
            Signal::Rtp => Some(Self::Poor),
            Signal::Rtn => Some(Self::Rejected),
            // These three have no place in phase D, but machines use them.
            Signal::Cfr => Some(Self::Missed),
            Signal::Ftt => Some(Self::Abandoned),
            // After EOM, a DIS may as well follow an MCF that we missed.
            Signal::Dis(_) if post_page != Some(PostPage::Eom) => Some(Self::Abandoned),
            _ => None,
        }
    }
}

struct Sender<'s, 'a> {
    session: &'s mut Session<'a>,
    dis: Dis,
    speed: Speed,
    /// Whether the receiver expects a page next, rather than a training check.
    trained: bool,
    ecm: ecm::State,
}

impl<'s, 'a> Sender<'s, 'a> {
    fn new(session: &'s mut Session<'a>, dis: Dis) -> Result<Self, CallError> {
        let settings = session.settings;
        for (needed, bit, what) in [
            (true, Bit::Receives, "a fax: it only sends"),
            (settings.subaddress.is_some(), Bit::Subaddress, "a subaddress"),
            (settings.password.is_some(), Bit::Password, "a password"),
        ] {
            if needed && !dis.0.has(bit) {
                return Err(CallError::Unsupported(what));
            }
        }
        let mut sender = Self {
            session,
            dis,
            speed: Speed::SLOWEST,
            trained: false,
            ecm: ecm::State::new(settings),
        };
        sender.speed = sender
            .fastest_below(u32::MAX)
            .ok_or(CallError::Unsupported("any speed that we may use"))?;
        Ok(sender)
    }

    fn send_document(&mut self, source: &mut dyn PageSource) -> Result<(), CallError> {
        for index in 0..source.count() {
            let format = self.dis.nearest(source.format(index));
            let post_page = match index + 1 {
                next if next == source.count() => PostPage::Eop,
                next if self.dis.nearest(source.format(next)) == format => PostPage::Mps,
                _ => PostPage::Eom,
            };
            let page = source
                .page(index, format, self.dis.max_height(format))
                .map_err(CallError::Source)?;
            if page.width() != format.width {
                return Err(CallError::Source(io::Error::other("it is not of the width agreed")));
            }
            let verdict = self.deliver(index, &page, format, post_page)?;
            self.session.note_confirmed();
            // After RTN a receiver sends no new DIS, but waits for our DCS.
            if post_page == PostPage::Eom && verdict != Verdict::Rejected {
                self.dis = self.session.await_dis()?;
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
        post_page: PostPage,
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
            let dcs = self.dcs(format);
            let mut options = EncodeOptions::new(dcs.coding);
            options.bit_order = BitOrder::LsbFirst;
            let verdict = match dcs.ecm {
                Some(frame_size) => self.send_ecm(page, &options, frame_size, post_page)?,
                None => self.send_non_ecm(page, options, dcs.min_scan_time(), post_page)?,
            };
            self.trained = matches!(verdict, Verdict::Good | Verdict::Missed);
            match verdict {
                Verdict::Good | Verdict::Poor => return Ok(verdict),
                Verdict::Rejected if self.session.settings.ignore_rtn => {
                    self.session.report.pages_rejected += 1;
                    return Ok(verdict);
                }
                Verdict::Rejected => {
                    self.slow_down();
                }
                _ if attempt + 1 == TRIES => return Err(CallError::LineTooPoor),
                Verdict::Abandoned | Verdict::Missed => {}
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
                self.heed_new_dis(format);
                let response = self.try_training(format);
                // Some receivers hang up on a V.17 that they cannot manage, and would again.
                let is_over = matches!(response, Err(CallError::Disconnected | CallError::HungUp));
                self.session.report.v17_failed |= is_over && self.speed.family == Family::V17;
                let response = response?;
                silences = if response.is_some() { 0 } else { silences + 1 };
                match response {
                    Some(Signal::Cfr) => {
                        self.session.note_agreed(&self.dcs(format));
                        return Ok(());
                    }
                    Some(Signal::Ftt | Signal::Rtn) => break,
                    None if silences == TRIES => return Err(CallError::NoResponse("DCS")),
                    _ => {}
                }
            }
            if !self.slow_down() && silences < 2 {
                return Err(CallError::TrainingFailed);
            }
        }
    }

    /// A receiver that is in trouble may take back ECM or a speed. The page is drawn by now, so
    /// it cannot take back its format.
    fn heed_new_dis(&mut self, format: PageFormat) {
        let Some(dis) = self.session.new_dis.take() else { return };
        if dis.0.has(Bit::Receives) && dis.nearest(format) == format {
            self.dis = dis;
            self.speed = self.fastest_below(self.speed.bit_rate + 1).unwrap_or(self.speed);
        }
    }

    fn try_training(&mut self, format: PageFormat) -> Result<Option<Signal>, CallError> {
        let settings = self.session.settings;
        let mut signals = Session::idents(&[
            (Fcf::Sub, settings.subaddress.as_ref()),
            (Fcf::Sid, settings.password.as_ref()),
            (Fcf::Tsi, Some(&settings.ident)),
        ]);
        let mut fif = self.dcs(format).to_fif();
        fif.set(Bit::Subaddress, settings.subaddress.is_some());
        fif.set(Bit::Password, settings.password.is_some());
        signals.push(Signal::Dcs(fif));

        self.session.tell(CallEvent::Training { speed: self.speed.bit_rate });
        self.session.say(&signals)?;
        self.session.take_turn()?.send_tcf(self.speed)?;
        self.session.await_signal(T4, |signal| {
            matches!(signal, Signal::Cfr | Signal::Ftt | Signal::Rtn | Signal::Crp | Signal::Dis(_))
        })
    }

    fn dcs(&self, format: PageFormat) -> Dcs {
        self.dis.choose(self.session.settings, format, self.speed)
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
                && self.dis.takes(speed)
        })
    }
}
