//! Sending our DIS, and judging the sender's training check (phase B).

use std::time::Duration;

use super::response::Response;
use super::{Due, Receiver};
use crate::t30::capabilities::{Bit, Dcs, Dis, Fif};
use crate::t30::fcf::Fcf;
use crate::t30::session::{Arrival, Heard, Session};
use crate::t30::timers::{LULL, T1, T2, T4, TCF_TIME};
use crate::t30::{CallError, CallEvent, Line, Signal, Speed, Tcf, Training};

/// The longest training is over in half of this, and an FTT after it still reaches the sender in T4.
const TCF_BEGINS: Duration = Duration::from_secs(3);
/// The unbroken zeros that make a training check good. Junk at either end is normal.
const GOOD_ZEROS: Duration = Duration::from_secs(1);
/// The waits between our DIS frames. They differ, so that we do not keep talking over a sender that
/// repeats its DCS at the same pace.
const DIS_WAITS: [Duration; 2] = [T4, Duration::from_millis(4700)];

impl Receiver<'_> {
    fn our_dis(&self) -> Fif {
        let speeds: Vec<_> =
            Speed::FALLBACK.into_iter().filter(|&speed| self.takes(speed)).collect();
        Dis::ours(self.session.settings, &speeds).0
    }

    fn takes(&self, speed: Speed) -> bool {
        self.session.permits(speed) && self.session.line.can_receive(speed)
    }

    /// What we say on answering.
    pub(super) fn invitation(&self) -> Vec<Signal> {
        let mut signals = Session::idents(&[(Fcf::Csi, Some(&self.session.settings.ident))]);
        signals.push(Signal::Dis(self.our_dis()));
        signals
    }

    /// Hears the answerer's DIS, and makes up our request for its document.
    pub(super) fn poll_request(&mut self) -> Result<Vec<Signal>, CallError> {
        let Dis(theirs) = self.session.await_dis()?;
        let settings = self.session.settings;
        if !theirs.has(Bit::HasDocument) {
            return Err(CallError::NothingToPoll);
        } else if settings.subaddress.is_some() && !theirs.has(Bit::PollAddress) {
            return Err(CallError::Unsupported("a subaddress for polling"));
        }
        let mut signals = Session::idents(&[
            (Fcf::Sep, settings.subaddress.as_ref()),
            (Fcf::Pwd, settings.password.as_ref()),
            (Fcf::Cig, Some(&settings.ident)),
        ]);
        // In a DTC these bits say that the frame was sent, not that it is understood.
        let mut ours = self.our_dis();
        ours.set(Bit::PollAddress, settings.subaddress.is_some());
        ours.set(Bit::Password, settings.password.is_some());
        signals.push(Signal::Dtc(ours));
        Ok(signals)
    }

    /// Repeats our DIS or DTC until a command comes or T1 runs out.
    pub(super) fn announce(&mut self, invitation: &[Signal]) -> Result<Signal, CallError> {
        let deadline = self.session.now() + T1;
        for wait in DIS_WAITS.into_iter().cycle() {
            if self.session.now() >= deadline {
                break;
            }
            self.session.say(invitation)?;
            match self.session.listen(self.session.now() + wait)? {
                Heard::Signal(command @ (Signal::Dcs(_) | Signal::Dtc(_) | Signal::Dcn)) => {
                    return Ok(command);
                }
                Heard::Signal(Signal::Dis(_) | Signal::Crp) => {}
                // After EOM, the sender may still be asking about its last page.
                Heard::Signal(command) if self.dcs.is_some() => return Ok(command),
                _ => {}
            }
        }
        Err(if self.dcs.is_some() { CallError::SenderSilent } else { CallError::NotAFax })
    }

    /// Takes a DCS, and says whether the training check after it came through.
    pub(super) fn check_training(&mut self, fif: Fif) -> Result<Due, CallError> {
        let Some(dcs) = Dcs::parse(&fif, self.allows_ecm)? else {
            // The next speed that the sender tries may be one that we know.
            self.session.line.await_silence(LULL, T2)?;
            self.abandon_page()?;
            return self.respond(Response::Ftt, Due::Command);
        };
        let listen = |line: &mut dyn Line, left| line.await_tcf(dcs.speed, left);
        let tcf = match self.session.await_data(TCF_BEGINS, listen)? {
            Arrival::Data(tcf) => tcf,
            Arrival::Signal(signal) => return Ok(Due::Obey(signal)),
            Arrival::Nothing => Tcf::default(),
        };
        // Only now is there time for anything else.
        self.session.note_connected();
        self.keeper.check_sender(&self.session.report)?;
        self.session.tell(CallEvent::Training { speed: dcs.speed.bit_rate });
        self.abandon_page()?;

        // ECM mends a click a second, and at a lower speed each would only cost more.
        let has_only_clicks = tcf.longest_zeros >= GOOD_ZEROS / 2 && tcf.zeros >= TCF_TIME * 9 / 10;
        let is_good = tcf.longest_zeros >= GOOD_ZEROS || (dcs.ecm.is_some() && has_only_clicks);
        if !is_good || !self.takes(dcs.speed) {
            return self.respond(Response::Ftt, Due::Command);
        }
        (self.dcs, self.dcs_fif) = (Some(dcs), fif);
        self.session.note_agreed(&dcs);
        self.respond(Response::Cfr, Due::Page(Training::Short))
    }
}
