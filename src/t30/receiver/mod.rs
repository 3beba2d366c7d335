//! Receiving a document (T.30 figure 5-2d to f).
//!
//! The sender leads, so the receiver is one loop: obey a command, then wait for whatever that makes
//! due. Any command may come at any time, since the sender may have missed our last response.

mod corrected;
mod keeper;
mod limits;
mod phase_b;
mod plain;

use std::convert::Infallible;
use std::time::Duration;

use super::block::Block;
use super::capabilities::Terms;
use super::session::{Arrival, Heard, Session};
use super::signal::{After, Role};
use super::timers::{LULL, T2};
use super::{
    CallError, CallEvent, CallOptions, Line, Outcome, ReceivedPage, Signal, Storage, Training,
};
use crate::codec::{self, BitOrder, DecodeError, DecodeOptions, Decoded};
use keeper::Keeper;

/// How often a carrier that brings nothing is taken for a click, and the page awaited again.
const BLIPS: usize = 3;
/// How long a sender may go on with a carrier that we have lost: a full block at 9600 bit/s.
const REST_OF_CARRIER: Duration = Duration::from_secs(60);
/// How long, and how often, we wait for a sound on the line to stop when no frame can be heard.
const LONGEST_SOUND: Duration = Duration::from_secs(300);
const SOUNDS: usize = 3;

/// Receives a fax on a call that we answered.
pub(crate) fn receive(
    line: &mut dyn Line,
    settings: &CallOptions,
    storage: &mut dyn Storage,
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    let mut receiver =
        Receiver::new(Session::new(line, Role::Answerer, settings, progress), storage);
    let Err(ending) = receiver.run(&receiver.invitation());
    receiver.finish(ending)
}

/// Fetches the document that waits at a number that we dialled.
pub(crate) fn poll(
    line: &mut dyn Line,
    settings: &CallOptions,
    storage: &mut dyn Storage,
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    let mut receiver = Receiver::new(Session::new(line, Role::Caller, settings, progress), storage);
    let Err(ending) = receiver.poll_request().and_then(|request| receiver.run(&request));
    receiver.finish(ending)
}

/// What the sender should do next.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Due {
    Command,
    Page(Training),
    /// Wait for our offer again, after EOM.
    NewTerms,
    /// It has done it already: this came where something else was due.
    Obey(Signal),
}

impl From<After> for Due {
    fn from(after: After) -> Self {
        match after {
            After::NextPage => Self::Page(Training::Short),
            After::NewTerms => Self::NewTerms,
            After::End => Self::Command,
        }
    }
}

/// How much of a page or burst a carrier brought.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carried {
    Nothing,
    Part,
    Whole,
}

struct Receiver<'a> {
    session: Session<'a>,
    keeper: Keeper<'a>,
    /// Set by a good training check.
    terms: Option<Terms>,
    plain: plain::State,
    corrected: corrected::State,
    block: Block,
    /// Whether the last training check went wholly unheard.
    missed_check: bool,
    /// The page that the last event announced.
    announced: Option<usize>,
    /// Commands since anything new arrived.
    idle_commands: usize,
    /// Whether the last page has been answered, after which nothing can spoil the fax.
    complete: bool,
}

impl<'a> Receiver<'a> {
    fn new(session: Session<'a>, storage: &'a mut dyn Storage) -> Self {
        Self {
            session,
            keeper: Keeper::new(storage),
            terms: None,
            plain: plain::State::default(),
            corrected: corrected::State::default(),
            block: Block::default(),
            missed_check: false,
            announced: None,
            idle_commands: 0,
            complete: false,
        }
    }

    /// Only the end of the call ends this. Whether that is a failure depends on how far it got.
    fn run(&mut self, offer: &[Signal]) -> Result<Infallible, CallError> {
        let mut command = self.announce(offer)?;
        let mut due = Due::Command;
        loop {
            self.idle_commands += 1;
            limits::check_call(self.session.now(), self.idle_commands)?;
            due = self.obey(command, due)?;
            command = match due.clone() {
                Due::Command => self.await_command(T2)?,
                Due::Page(training) => self.await_page(training)?,
                // T2 passes first, in case the sender missed our verdict and asks again.
                Due::NewTerms => match self.session.listen(self.session.now() + T2)? {
                    Heard::Signal(signal) => signal,
                    _ => self.announce(offer)?,
                },
                Due::Obey(signal) => {
                    due = Due::Command;
                    signal
                }
            };
        }
    }

    /// Responds to a command. One that makes no sense here leaves due what was due before.
    fn obey(&mut self, command: Signal, before: Due) -> Result<Due, CallError> {
        match (command, self.terms) {
            (Signal::Dcs(field), _) => self.check_training(&field),
            (Signal::Dtc(_), _) => Err(CallError::Polled),
            (Signal::Dcn, _) => Err(CallError::Disconnected),
            (Signal::Crp, _) => self.session.repeat().map(|()| before),
            (Signal::PageEnd(after), Some(Terms { ecm: None, .. })) => self.end_plain_page(after),
            (command, Some(terms @ Terms { ecm: Some(_), .. })) => {
                Ok(self.obey_corrected(command, terms)?.unwrap_or(before))
            }
            _ => Ok(before),
        }
    }

    /// Receives a page or a burst (phase C), and returns the command that follows it.
    fn await_page(&mut self, training: Training) -> Result<Signal, CallError> {
        let Some(terms) = self.terms else { return self.await_command(T2) };
        let limit = limits::carrier_bytes(&terms, self.session.now());
        let mut patience = T2;
        for _ in 0..=BLIPS {
            let data = match self.session.await_data(terms.speed.with(training), T2, limit)? {
                Arrival::Data(data) => data,
                Arrival::Signal(signal) => return Ok(signal),
                Arrival::Nothing => break,
            };
            let carried = match terms.ecm {
                Some(_) => self.take_burst(&data),
                None => self.take_plain_page(&data, terms)?,
            };
            patience = if carried == Carried::Whole { T2 } else { REST_OF_CARRIER };
            if carried != Carried::Nothing {
                self.complete = false;
                self.announce_page();
                limits::check_page_bytes(data.len())?;
                break;
            }
        }
        self.await_command(patience)
    }

    fn announce_page(&mut self) {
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
    fn await_command(&mut self, mut patience: Duration) -> Result<Signal, CallError> {
        // CRP is pointless while the sender is still sending, and some take it for MCF after PPS.
        let mut may_ask = patience == T2 && self.terms.is_none_or(|terms| terms.ecm.is_none());
        for round in 0..=SOUNDS {
            let mut deadline = self.session.now() + std::mem::replace(&mut patience, T2);
            loop {
                match self.session.listen(deadline)? {
                    Heard::Signal(signal) => return Ok(signal),
                    Heard::Garbled if std::mem::take(&mut may_ask) => {
                        self.session.ask_again()?;
                        deadline = self.session.now() + T2;
                    }
                    Heard::Garbled => {}
                    Heard::Nothing => break,
                }
            }
            let start = self.session.now();
            self.session.line.await_silence(LULL, LONGEST_SOUND)?;
            let sound = self.session.now() - start;
            if sound >= LONGEST_SOUND || (round > 0 && sound < LULL * 3) {
                break;
            }
        }
        Err(CallError::SenderSilent)
    }

    /// `None` if not one row can be read.
    fn decode(&self, data: &[u8], terms: &Terms) -> Result<Option<Decoded>, CallError> {
        let mut options = DecodeOptions::new(terms.coding, terms.format.width);
        options.bit_order = BitOrder::LsbFirst;
        options.resolution = terms.format.resolution;
        match codec::decode(data, &options) {
            // A JBIG stream states its own width.
            Ok(decoded) if decoded.page.width() > limits::PAGE_WIDTH => Ok(None),
            Ok(decoded) => limits::check_page_rows(decoded.page.height()).map(|()| Some(decoded)),
            Err(DecodeError::Size(crate::PageError::TooLarge { .. })) => {
                limits::check_page_rows(u32::MAX).map(|()| None)
            }
            Err(_) => Ok(None),
        }
    }

    fn label(&self, decoded: Decoded, terms: &Terms) -> ReceivedPage {
        ReceivedPage {
            page: decoded.page,
            damage: decoded.damage,
            coding: terms.coding,
            speed: terms.speed.bit_rate,
            remote_ident: self.session.report.remote_ident.clone(),
            subaddress: self.session.report.subaddress.clone(),
            confirmed: false,
        }
    }

    /// Hands what there is of an unfinished page to the keeper.
    fn abandon_page(&mut self) -> Result<(), CallError> {
        self.abandon_plain_page()?;
        self.abandon_corrected_page()
    }

    fn finish(mut self, ending: CallError) -> Outcome {
        self.session.disconnect(Some(&ending));
        let kept = self.abandon_page().and(self.keeper.finish());
        let result = match (self.complete, self.keeper.has_unconfirmed()) {
            (false, _) => Err(ending),
            (true, true) => kept.and(Err(CallError::PageDamaged)),
            (true, false) => kept,
        };
        self.session.into_outcome(result)
    }
}
