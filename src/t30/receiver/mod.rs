//! Receiving a document (T.30 figure 5-2d to f).
//!
//! The sender leads, so the receiver is one loop: obey a command, then wait for whatever that makes
//! due. Any command may come at any time, since the sender may have missed our last response.

mod decoding;
mod ecm;
mod fingerprint;
mod keeper;
mod limits;
mod non_ecm;
mod phase_b;
mod response;

use std::convert::Infallible;
use std::time::Duration;

use super::capabilities::{Dcs, Fif};
use super::fcf::Role;
use super::session::{Arrival, Heard, Session};
use super::signal::PostPage;
use super::timers::{LULL, T2};
use super::{
    CallError, CallEvent, CallOptions, Line, Outcome, PageStore, ReceivedPage, Signal, Training,
};
use crate::codec::Decoded;
use keeper::Keeper;
use response::LastResponse;

/// A carrier that ends this soon, before its page does, is a click or a false start.
const BLIP: Duration = Duration::from_millis(500);
/// How many of those are passed over, and the page awaited again.
const BLIPS: usize = 3;
/// Long enough for a page to begin, and short enough to catch the flags of a command afterwards.
const STRAY_PAGE_BEGINS: Duration = Duration::from_millis(700);
/// How long a sender may go on with a carrier that we have lost: a full block at 9600 bit/s.
const REST_OF_CARRIER: Duration = Duration::from_secs(60);
/// How long, and how often, we wait for a sound on the line to stop when no frame can be heard.
const LONGEST_SOUND: Duration = Duration::from_secs(300);
const SOUNDS: usize = 3;

/// Receives a fax on a call that we answered.
pub(crate) fn receive(
    line: &mut dyn Line,
    settings: &CallOptions,
    store: &mut dyn PageStore,
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    let mut receiver = Receiver::new(Session::new(line, Role::Answerer, settings, progress), store);
    let Err(ending) = receiver.run(&receiver.invitation());
    receiver.finish(ending)
}

/// Fetches the document that waits at a number that we dialled.
pub(crate) fn poll(
    line: &mut dyn Line,
    settings: &CallOptions,
    store: &mut dyn PageStore,
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    let mut receiver = Receiver::new(Session::new(line, Role::Caller, settings, progress), store);
    let Err(ending) = receiver.poll_request().and_then(|request| receiver.run(&request));
    receiver.finish(ending)
}

/// What the sender should do next.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Due {
    Command,
    Page(Training),
    /// Wait for our DIS again, after EOM.
    PhaseB,
    /// It has done it already: this came where something else was due.
    Obey(Signal),
}

impl From<PostPage> for Due {
    fn from(post_page: PostPage) -> Self {
        match post_page {
            PostPage::Mps => Self::Page(Training::Short),
            PostPage::Eom => Self::PhaseB,
            PostPage::Eop => Self::Command,
        }
    }
}

/// How much of a page or burst a carrier brought.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carried {
    Blip,
    Part,
    Whole,
}

struct Receiver<'a> {
    session: Session<'a>,
    keeper: Keeper<'a>,
    /// Set by a good training check.
    dcs: Option<Dcs>,
    /// What it was read from.
    dcs_fif: Fif,
    /// Cleared for a sender that names ECM in its DCS, and then does without.
    allows_ecm: bool,
    non_ecm: non_ecm::State,
    ecm: ecm::State,
    last_response: Option<LastResponse>,
    /// Whether CRP has come since the last carrier.
    had_crp: bool,
    /// The page that the last event announced.
    announced: Option<usize>,
    /// Commands since anything new arrived.
    idle_commands: usize,
    /// Whether the last page has been answered, after which nothing can spoil the fax.
    complete: bool,
}

impl<'a> Receiver<'a> {
    fn new(session: Session<'a>, store: &'a mut dyn PageStore) -> Self {
        Self {
            session,
            keeper: Keeper::new(store),
            dcs: None,
            dcs_fif: Fif::default(),
            allows_ecm: true,
            non_ecm: non_ecm::State::default(),
            ecm: ecm::State::default(),
            last_response: None,
            had_crp: false,
            announced: None,
            idle_commands: 0,
            complete: false,
        }
    }

    /// Only the end of the call ends this. Whether that is a failure depends on how far it got.
    fn run(&mut self, invitation: &[Signal]) -> Result<Infallible, CallError> {
        let mut command = self.announce(invitation)?;
        let mut due = Due::Command;
        loop {
            self.idle_commands += 1;
            limits::check_call(self.session.now(), self.idle_commands)?;
            // A command that makes no sense here leaves due what was due before.
            due = self.obey(command)?.unwrap_or(due);
            command = match due.clone() {
                Due::Page(training) => self.await_page(training)?,
                Due::Obey(signal) => {
                    due = Due::Command;
                    signal
                }
                Due::Command | Due::PhaseB => match self.catch_stray_page()? {
                    Some(signal) => signal,
                    None if matches!(due, Due::Command) => self.await_command(T2)?,
                    // T2 passes first, in case the sender missed our verdict and asks again.
                    None => match self.session.listen(self.session.now() + T2)? {
                        Heard::Signal(signal) => signal,
                        _ => self.announce(invitation)?,
                    },
                },
            };
        }
    }

    /// Responds to a command. `None` if it makes no sense here.
    fn obey(&mut self, command: Signal) -> Result<Option<Due>, CallError> {
        match (command, self.dcs) {
            (Signal::Dcs(fif), _) => self.check_training(fif).map(Some),
            (Signal::Dtc(_), _) => Err(CallError::Polled),
            (Signal::Dcn, _) => Err(CallError::Disconnected),
            (Signal::Crp, _) => self.obey_crp(),
            (command, Some(dcs @ Dcs { ecm: Some(_), .. })) => self.obey_ecm(command, dcs),
            (Signal::PostPage(post_page), Some(_)) => self.end_non_ecm_page(post_page).map(Some),
            (command @ Signal::Pps(_), Some(_)) if !self.allows_ecm => {
                self.allow_ecm(true)?;
                self.obey(command)
            }
            _ => Ok(None),
        }
    }

    /// After data there is nothing to repeat, and the real command should follow. But some senders
    /// only ever say CRP, so the second is taken for the command that the data calls for.
    fn obey_crp(&mut self) -> Result<Option<Due>, CallError> {
        if self.last_response.is_some() || !std::mem::replace(&mut self.had_crp, true) {
            return self.repeat_response();
        }
        match self.dcs {
            Some(dcs @ Dcs { ecm: Some(_), .. }) => self.end_burst_without_pps(PostPage::Mps, &dcs),
            _ if self.non_ecm.has_page() => self.end_non_ecm_page(PostPage::Mps).map(Some),
            _ => Ok(None),
        }
    }

    /// Reads the last DCS again, for a sender whose commands show that it meant otherwise.
    fn allow_ecm(&mut self, allows: bool) -> Result<(), CallError> {
        self.abandon_page()?;
        self.allows_ecm = allows;
        self.dcs = Dcs::parse(&self.dcs_fif, allows)?;
        self.dcs.iter().for_each(|dcs| self.session.note_agreed(dcs));
        Ok(())
    }

    /// Receives a page or a burst (phase C), and returns the command that follows it.
    fn await_page(&mut self, training: Training) -> Result<Signal, CallError> {
        let Some(dcs) = self.dcs else { return self.await_command(T2) };
        // A page that our modem does not catch is waited out by its sound, if that can be heard.
        let mut patience = if self.session.line.can_hear_silence() { T2 } else { REST_OF_CARRIER };
        for _ in 0..=BLIPS {
            let carried = match self.receive_carrier(&dcs, training, T2)? {
                Arrival::Data(carried) => carried,
                Arrival::Signal(signal) => return Ok(signal),
                Arrival::Nothing => break,
            };
            self.note_carrier();
            patience = if carried == Carried::Whole { T2 } else { REST_OF_CARRIER };
            if carried != Carried::Blip {
                self.begin_page();
                break;
            }
        }
        self.await_command(patience)
    }

    /// Listens for a page after a confirmation that makes none due, lest the command after it be
    /// taken for a repeat. Returns the command that came, with a page before it or without.
    fn catch_stray_page(&mut self) -> Result<Option<Signal>, CallError> {
        let has_confirmed =
            self.last_response.as_ref().is_some_and(|last| last.response.confirms());
        let Some(dcs) = self.dcs.filter(|_| has_confirmed) else { return Ok(None) };
        match self.receive_carrier(&dcs, Training::Short, STRAY_PAGE_BEGINS)? {
            Arrival::Signal(signal) => Ok(Some(signal)),
            Arrival::Data(Carried::Blip) | Arrival::Nothing => Ok(None),
            Arrival::Data(_) => {
                self.note_carrier();
                // Mere noise must not make a fax incomplete.
                if self.non_ecm.has_page() || self.ecm.has_burst() {
                    self.begin_page();
                }
                self.await_command(REST_OF_CARRIER).map(Some)
            }
        }
    }

    fn receive_carrier(
        &mut self,
        dcs: &Dcs,
        training: Training,
        within: Duration,
    ) -> Result<Arrival<Carried>, CallError> {
        match dcs.ecm {
            Some(_) => self.receive_burst(dcs, training, within),
            None => self.receive_non_ecm_page(dcs, within),
        }
    }

    fn begin_page(&mut self) {
        self.complete = false;
        let index = self.session.report.pages_confirmed;
        if self.announced.replace(index) != Some(index) {
            self.session.tell(CallEvent::PageStarted { index });
        } else if !self.session.report.ecm {
            self.session.report.pages_resent += 1;
            self.session.tell(CallEvent::PageResent { index });
        }
    }

    /// Waits for a command for `patience`, and then for T2 more, which lets a sender have all three
    /// tries. It waits on while there is sound, which may be a page that our modem did not catch.
    ///
    /// A garbled command is not asked for again: some senders take CRP for MCF.
    fn await_command(&mut self, mut patience: Duration) -> Result<Signal, CallError> {
        // After the last page, a sound is the exchange's tone: the sender has hung up.
        let longest_sound = if self.complete { LULL * 2 } else { LONGEST_SOUND };
        for round in 0..=SOUNDS {
            let deadline = self.session.now() + std::mem::replace(&mut patience, T2);
            loop {
                match self.session.listen(deadline)? {
                    Heard::Signal(signal) => return Ok(signal),
                    Heard::Garbled => {}
                    Heard::Nothing => break,
                }
            }
            let start = self.session.now();
            self.session.line.await_silence(LULL, longest_sound)?;
            let sound = self.session.now() - start;
            if sound >= LONGEST_SOUND || (round > 0 && (self.complete || sound < LULL * 3)) {
                break;
            }
        }
        Err(CallError::SenderSilent)
    }

    fn label(&self, decoded: Decoded, dcs: &Dcs) -> ReceivedPage {
        ReceivedPage {
            page: decoded.page,
            damage: decoded.damage,
            coding: dcs.coding,
            speed: dcs.speed.bit_rate,
            remote_ident: self.session.report.remote_ident.clone(),
            subaddress: self.session.report.subaddress.clone(),
            confirmed: false,
            to_repair: None,
        }
    }

    /// Hands what there is of an unfinished page to the keeper.
    fn abandon_page(&mut self) -> Result<(), CallError> {
        self.last_response = None;
        self.abandon_non_ecm_page()?;
        self.abandon_ecm_page()
    }

    fn finish(mut self, ending: CallError) -> Outcome {
        self.session.disconnect(Some(&ending));
        let abandoned = self.abandon_page();
        // The sender may not have waited for a page, but it is whole and in the file.
        let kept = abandoned.and(self.keeper.finish().map(|safe| self.count_confirmed(&safe)));
        let result = match (self.complete, self.keeper.has_unconfirmed()) {
            (false, _) => Err(ending),
            (true, true) => kept.and(Err(CallError::PageDamaged)),
            (true, false) => kept,
        };
        self.session.into_outcome(result)
    }
}
