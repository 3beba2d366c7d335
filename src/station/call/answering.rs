//! What one line does for the inbox, and for a server's outbox.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use faxwright_drivers::modem::link::software_pair;

use super::inbox::{Delivery, Inbox};
use super::receive_event::News;
use super::switchboard::{Operator, Outgoing, SendState};
use super::{
    CallReport, Calls, Fact, ModemOptions, ModemReport, ReceiveEvent, ReceiveOptions, ReceivedFax,
    Transmission, loopback,
};
use crate::line::call::Call;
use crate::line::class1::{self, Class1Endpoint, Pickup};
use crate::line::sip::Provider;
use crate::line::{Caller, Endpoint, LineError, Owner};
use crate::station::Stop;
use crate::t30::Outcome;

/// How often an idle built-in line asks for a call to make.
const BUILT_IN_TURN: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub(super) enum LineKind<'a> {
    Modem(&'a ModemOptions),
    Sip(&'a Provider<'a>),
}

pub(super) struct Answerer<'a> {
    /// A modem's port, or a SIP line's name.
    pub port: &'a Path,
    pub kind: LineKind<'a>,
    pub options: &'a ReceiveOptions,
    pub inbox: &'a Inbox,
    pub operator: Option<&'a dyn Operator>,
    /// Ends a call that is coming in.
    pub hang_up: &'a Stop,
    /// Shared by all modems, so that a single call is taken by only one of them.
    pub has_had_call: &'a AtomicBool,
    pub news: Sender<News>,
    pub deliver: &'a (dyn Fn(ReceivedFax) + Sync),
}

impl Owner for Answerer<'_> {
    fn open(&mut self) -> Result<Box<dyn Endpoint>, LineError> {
        let (endpoint, modem): (Box<dyn Endpoint>, _) = match self.kind {
            LineKind::Modem(modem) => {
                let endpoint = self.open_modem(modem)?;
                let report = endpoint.report();
                (Box::new(endpoint), report)
            }
            LineKind::Sip(provider) => {
                (provider.open(self.port, self.hang_up)?, self.report("T.38"))
            }
        };
        self.tell(News::Event(ReceiveEvent::Ready { port: self.port.into(), modem }));
        Ok(endpoint)
    }

    fn note_failure(&mut self, error: LineError) {
        self.tell(News::Failed(self.port.into(), error.into()));
    }

    fn has_call_to_make(&self) -> bool {
        if let Some(operator) = self.operator {
            return operator.has_call_for(self.port);
        }
        matches!(self.options.calls, Calls::Poll(_)) && !self.has_had_call.load(Ordering::SeqCst)
    }

    fn dial(&mut self, endpoint: &mut dyn Endpoint) -> ControlFlow<()> {
        if let Some(operator) = self.operator {
            operator.make_call(self.port, &mut |outgoing| outgoing.dial_on(endpoint));
        }
        match &self.options.calls {
            Calls::Poll(number) if self.takes_the_one_call() => {
                let name = format!("call to {number}");
                self.store(endpoint, name, Caller::default(), |call, to| call.poll(number, to));
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        }
    }

    fn answer(&mut self, endpoint: &mut dyn Endpoint, caller: Caller) -> ControlFlow<()> {
        let next = match self.options.calls {
            Calls::All => ControlFlow::Continue(()),
            Calls::One if self.takes_the_one_call() => ControlFlow::Break(()),
            _ => return ControlFlow::Continue(()),
        };
        self.take_call(endpoint, caller);
        next
    }
}

impl Answerer<'_> {
    /// Stands in for a line: each call goes from one built-in modem to another, and into the inbox.
    pub fn work_built_in(&self, operator: &dyn Operator, closing: &Stop) {
        let (port, modem) = (self.port, self.report("built-in"));
        self.tell(News::Event(ReceiveEvent::Ready { port: port.into(), modem }));
        while !closing.is_requested() {
            match operator.has_call_for(port) {
                true => operator.make_call(port, &mut |outgoing| self.call_ourselves(outgoing)),
                false => thread::sleep(BUILT_IN_TURN),
            }
        }
    }

    fn call_ourselves(&self, outgoing: Outgoing<'_>) -> (SendState, Transmission) {
        let [near, far] = software_pair();
        thread::scope(|scope| {
            // If this end fails, the other reports that nobody answered.
            scope.spawn(|| {
                if let Ok(mut endpoint) = loopback::open(far, None, self.hang_up)
                    && let Ok(Some(caller)) = endpoint.await_call(loopback::PATIENCE)
                {
                    self.take_call(&mut endpoint, caller);
                }
            });
            match loopback::open(near, None, self.hang_up) {
                Ok(mut endpoint) => outgoing.dial_on(&mut endpoint),
                Err(error) => (
                    outgoing.from,
                    Transmission { result: Err(error), ..Transmission::of(outgoing.fax) },
                ),
            }
        })
    }

    fn take_call(&self, endpoint: &mut dyn Endpoint, caller: Caller) {
        let name = format!("call on {}", self.port.display());
        self.store(endpoint, name, caller, |call, to| {
            let known = to.facts();
            let admits = |report: &CallReport| {
                let told = [
                    ("remote_ident", Fact::text(Some(&report.remote_ident))),
                    ("subaddress", Fact::text(report.subaddress.as_ref())),
                ];
                let rest = known.iter().filter(|(name, _)| told.iter().all(|new| new.0 != *name));
                self.operator.is_none_or(|it| it.admits(rest.chain(&told).cloned().collect()))
            };
            call.answer_screened(to, &admits)
        });
    }

    fn open_modem(&self, modem: &ModemOptions) -> Result<Class1Endpoint, LineError> {
        match self.options.calls {
            Calls::Poll(_) => class1::borrow(std::slice::from_ref(modem), self.hang_up, || {}),
            _ => Ok(Class1Endpoint::new(
                modem.open_to_answer(self.hang_up)?,
                self.port,
                self.pickup(),
            )),
        }
    }

    /// What a line that is no modem says of itself.
    fn report(&self, model: &str) -> ModemReport {
        ModemReport { model: model.into(), max_speed: self.options.call.max_speed }
    }

    fn pickup(&self) -> Pickup {
        match self.options.rings {
            ..=1 if self.options.awaits_caller_id => Pickup::AfterCallerId,
            ring => Pickup::OnRing(ring),
        }
    }

    /// False if another modem has it, and closes the inbox after it.
    fn takes_the_one_call(&self) -> bool {
        !self.has_had_call.swap(true, Ordering::SeqCst)
    }

    /// Stores what a call brings. An error calls it by its `name`.
    fn store(
        &self,
        endpoint: &mut dyn Endpoint,
        name: String,
        caller: Caller,
        run: impl FnOnce(Call<'_>, &mut Delivery<'_>) -> Outcome,
    ) {
        let port = self.port;
        let mut fax = ReceivedFax::starting_now(port);
        (fax.caller_number, fax.caller_name) = (caller.number, caller.name);
        fax.dialled = caller.dialled;
        let mut delivery = Delivery::new(self.inbox, fax);
        let on_event =
            &mut |event| self.tell(News::Event(ReceiveEvent::Call { port: port.into(), event }));
        let call = Call { endpoint, options: &self.options.call, cancel: self.hang_up, on_event };
        let outcome = run(call, &mut delivery);
        (self.deliver)(delivery.finish(name, outcome));
    }

    fn tell(&self, news: News) {
        // The listener outlives every thread, unless it has panicked.
        let _ = self.news.send(news);
    }
}
