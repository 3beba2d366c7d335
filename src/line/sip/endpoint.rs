//! One of an account's lines: ringing, dialling, a call's datagrams, and hanging up.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use faxwright_drivers::Stop;
use faxwright_drivers::modem::class1::DialString;
use faxwright_drivers::sip::{Agent, Call, Incoming, Parties, SipError};

use super::failure::call_error;
use super::tracer::Tracer;
use crate::line::t38::{Channel, T38Line};
use crate::line::{Caller, Endpoint, LineError};
use crate::t30::{CallError, Line};
use crate::t38::ifp::Syntax;
use crate::t38::udptl::Limits;

/// How long a number may ring. A machine that shares its line with a telephone answers late.
const RING_FOR: Duration = Duration::from_secs(90);

pub(super) struct SipEndpoint {
    agent: Agent,
    name: String,
    tracer: Tracer,
    ringing: Option<Incoming>,
    line: Option<T38Line<Media>>,
}

impl SipEndpoint {
    pub fn new(agent: Agent, name: &Path, tracer: Tracer) -> Self {
        Self { agent, name: name.display().to_string(), tracer, ringing: None, line: None }
    }

    fn begin(
        &mut self,
        call: Result<Call, SipError>,
        is_caller: bool,
    ) -> Result<&mut dyn Line, CallError> {
        let call = call.map_err(|error| call_error(&error))?;
        let (name, tracer) = (self.name.clone(), self.tracer.clone());
        let media = Media { call, start: Instant::now(), name, tracer, has_had_packets: false };
        let line = self.line.insert(T38Line::new(media, is_caller));
        line.greet()?;
        Ok(line)
    }
}

impl Endpoint for SipEndpoint {
    fn await_call(&mut self, within: Duration) -> Result<Option<Caller>, LineError> {
        // One that was not answered is turned away.
        self.ringing = None;
        self.ringing = self.agent.await_call(within);
        Ok(self.ringing.as_ref().map(|incoming| {
            let Parties { number, name, dialled } = incoming.parties().clone();
            Caller { number, name, dialled }
        }))
    }

    fn seize(&mut self) -> Result<bool, LineError> {
        Ok(!self.agent.is_ringing())
    }

    fn dial(&mut self, number: &DialString, cancel: &Stop) -> Result<&mut dyn Line, CallError> {
        self.begin(self.agent.dial(&number.to_string(), RING_FOR, cancel), true)
    }

    fn answer(&mut self, cancel: &Stop) -> Result<&mut dyn Line, CallError> {
        let incoming = self.ringing.take().ok_or(CallError::HungUp)?;
        self.begin(incoming.answer(cancel), false)
    }

    fn hang_up(&mut self, result: Result<(), CallError>) -> Result<(), CallError> {
        if let Err(error) = &result {
            self.tracer.note(format_args!("{}: {error}", self.name));
        }
        let Some(Media { call, has_had_packets, .. }) = self.line.take().map(T38Line::finish)
        else {
            return result;
        };
        call.hang_up();
        match result {
            Err(CallError::NotAFax) if !has_had_packets => Err(call_error(&SipError::NoPackets)),
            other => other,
        }
    }
}

struct Media {
    call: Call,
    start: Instant,
    has_had_packets: bool,
    name: String,
    tracer: Tracer,
}

impl Channel for Media {
    fn now(&self) -> Duration {
        self.start.elapsed()
    }

    fn syntax(&self) -> Syntax {
        Syntax::of_version(self.call.t38().version)
    }

    fn limits(&self) -> Limits {
        let agreed = self.call.t38();
        Limits { max_datagram: agreed.max_datagram, has_redundancy: agreed.redundancy }
    }

    fn max_bit_rate(&self) -> u32 {
        self.call.t38().max_bit_rate
    }

    fn send(&mut self, datagram: &[u8]) -> Result<(), CallError> {
        self.call.send(datagram).map_err(|error| call_error(&error))
    }

    fn receive(&mut self, within: Duration) -> Result<Option<Vec<u8>>, CallError> {
        let datagram = self.call.receive(within).map_err(|error| call_error(&error))?;
        self.has_had_packets |= datagram.is_some();
        Ok(datagram.map(Vec::from))
    }

    fn note(&mut self, text: fmt::Arguments<'_>) {
        self.tracer.note(format_args!("{}: {text}", self.name));
    }
}
