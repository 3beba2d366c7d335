//! Attempts and the worker, between two software modems on virtual time.

use std::io;
use std::ops::ControlFlow;
use std::thread;

use faxwright_drivers::modem::class1::{Modem, Settings};
use faxwright_drivers::modem::link::{SoftwarePort, software_pair};

use super::*;
use crate::line::class1::{Class1Endpoint, Pickup};
use crate::line::{self, Caller, Endpoint, LineError, Owner};
use crate::station::Stop;
use crate::t30::{CallError, CallOptions, PageSink, ReceivedPage};
use crate::{Page, Resolution};

/// Sends a fax of three pages after each call that it answers, as far as it is told to.
#[derive(Default)]
struct Office {
    port: Option<SoftwarePort>,
    /// Where each attempt is cancelled: once so many pages of the fax are confirmed.
    plan: Vec<usize>,
    is_our_turn: bool,
    state: SendState,
    attempts: Vec<Attempt>,
    /// The heights of the pages received.
    received: Vec<u32>,
    calls_left: usize,
}

impl Office {
    fn after_call(&mut self, is_our_turn: bool) -> ControlFlow<()> {
        (self.is_our_turn, self.calls_left) = (is_our_turn, self.calls_left - 1);
        if self.calls_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl PageSink for Vec<u32> {
    fn store(&mut self, received: ReceivedPage) -> io::Result<()> {
        self.push(received.page.height());
        Ok(())
    }
}

impl Owner for Office {
    fn open(&mut self) -> Result<Box<dyn Endpoint>, LineError> {
        let port = Box::new(self.port.take().expect("the line is opened only once"));
        let modem = Modem::open(port, &Settings::default(), Stop::default(), None).unwrap();
        Ok(Box::new(Class1Endpoint::new(modem, "modem", Pickup::default())))
    }

    fn note_failure(&mut self, error: LineError) {
        panic!("{error}");
    }

    fn has_call_to_make(&self) -> bool {
        self.is_our_turn
    }

    fn dial(&mut self, endpoint: &mut dyn Endpoint) -> ControlFlow<()> {
        let mut fax = Fax::new();
        for rows in [10, 20, 30] {
            fax.add(Page::blank(1728, rows, Resolution::FINE).unwrap()).unwrap();
        }
        let (cancel, enough) = (&Stop::default(), self.plan.remove(0));
        let on_event = &mut |event| {
            if event == (CallEvent::PageConfirmed { index: enough - 1 }) {
                cancel.request();
            }
        };
        let call = Call { endpoint, options: &CallOptions::default(), cancel, on_event };
        let made = attempt(call, &"1".parse().unwrap(), &fax, self.state);
        self.state = made.state;
        self.attempts.push(made);
        self.after_call(false)
    }

    fn answer(&mut self, endpoint: &mut dyn Endpoint, _: Caller) -> ControlFlow<()> {
        let (options, cancel) = (&CallOptions::default(), &Stop::default());
        Call { endpoint, options, cancel, on_event: &mut drop }.answer(&mut self.received);
        self.after_call(true)
    }
}

#[test]
fn a_cancelled_call_leaves_the_line_working_both_ways_and_the_next_attempt_goes_on_from_it() {
    let [near, far] = software_pair().map(Some);
    let mut offices = [
        Office { port: near, plan: vec![1, 3], is_our_turn: true, ..Office::default() },
        Office { port: far, plan: vec![3], ..Office::default() },
    ];
    thread::scope(|scope| {
        for office in &mut offices {
            office.calls_left = 3;
            scope.spawn(|| line::work(office, &Stop::default()));
        }
    });
    let [first, second] = &offices[0].attempts[..] else { panic!() };
    assert!(matches!(first.result, Err(FaxError::Call { cause: CallError::Stopped, .. })));
    assert!(second.result.is_ok(), "{second:?}");
    assert_eq!([first.report.pages_confirmed, second.report.pages_confirmed], [1, 2]);
    assert!(offices.iter().all(|office| office.received == [10, 20, 30]));
}

#[test]
fn a_redial_is_held_back_only_by_what_went_wrong_and_a_busy_number_changes_nothing() {
    let mut state = SendState::default();
    let mut after = |speed, v17_failed| {
        state = state.after(&CallReport { speed, v17_failed, ..CallReport::default() });
        (state.has_v17_failed, state.has_broken_off)
    };
    assert_eq!(after(None, false), (false, false));
    assert_eq!(after(Some(14_400), false), (false, true));
    assert_eq!(after(None, true), (true, true));
    assert_eq!(after(None, false), (true, true));
}
