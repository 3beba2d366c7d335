//! The unattended inbox: a thread for each modem, and one that hears from them all.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::aftercare::Aftercare;
use super::answering::{Answerer, News};
use super::inbox::Inbox;
use super::{CallEvent, CallOptions, DialString, FaxError, ModemOptions, ModemReport, ReceivedFax};
use crate::station::Stop;
use crate::station::print::{PrintOptions, PrintReport, PrinterName};

/// How soon a stop is noticed.
const POLL: Duration = Duration::from_millis(50);

/// Which calls to take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Calls {
    /// Every one, until a stop is requested.
    All,
    /// The first.
    One,
    /// None: dial this number instead, and collect the document that waits there.
    Poll(DialString),
}

/// How to receive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReceiveOptions {
    /// The modems, which answer independently of each other.
    pub modems: Vec<ModemOptions>,
    /// Where faxes are stored. It is made if need be.
    pub folder: PathBuf,
    /// Which calls to take.
    pub calls: Calls,
    /// The ring on which to answer.
    pub rings: u32,
    /// What we offer the far end.
    pub call: CallOptions,
    /// Whether to put a PDF beside each TIFF file.
    pub pdf: bool,
    /// A command for `sh` to run after each fax, with the facts in variables named `FAX_*`.
    pub exec: Option<OsString>,
    /// Where and how to print each fax.
    pub printer: Option<(PrinterName, PrintOptions)>,
}

impl ReceiveOptions {
    /// Answers every call on the first ring, and only stores it.
    pub fn new(modems: Vec<ModemOptions>, folder: impl Into<PathBuf>) -> Self {
        Self {
            modems,
            folder: folder.into(),
            calls: Calls::All,
            rings: 1,
            call: CallOptions::default(),
            pdf: false,
            exec: None,
            printer: None,
        }
    }
}

/// Something that has happened at the inbox.
#[derive(Debug)]
#[non_exhaustive]
pub enum ReceiveEvent {
    /// A modem is ready, for the first time or again.
    #[non_exhaustive]
    Ready {
        /// Its port.
        port: PathBuf,
        /// What it says of itself.
        modem: ModemReport,
    },
    /// A modem has failed. It will be tried every few seconds, and this is not repeated meanwhile.
    #[non_exhaustive]
    ModemFailed {
        /// Its port.
        port: PathBuf,
        /// What is wrong.
        error: FaxError,
    },
    /// A step in a call.
    #[non_exhaustive]
    Call {
        /// The port of the modem that has the call.
        port: PathBuf,
        /// The step.
        event: CallEvent,
    },
    /// A call has ended, well or not.
    Received(Box<ReceivedFax>),
    /// The printer has taken a fax.
    #[non_exhaustive]
    Printed {
        /// The fax's file.
        file: PathBuf,
        /// How it was printed.
        report: PrintReport,
    },
    /// A PDF, a command or a printout has failed or is held up. The fax itself is safe.
    #[non_exhaustive]
    Warning {
        /// The fax's file.
        file: PathBuf,
        /// A whole line for the user, which names the file.
        message: String,
    },
}

/// Takes calls and stores them, until those asked for are over or a stop is requested.
///
/// Each page is on the disk before it is confirmed. Nothing that follows a call holds up the next,
/// `on_event` included. A failed call is an event; the errors are a folder that cannot be written,
/// and having no modem at the start, or at any time while waiting for a single call.
pub fn receive(
    options: &ReceiveOptions,
    stop: &Stop,
    on_event: &mut dyn FnMut(ReceiveEvent),
) -> Result<(), FaxError> {
    if options.modems.is_empty() {
        return Err(FaxError::NoModem);
    }
    let inbox = Inbox::open(&options.folder)?;
    let (closing, has_had_call) = (Stop::default(), AtomicBool::new(false));
    let (news, all_news) = mpsc::channel();
    let mut health = Health::of(options);
    thread::scope(|scope| {
        let _closer = Closer(&closing);
        let aftercare = Aftercare::start(scope, options, stop, news.clone());
        for modem in &options.modems {
            let (news, aftercare) = (news.clone(), aftercare.clone());
            let (inbox, closing, has_had_call) = (&inbox, &closing, &has_had_call);
            scope.spawn(move || {
                let _closer = Closer(closing);
                Answerer { modem, options, inbox, closing, has_had_call, news }
                    .run(&|fax| aftercare.take(scope, fax));
            });
        }
        // The channel closes when the last thread is done.
        drop((news, aftercare));
        loop {
            match all_news.recv_timeout(POLL) {
                Ok(News::Event(event)) => on_event(health.note(event)),
                Ok(News::Failed(port, error)) => health.note_failure(port, error, on_event),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return health.fatal.map_or(Ok(()), Err),
            }
            if stop.is_requested() || health.fatal.is_some() {
                closing.request();
            }
        }
    })
}

/// Closes the inbox when a thread ends. Should that be by a panic, the process ends too and can be
/// started again, instead of living on with a modem that nobody answers.
struct Closer<'a>(&'a Stop);

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        self.0.request();
    }
}

/// Decides when having no modem is the end.
struct Health<'a> {
    options: &'a ReceiveOptions,
    failed: Vec<PathBuf>,
    has_been_ready: bool,
    fatal: Option<FaxError>,
}

impl<'a> Health<'a> {
    fn of(options: &'a ReceiveOptions) -> Self {
        Self { options, failed: Vec::new(), has_been_ready: false, fatal: None }
    }

    fn note(&mut self, event: ReceiveEvent) -> ReceiveEvent {
        if let ReceiveEvent::Ready { port, .. } = &event {
            self.failed.retain(|failed| failed != port);
            self.has_been_ready = true;
        }
        event
    }

    fn note_failure(&mut self, port: PathBuf, error: FaxError, tell: &mut dyn FnMut(ReceiveEvent)) {
        self.failed.push(port.clone());
        let has_failed = |port: &Path| self.failed.iter().any(|failed| failed == port);
        let none_left = self.options.modems.iter().all(|modem| has_failed(&modem.port));
        let waits_for_ever = self.has_been_ready && matches!(self.options.calls, Calls::All);
        if none_left && !waits_for_ever {
            self.fatal = Some(error);
        } else {
            tell(ReceiveEvent::ModemFailed { port, error });
        }
    }
}
