//! A whole call through a Class 1 modem: dial or answer, the T.30 procedure, hang up.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use faxwright_drivers::modem::class1::{
    DataReception, DialString, FrameReception, Modem, ModemError, Modulation,
};

use crate::t30::{
    self, CallError, CallEvent, CallOptions, CallReport, Carrier, DataHeard, Family, FrameHeard,
    Line, Outcome, PageSink, PageSource, ReceivedPage, Signal, Speed, Storage, Training,
};

/// How long a page may take to store before the sender is told to wait. It waits 2.5 s at least.
const STORAGE_WAIT: Duration = Duration::from_millis(1200);

/// Dials and sends.
pub(super) fn send(
    modem: &mut Modem,
    number: &DialString,
    settings: &CallOptions,
    source: &mut dyn PageSource,
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    call(modem, |modem| modem.dial(number), |line| t30::send(line, settings, source, progress))
}

/// Answers a call that is ringing, and receives.
pub(super) fn answer(
    modem: &mut Modem,
    settings: &CallOptions,
    sink: &mut (dyn PageSink + Send),
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    in_background(sink, |storage| {
        call(modem, Modem::answer, |line| t30::receive(line, settings, storage, progress))
    })
}

/// Dials, and receives the document that waits there.
pub(super) fn poll(
    modem: &mut Modem,
    number: &DialString,
    settings: &CallOptions,
    sink: &mut (dyn PageSink + Send),
    progress: &mut dyn FnMut(CallEvent),
) -> Outcome {
    in_background(sink, |storage| {
        call(modem, |modem| modem.dial(number), |line| t30::poll(line, settings, storage, progress))
    })
}

fn call(
    modem: &mut Modem,
    connect: impl FnOnce(&mut Modem) -> Result<(), ModemError>,
    procedure: impl FnOnce(&mut dyn Line) -> Outcome,
) -> Outcome {
    let mut outcome = match connect(modem) {
        Ok(()) => procedure(&mut Class1Line(modem)),
        Err(error) => Outcome { report: CallReport::default(), result: Err(call_error(error)) },
    };
    match (modem.hang_up(), &outcome.result) {
        (Ok(()) | Err(ModemError::Stopped), _) => {}
        (Err(error), Err(CallError::HungUp)) => {
            outcome.result = Err(CallError::Modem(error.to_string()))
        }
        // The call's own result stands. Whoever uses the modem next will find it out of order.
        (Err(error), _) => modem.note(format_args!("{error}")),
    }
    if let Err(error) = &outcome.result {
        modem.note(format_args!("{error}"));
    }
    outcome
}

fn call_error(error: ModemError) -> CallError {
    match error {
        ModemError::Busy => CallError::Busy,
        ModemError::NoAnswer => CallError::NoAnswer,
        ModemError::Barred => CallError::Barred,
        ModemError::NoDialTone => CallError::NoDialTone,
        // Some modems never finish the command that the line was cleared under. Whether this one
        // is really deaf shows when it is told to hang up.
        ModemError::HungUp | ModemError::Deaf => CallError::HungUp,
        ModemError::Refused { command } => CallError::Refused(command),
        ModemError::Underrun => CallError::Underrun,
        ModemError::Stopped => CallError::Stopped,
        other => CallError::Modem(other.to_string()),
    }
}

struct Class1Line<'a>(&'a mut Modem);

impl Class1Line<'_> {
    fn note(&mut self, direction: &str, frame: &[u8]) {
        let name = Signal::parse(frame).map_or("an unknown frame", |signal| signal.name());
        self.0.note(format_args!("{direction} {name}"));
    }
}

/// T.31 numbers a carrier by its hundreds of bits a second, plus 1 or 2 for V.17.
fn modulation(Carrier { speed, training }: Carrier) -> Modulation {
    let variant = match (speed.family, training) {
        (Family::V17, Training::Long) => 1,
        (Family::V17, Training::Short) => 2,
        _ => 0,
    };
    Modulation((speed.bit_rate / 100) as u8 + variant)
}

fn has(modulations: &[Modulation], speed: Speed) -> bool {
    [Training::Long, Training::Short]
        .into_iter()
        .all(|training| modulations.contains(&modulation(Carrier { speed, training })))
}

impl Line for Class1Line<'_> {
    fn now(&self) -> Duration {
        self.0.now()
    }

    fn can_send(&self, speed: Speed) -> bool {
        has(&self.0.info().sends, speed)
    }

    fn can_receive(&self, speed: Speed) -> bool {
        has(&self.0.info().receives, speed)
    }

    fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), CallError> {
        frames.iter().for_each(|frame| self.note("sending", frame));
        self.0.send_frames(frames).map_err(call_error)
    }

    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError> {
        Ok(match self.0.receive_frame(within).map_err(call_error)? {
            FrameReception::Frame(frame) => {
                self.note("heard", &frame);
                FrameHeard::Frame(frame)
            }
            FrameReception::Garbled => FrameHeard::Garbled,
            FrameReception::Silence => FrameHeard::Nothing,
        })
    }

    fn send_data(&mut self, carrier: Carrier, data: &[u8]) -> Result<(), CallError> {
        self.0.send_data(modulation(carrier), data).map_err(call_error)
    }

    fn await_data(
        &mut self,
        carrier: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard, CallError> {
        Ok(match self.0.receive_data(modulation(carrier), within, limit).map_err(call_error)? {
            DataReception::Data(data) => DataHeard::Data(data),
            DataReception::OtherCarrier => DataHeard::Frames,
            DataReception::Silence => DataHeard::Nothing,
        })
    }

    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError> {
        self.0.stay_silent(time).map_err(call_error)
    }

    fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), CallError> {
        self.0.await_silence(time, within).map_err(call_error)
    }
}

/// Runs `work` while another thread gives the sink its pages.
fn in_background<T>(
    sink: &mut (dyn PageSink + Send),
    work: impl FnOnce(&mut dyn Storage) -> T,
) -> T {
    let (pages, to_store) = mpsc::channel();
    let (stored, results) = mpsc::channel();
    std::thread::scope(|scope| {
        scope
            .spawn(move || to_store.into_iter().try_for_each(|page| stored.send(sink.store(page))));
        work(&mut Background { pages, results, pending: 0 })
    })
}

struct Background {
    pages: mpsc::Sender<ReceivedPage>,
    results: mpsc::Receiver<io::Result<()>>,
    pending: usize,
}

impl Storage for Background {
    fn begin(&mut self, page: ReceivedPage) {
        // If the thread has gone, waiting for the result will say so.
        let _ = self.pages.send(page);
        self.pending += 1;
    }

    fn is_done(&mut self) -> io::Result<bool> {
        while self.pending > 0 {
            let result = match self.results.recv_timeout(STORAGE_WAIT) {
                Err(RecvTimeoutError::Timeout) => return Ok(false),
                other => other.map_err(io::Error::other)?,
            };
            self.pending -= 1;
            result?;
        }
        Ok(true)
    }
}
