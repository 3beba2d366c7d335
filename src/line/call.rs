//! A whole call: dial or answer, the T.30 procedure, hang up.

use faxwright_drivers::Stop;
use faxwright_drivers::modem::class1::DialString;

use super::Endpoint;
use super::store::in_background;
use crate::t30::{self, CallEvent, CallOptions, CallReport, Line, Outcome, PageSink, PageSource};

/// One call that is about to be made or answered.
pub(crate) struct Call<'a> {
    pub endpoint: &'a mut dyn Endpoint,
    pub options: &'a CallOptions,
    /// Ends this call, and leaves the line ready for the next.
    pub cancel: &'a Stop,
    pub on_event: &'a mut dyn FnMut(CallEvent),
}

impl Call<'_> {
    /// Dials and sends.
    pub fn send(self, number: &DialString, source: &mut dyn PageSource) -> Outcome {
        self.run(Some(number), |line, options, on_event| t30::send(line, options, source, on_event))
    }

    /// Answers a call that is ringing, and receives.
    pub fn answer(self, sink: &mut (dyn PageSink + Send)) -> Outcome {
        self.answer_screened(sink, &|_| true)
    }

    /// As [`answer`](Self::answer), but hangs up on a sender whom `admits` does not.
    pub fn answer_screened(
        self,
        sink: &mut (dyn PageSink + Send),
        admits: &dyn Fn(&CallReport) -> bool,
    ) -> Outcome {
        in_background(sink, admits, |store| {
            self.run(None, |line, options, on_event| t30::receive(line, options, store, on_event))
        })
    }

    /// Dials, and receives the document that waits there.
    pub fn poll(self, number: &DialString, sink: &mut (dyn PageSink + Send)) -> Outcome {
        in_background(sink, &|_| true, |store| {
            self.run(Some(number), |line, options, on_event| {
                t30::poll(line, options, store, on_event)
            })
        })
    }

    fn run(
        self,
        number: Option<&DialString>,
        procedure: impl FnOnce(&mut dyn Line, &CallOptions, &mut dyn FnMut(CallEvent)) -> Outcome,
    ) -> Outcome {
        let connected = match number {
            Some(number) => self.endpoint.dial(number, self.cancel),
            None => self.endpoint.answer(self.cancel),
        };
        let Outcome { report, result } = match connected {
            Ok(line) => procedure(line, self.options, self.on_event),
            Err(error) => Outcome { report: CallReport::default(), result: Err(error) },
        };
        Outcome { report, result: self.endpoint.hang_up(result) }
    }
}
