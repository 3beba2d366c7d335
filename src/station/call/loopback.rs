//! A whole call between two built-in modems.

use std::io;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use faxwright_drivers::modem::class1::{Modem, Settings, Trace};
use faxwright_drivers::modem::link::{SoftwarePort, software_pair};

use super::attempt::{SendState, attempt};
use super::{CallError, CallOptions, Fax, FaxError, SendEvent, Transmission};
use crate::line::call::Call;
use crate::line::class1::{Class1Endpoint, Pickup};
use crate::line::{Endpoint, LineError, trace};
use crate::station::Stop;
use crate::station::documents::{PageWriter, WriteError};
use crate::t30::{PageSink, ReceivedPage};

/// What errors call the port that is not there.
const PORT: &str = "loopback";
/// Virtual time: far longer than the sender takes to dial.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

/// How to rehearse a call.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoopbackOptions {
    /// What the sender offers. The receiver can do all that Faxwright can.
    pub call: CallOptions,
    /// A file to which the sender's dialogue with its modem is added.
    pub trace: Option<PathBuf>,
}

/// Sends `fax` from one software modem to another, and writes what arrives to `arrived`.
///
/// No telephone call is made. Sender, receiver and driver are those of a real call; the line is
/// perfect and its clock virtual, so the report's duration is what a real call would take at best.
pub fn loopback(
    fax: &mut Fax,
    options: &LoopbackOptions,
    arrived: &mut PageWriter,
    stop: &Stop,
    on_event: &mut dyn FnMut(SendEvent),
) -> Result<Transmission, FaxError> {
    if fax.pages() == 0 {
        return Err(FaxError::NoPages);
    }
    let trace = options.trace.as_deref().map(|path| trace::open(path, PORT)).transpose()?;
    let number = "0".parse().expect("a digit is a number");
    let [near, far] = software_pair();
    let line = near.line();
    let mut transmission = Transmission::of(fax);
    // Each end drops its modem when it is done, which frees the other to run the clock alone.
    let (sent, received) = thread::scope(|scope| {
        let receiver = scope.spawn(|| answer(far, arrived, stop));
        let sent = open(near, trace, stop).map(|mut endpoint| {
            on_event(SendEvent::Dialling);
            let on_event = &mut |event| on_event(SendEvent::Call(event));
            let call =
                Call { endpoint: &mut endpoint, options: &options.call, cancel: stop, on_event };
            transmission.add(attempt(call, &number, fax, SendState::default()));
        });
        (sent, receiver.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    sent.and(received)?;
    std::mem::replace(&mut transmission.result, Ok(()))?;
    transmission.report.duration = line.connected_for();
    Ok(transmission)
}

pub(super) fn open(
    port: SoftwarePort,
    trace: Option<Trace>,
    stop: &Stop,
) -> Result<Class1Endpoint, FaxError> {
    let modem = Modem::open(Box::new(port), &Settings::default(), stop.clone(), trace)
        .map_err(|cause| LineError::modem(PORT, cause))?;
    Ok(Class1Endpoint::new(modem, PORT, Pickup::OnRing(1)))
}

/// Fails only for what the sender cannot know: its own error tells why a call broke off.
fn answer(port: SoftwarePort, writer: &mut PageWriter, stop: &Stop) -> Result<(), FaxError> {
    let endpoint = &mut open(port, None, stop)?;
    let mut tray = Tray { writer, failure: None };
    if let Ok(Some(_)) = endpoint.await_call(PATIENCE) {
        let options = &CallOptions::default();
        let outcome =
            Call { endpoint, options, cancel: stop, on_event: &mut drop }.answer(&mut tray);
        if let Err(cause @ CallError::Limit(_)) = outcome.result {
            return Err(FaxError::Call { call: PORT.into(), cause });
        }
    }
    tray.failure.map_or(Ok(()), |error| Err(error.into()))
}

struct Tray<'a> {
    writer: &'a mut PageWriter,
    failure: Option<WriteError>,
}

impl PageSink for Tray<'_> {
    fn store(&mut self, received: ReceivedPage) -> io::Result<()> {
        let written = self.writer.write(&received.page);
        written.map_err(|error| io::Error::other(self.failure.insert(error).to_string()))
    }
}
