//! The life of one modem at the inbox: opened, waiting, on a call, lost and opened again.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use faxwright_drivers::modem::class1::{CallerId, Modem, ModemError};

use super::inbox::{Delivery, Inbox};
use super::{
    Calls, FaxError, ModemOptions, ModemReport, ReceiveEvent, ReceiveOptions, ReceivedFax, line,
};
use crate::station::Stop;

/// How often a lost modem is looked for.
const REOPEN_EVERY: Duration = Duration::from_secs(2);
/// How often an idle modem is set up afresh. One that has lost power has lost its settings too.
const CHECK_EVERY: Duration = Duration::from_secs(300);

/// How soon that is done after a call, which is when modems go deaf.
const CHECK_AFTER_CALL: Duration = Duration::from_secs(20);

/// What the threads of an inbox report.
pub(super) enum News {
    Event(ReceiveEvent),
    /// The modem at this port cannot be used.
    Failed(PathBuf, FaxError),
}

pub(super) struct Answerer<'a> {
    pub modem: &'a ModemOptions,
    pub options: &'a ReceiveOptions,
    pub inbox: &'a Inbox,
    pub closing: &'a Stop,
    /// Shared by all modems, so that a single call is taken by only one of them.
    pub has_had_call: &'a AtomicBool,
    pub news: Sender<News>,
}

impl Answerer<'_> {
    /// Returns when the inbox is closing, or should be.
    pub(super) fn run(&self, deliver: &dyn Fn(ReceivedFax)) {
        let port = &self.modem.port;
        let mut last_complaint = String::new();
        loop {
            let served = self.modem.open(self.closing).and_then(|mut modem| {
                last_complaint.clear();
                let ready =
                    ReceiveEvent::Ready { port: port.clone(), modem: ModemReport::of(&modem) };
                self.tell(News::Event(ready));
                self.serve(&mut modem, deliver).map_err(|cause| FaxError::modem(port, cause))
            });
            let Err(error) = served else { return };
            if error.to_string() != last_complaint && !self.closing.is_requested() {
                last_complaint = error.to_string();
                self.tell(News::Failed(port.clone(), error));
            }
            if self.closing.wait(REOPEN_EVERY) {
                return;
            }
        }
    }

    fn serve(&self, modem: &mut Modem, deliver: &dyn Fn(ReceivedFax)) -> Result<(), ModemError> {
        let mut until_check = CHECK_EVERY;
        while !self.closing.is_requested() {
            let caller = match self.options.calls {
                Calls::Poll(_) => Some(CallerId::default()),
                _ => modem.await_call(self.options.rings, until_check)?,
            };
            until_check = if caller.is_some() { CHECK_AFTER_CALL } else { CHECK_EVERY };
            match (caller, &self.options.calls) {
                (None, _) => modem.reset()?,
                (Some(caller), Calls::All) => deliver(self.take_call(modem, caller)),
                (Some(caller), _) if !self.has_had_call.swap(true, Ordering::SeqCst) => {
                    deliver(self.take_call(modem, caller));
                    break;
                }
                // Another modem has the one call, and closes the inbox after it.
                (Some(_), _) => _ = self.closing.wait(CHECK_EVERY),
            }
        }
        Ok(())
    }

    fn take_call(&self, modem: &mut Modem, caller: CallerId) -> ReceivedFax {
        let (port, settings) = (&self.modem.port, &self.options.call);
        let mut fax = ReceivedFax::starting_now(port);
        (fax.caller_number, fax.caller_name) = (caller.number, caller.name);
        let mut delivery = Delivery::new(self.inbox, fax);
        let on_event =
            &mut |event| self.tell(News::Event(ReceiveEvent::Call { port: port.clone(), event }));
        let (call, outcome) = match &self.options.calls {
            Calls::Poll(number) => (
                format!("call to {number}"),
                line::poll(modem, number, settings, &mut delivery, on_event),
            ),
            _ => (
                format!("call on {}", port.display()),
                line::answer(modem, settings, &mut delivery, on_event),
            ),
        };
        delivery.finish(call, outcome)
    }

    fn tell(&self, news: News) {
        // The listener outlives every thread, unless it has panicked.
        let _ = self.news.send(news);
    }
}
