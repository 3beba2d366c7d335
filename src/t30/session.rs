//! What sender and receiver share: taking turns on the line, and ending the call.

use std::time::Duration;

use super::capabilities::{Dcs, Dis};
use super::fcf::{Fcf, Role};
use super::signal::PostPage;
use super::timers::{GAP, GAP_BEFORE_EOP, LULL, T1, T4};
use super::{
    CallError, CallEvent, CallOptions, CallReport, DataHeard, FrameHeard, Ident, Line, Outcome,
    Signal, Speed,
};

/// How often a command is given before the far end is taken to be gone (T.30 5.4.2).
pub(super) const TRIES: usize = 3;
/// The longest that a frame may last. Some modems report one only when it has ended.
const FRAME_TIME: Duration = Duration::from_millis(3450);
/// How long to listen for the rest of a burst after a garbled frame.
const AFTER_GARBLED: Duration = Duration::from_millis(1500);
/// How long to listen for flags when a modem reports that it hears them already.
const FLAGS_TIME: Duration = Duration::from_secs(1);
/// More frames than any burst has.
const LONGEST_BURST: usize = 16;
/// Long enough for a training check to pass. After that, what we hear is noise.
const LONGEST_WAIT_TO_SPEAK: Duration = Duration::from_secs(4);

/// What came of listening.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Heard {
    Signal(Signal),
    Garbled,
    Nothing,
}

/// What came where a fast carrier was due.
pub(super) enum Arrival<T> {
    Data(T),
    Signal(Signal),
    Nothing,
}

impl<T> Arrival<T> {
    pub fn and_then<U>(
        self,
        take: impl FnOnce(T) -> Result<U, CallError>,
    ) -> Result<Arrival<U>, CallError> {
        Ok(match self {
            Self::Data(data) => Arrival::Data(take(data)?),
            Self::Signal(signal) => Arrival::Signal(signal),
            Self::Nothing => Arrival::Nothing,
        })
    }
}

/// Who had the line last, which decides how the gap before our next carrier is timed.
#[derive(Clone, Copy)]
enum Turn {
    Ours,
    Theirs,
    Unclear,
}

pub(super) struct Session<'a> {
    pub line: &'a mut dyn Line,
    pub settings: &'a CallOptions,
    pub report: CallReport,
    progress: &'a mut dyn FnMut(CallEvent),
    role: Role,
    start: Duration,
    turn: Turn,
    /// The frames of our last burst, by which its echo is known.
    said: Vec<Vec<u8>>,
    connected: bool,
    /// The last DIS that was heard, until the sender has taken note of it.
    pub new_dis: Option<Dis>,
}

impl<'a> Session<'a> {
    pub fn new(
        line: &'a mut dyn Line,
        role: Role,
        settings: &'a CallOptions,
        progress: &'a mut dyn FnMut(CallEvent),
    ) -> Self {
        let (start, report) = (line.now(), CallReport::default());
        Self {
            line,
            settings,
            report,
            progress,
            role,
            start,
            turn: Turn::Theirs,
            said: Vec::new(),
            connected: false,
            new_dis: None,
        }
    }

    /// The time since the call began.
    pub fn now(&self) -> Duration {
        self.line.now().saturating_sub(self.start)
    }

    pub fn tell(&mut self, event: CallEvent) {
        (self.progress)(event);
    }

    pub fn note_connected(&mut self) {
        if !std::mem::replace(&mut self.connected, true) {
            self.tell(CallEvent::Connected { remote_ident: self.report.remote_ident.clone() });
        }
    }

    pub fn note_agreed(&mut self, dcs: &Dcs) {
        self.report.speed = Some(dcs.speed.bit_rate);
        self.report.coding = Some(dcs.coding);
        self.report.ecm = dcs.ecm.is_some();
    }

    pub fn note_confirmed(&mut self) {
        self.tell(CallEvent::PageConfirmed { index: self.report.pages_confirmed });
        self.report.pages_confirmed += 1;
    }

    /// Whether the settings permit a speed. They cannot rule out the slowest.
    pub fn permits(&self, speed: Speed) -> bool {
        speed.bit_rate <= self.settings.max_speed || speed == Speed::SLOWEST
    }

    /// The frames that go before a DIS, DTC or DCS, for those of the texts that are not empty.
    pub fn idents(texts: &[(Fcf, Option<&Ident>)]) -> Vec<Signal> {
        let frame = |&(fcf, text): &(Fcf, Option<&Ident>)| {
            text.filter(|text| !text.as_str().is_empty())
                .map(|text| Signal::Ident(fcf, text.clone()))
        };
        texts.iter().filter_map(frame).collect()
    }

    pub fn say(&mut self, signals: &[Signal]) -> Result<(), CallError> {
        let is_eop = signals == [Signal::PostPage(PostPage::Eop)];
        self.leave_gap(if is_eop { GAP_BEFORE_EOP } else { GAP })?;
        self.said = signals.iter().map(|signal| signal.to_frame(self.role)).collect();
        self.line.send_frames(&self.said)
    }

    /// The line, once it is time to raise a fast carrier on it.
    pub fn take_turn(&mut self) -> Result<&mut dyn Line, CallError> {
        self.leave_gap(GAP)?;
        Ok(self.line)
    }

    fn leave_gap(&mut self, gap: Duration) -> Result<(), CallError> {
        match std::mem::replace(&mut self.turn, Turn::Ours) {
            Turn::Ours => self.line.stay_silent(gap),
            Turn::Theirs => self.line.await_silence(gap, LONGEST_WAIT_TO_SPEAK),
            Turn::Unclear => self.line.await_silence(LULL, LONGEST_WAIT_TO_SPEAK),
        }
    }

    /// Hears one burst. The idents in it go to the report, and our own echo counts as nothing.
    fn hear(&mut self, mut within: Duration) -> Result<Heard, CallError> {
        self.turn = Turn::Unclear;
        let mut heard = Heard::Nothing;
        for _ in 0..LONGEST_BURST {
            let frame = match self.line.await_frame(within)? {
                FrameHeard::Frame(frame) if self.said.last() == Some(&frame) => {
                    return Ok(Heard::Nothing);
                }
                FrameHeard::Frame(frame) => frame,
                FrameHeard::Garbled => {
                    (heard, within) = (Heard::Garbled, AFTER_GARBLED);
                    continue;
                }
                FrameHeard::Nothing => break,
            };
            match Signal::parse(&frame).filter(|_| !self.said.contains(&frame)) {
                Some(Signal::Ident(Fcf::Sub, text)) => self.report.subaddress = Some(text),
                Some(Signal::Ident(Fcf::Sid, text)) => self.report.password = Some(text),
                Some(Signal::Ident(Fcf::Sep | Fcf::Pwd, _)) | None => {}
                Some(Signal::Ident(_, text)) => self.report.remote_ident = text,
                Some(signal) => {
                    if let Signal::Dis(fif) = signal {
                        self.new_dis = Some(Dis(fif));
                    }
                    self.turn = Turn::Theirs;
                    return Ok(Heard::Signal(signal));
                }
            }
            within = FRAME_TIME;
        }
        Ok(heard)
    }

    /// Listens until a burst is heard or the deadline passes.
    pub fn listen(&mut self, deadline: Duration) -> Result<Heard, CallError> {
        while let Some(left) = deadline.checked_sub(self.now()).filter(|left| !left.is_zero()) {
            match self.hear(left)? {
                Heard::Nothing => {}
                heard => return Ok(heard),
            }
        }
        Ok(Heard::Nothing)
    }

    /// Listens for a signal that is `wanted`, and passes over all others but DCN.
    pub fn await_signal(
        &mut self,
        within: Duration,
        wanted: impl Fn(&Signal) -> bool,
    ) -> Result<Option<Signal>, CallError> {
        let deadline = self.now() + within;
        loop {
            match self.listen(deadline)? {
                Heard::Signal(Signal::Dcn) => return Err(CallError::Disconnected),
                Heard::Signal(signal) if wanted(&signal) => return Ok(Some(signal)),
                Heard::Signal(_) | Heard::Garbled => {}
                Heard::Nothing => return Ok(None),
            }
        }
    }

    /// Waits for the far end to say what it can do (phase B).
    pub fn await_dis(&mut self) -> Result<Dis, CallError> {
        match self.await_signal(T1, |signal| matches!(signal, Signal::Dis(_) | Signal::Dtc(_)))? {
            Some(Signal::Dis(fif) | Signal::Dtc(fif)) => {
                self.note_connected();
                Ok(Dis(fif))
            }
            _ if self.connected => Err(CallError::NoResponse("EOM")),
            _ => Err(CallError::NotAFax),
        }
    }

    /// Gives a command until a response comes that is `wanted` (T.30 5.4.2).
    pub fn ask(
        &mut self,
        command: &Signal,
        wanted: impl Fn(&Signal) -> bool,
    ) -> Result<Signal, CallError> {
        self.ask_within(T4, command, wanted)
    }

    /// As [`ask`](Self::ask), with this long to wait after the first try.
    pub fn ask_within(
        &mut self,
        mut wait: Duration,
        command: &Signal,
        wanted: impl Fn(&Signal) -> bool,
    ) -> Result<Signal, CallError> {
        for _ in 0..TRIES {
            self.say(std::slice::from_ref(command))?;
            // A receiver that sends DIS has confirmed an EOM unheard, and listens again after it.
            let asks_again = |signal: &Signal| matches!(signal, Signal::Crp | Signal::Dis(_));
            let wait = std::mem::replace(&mut wait, T4);
            match self.await_signal(wait, |signal| wanted(signal) || asks_again(signal))? {
                Some(response) if wanted(&response) => return Ok(response),
                _ => {}
            }
        }
        Err(CallError::NoResponse(command.name()))
    }

    /// Waits for a fast carrier, or for the signal that comes instead if ours was missed.
    pub fn await_data<T>(
        &mut self,
        within: Duration,
        listen: impl Fn(&mut dyn Line, Duration) -> Result<DataHeard<T>, CallError>,
    ) -> Result<Arrival<T>, CallError> {
        let deadline = self.now() + within;
        self.turn = Turn::Unclear;
        while let Some(left) = deadline.checked_sub(self.now()).filter(|left| !left.is_zero()) {
            match listen(self.line, left)? {
                DataHeard::Data(data) => {
                    self.turn = Turn::Theirs;
                    return Ok(Arrival::Data(data));
                }
                DataHeard::Frames => {
                    if let Heard::Signal(signal) = self.hear(FLAGS_TIME)? {
                        return Ok(Arrival::Signal(signal));
                    }
                }
                DataHeard::Nothing => break,
            }
        }
        Ok(Arrival::Nothing)
    }

    /// Says DCN, unless nobody can hear it (phase E).
    pub fn disconnect(&mut self, failure: Option<&CallError>) {
        use CallError::{Disconnected, HungUp, Modem, Stopped};
        if !matches!(failure, Some(Disconnected | HungUp | Modem(_) | Stopped)) {
            // The outcome is settled, whatever becomes of this. The silence lets the frame leave a
            // modem that reports it sent too soon.
            let _ = self.say(&[Signal::Dcn]).and_then(|()| self.line.stay_silent(GAP));
        }
    }

    pub fn into_outcome(self, result: Result<(), CallError>) -> Outcome {
        Outcome { report: CallReport { duration: self.now(), ..self.report }, result }
    }
}
