//! The unattended inbox: a thread for each line, and one that hears from them all.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::answering::{Answerer, LineKind};
use super::inbox::Inbox;
use super::post_processor::PostProcessor;
use super::receive_event::News;
use super::switchboard::Switchboard;
use super::{Calls, FaxError, ReceiveEvent, ReceiveOptions};
use crate::line;
use crate::line::sip::Provider;
use crate::station::Stop;

/// How soon a stop is noticed.
const POLL: Duration = Duration::from_millis(50);

/// Takes calls and stores them, until those asked for are over or a stop is requested.
///
/// Between calls, each modem is lent to any program that takes its lock, as [`send`](super::send) does.
///
/// Each page is on the disk before it is confirmed. Nothing that follows a call holds up the next,
/// `on_event` included. A failed call is an event; the errors are a folder that cannot be written,
/// and having no modem at the start, or at any time while waiting for a single call.
pub fn receive(
    options: &ReceiveOptions,
    stop: &Stop,
    on_event: &mut dyn FnMut(ReceiveEvent),
) -> Result<(), FaxError> {
    if options.lines().is_empty() {
        return Err(FaxError::NoModem);
    }
    work_lines(options, None, stop, on_event)
}

/// As [`receive`], on lines that also send. It waits for modems that are missing, and a stop lets
/// the calls that are under way finish. Like [`Switchboard`], it is no part of the library's API.
pub fn receive_and_send(
    options: &ReceiveOptions,
    switchboard: Switchboard<'_>,
    stop: &Stop,
    on_event: &mut dyn FnMut(ReceiveEvent),
) -> Result<(), FaxError> {
    work_lines(options, Some(switchboard), stop, on_event)
}

fn work_lines(
    options: &ReceiveOptions,
    switchboard: Option<Switchboard<'_>>,
    stop: &Stop,
    on_event: &mut dyn FnMut(ReceiveEvent),
) -> Result<(), FaxError> {
    let inbox = Inbox::open(&options.folder)?;
    let (closing, has_had_call) = (Stop::default(), AtomicBool::new(false));
    let (news, all_news) = mpsc::channel();
    let mut health = Health { has_been_ready: switchboard.is_some(), ..Health::of(options) };
    let operator = switchboard.map(|switchboard| switchboard.operator);
    let hang_up = switchboard.map(|switchboard| switchboard.hang_up);
    thread::scope(|scope| {
        let _closer = Closer(&closing);
        let post_processor =
            PostProcessor::start(scope, options, operator, hang_up.unwrap_or(stop), news.clone());
        let provider = options.sip.as_ref().map(|sip| {
            let news = news.clone();
            let tell = move |notice| drop(news.send(News::Event(ReceiveEvent::of(notice))));
            Arc::new(Provider::new(sip, tell))
        });
        for (index, port) in options.lines().into_iter().enumerate() {
            let provider = provider.clone();
            let (news, post_processor) = (news.clone(), post_processor.clone());
            let (inbox, closing, has_had_call) = (&inbox, &closing, &has_had_call);
            scope.spawn(move || {
                let _closer = Closer(closing);
                let deliver = &|fax| post_processor.take(scope, fax);
                let hang_up = hang_up.unwrap_or(closing);
                let modem = options.modems.get(index).map(LineKind::Modem);
                let Some(kind) = modem.or(provider.as_deref().map(LineKind::Sip)) else { return };
                let mut answerer = Answerer {
                    port: &port,
                    kind,
                    options,
                    inbox,
                    operator,
                    hang_up,
                    has_had_call,
                    news,
                    deliver,
                };
                match switchboard.filter(|switchboard| switchboard.is_built_in) {
                    Some(switchboard) => answerer.work_built_in(switchboard.operator, closing),
                    None => line::work(&mut answerer, closing),
                }
            });
        }
        // The channel closes when the last thread is done.
        drop((news, post_processor, provider));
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
        let none_left = self.options.lines().iter().all(|line| self.failed.contains(line));
        let waits_for_ever = self.has_been_ready && matches!(self.options.calls, Calls::All);
        if none_left && !waits_for_ever {
            self.fatal = Some(error);
        } else {
            tell(ReceiveEvent::ModemFailed { port, error });
        }
    }
}
