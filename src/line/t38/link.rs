//! Packets in and out of a channel. It never stops listening, whatever it waits for.

use std::fmt;
use std::time::Duration;

use super::assembler::Assembler;
use crate::t30::CallError;
use crate::t38::ifp::{DataType, Field, Ifp, Indicator, Syntax};
use crate::t38::udptl::{Arrival, Limits, Receiver, Sender};

/// Copies come only with the next datagram, which after an indicator or an end may be seconds away.
/// So those datagrams are sent this many times more, this far apart.
const REPEATS: u32 = 2;
const REPEAT_AFTER: Duration = Duration::from_millis(20);
const CNG_ON: Duration = Duration::from_millis(500);
const CNG_OFF: Duration = Duration::from_secs(3);
/// A NAT may forget a stream that has sent nothing for 30 s, as ours does while a page comes in.
const KEEP_ALIVE: Duration = Duration::from_secs(15);

/// A way for datagrams to the far end and back, with the clock that its waits are measured by.
pub(crate) trait Channel {
    fn now(&self) -> Duration;

    fn syntax(&self) -> Syntax;

    fn limits(&self) -> Limits;

    fn max_bit_rate(&self) -> u32;

    fn send(&mut self, datagram: &[u8]) -> Result<(), CallError>;

    /// `None` if nothing came in that time.
    fn receive(&mut self, within: Duration) -> Result<Option<Vec<u8>>, CallError>;

    /// Adds a line to the trace, if there is one.
    fn note(&mut self, text: fmt::Arguments<'_>);
}

pub(super) struct Link<C> {
    pub channel: C,
    pub assembler: Assembler,
    sender: Sender,
    receiver: Receiver,
    pub is_caller: bool,
    /// The last datagram, how often it is still to be sent, and when next.
    repeat: Option<(Vec<u8>, u32, Duration)>,
    /// What to send if nothing else has been by then.
    when_idle: Option<(Indicator, Duration)>,
}

impl<C: Channel> Link<C> {
    pub fn new(channel: C, is_caller: bool) -> Self {
        let (assembler, sender, receiver) = Default::default();
        Self { channel, assembler, sender, receiver, is_caller, repeat: None, when_idle: None }
    }

    pub fn now(&self) -> Duration {
        self.channel.now()
    }

    pub fn indicate(&mut self, indicator: Indicator) -> Result<(), CallError> {
        self.indicate_within(indicator, self.channel.limits())
    }

    pub fn send_field(&mut self, data_type: DataType, field: Field<'_>) -> Result<(), CallError> {
        self.send(field.encode(data_type, self.channel.syntax()), self.channel.limits()).map(drop)
    }

    /// Sends the field that ends a carrier.
    pub fn send_end(&mut self, data_type: DataType, field: Field<'_>) -> Result<(), CallError> {
        self.send_repeated(field.encode(data_type, self.channel.syntax()), self.channel.limits())
    }

    pub fn wait_until(&mut self, time: Duration) -> Result<(), CallError> {
        while self.now() < time {
            self.listen(time)?;
        }
        Ok(())
    }

    /// Returns at this time, or sooner if the assembler may have news.
    pub fn listen(&mut self, until: Duration) -> Result<(), CallError> {
        let timers = [
            self.repeat.as_ref().map(|(.., time)| *time),
            self.when_idle.map(|(_, time)| time),
            self.receiver.deadline(),
            self.assembler.fast_carrier().map(|(_, time)| time),
        ];
        let wake = timers.into_iter().flatten().fold(until, Duration::min);
        let datagram = self.channel.receive(wake.saturating_sub(self.now()))?;
        let now = self.now();
        if datagram.is_some_and(|datagram| !self.receiver.take(&datagram, now)) {
            self.channel.note(format_args!("a datagram is not UDPTL"));
        }
        while let Some(arrival) = self.receiver.next(now) {
            self.assemble(&arrival, now);
        }
        if self.assembler.fast_carrier().is_some_and(|(_, until)| now >= until) {
            self.assembler.cut_fast_carrier(now);
        }
        // If the call is over, the next wait will say so, once what has come has been taken.
        let _ = self.send_what_is_due(now);
        Ok(())
    }

    fn assemble(&mut self, arrival: &Arrival, now: Duration) {
        let trouble = match arrival {
            Arrival::Packet(bytes) => match Ifp::parse(bytes, self.channel.syntax()) {
                Some(packet) => {
                    if let Ifp::Indicator(indicator) = packet {
                        self.channel.note(format_args!("< {indicator}"));
                    }
                    return self.assembler.take(&packet, bytes, now);
                }
                None => "a packet is malformed",
            },
            Arrival::Gap => "packets were lost",
        };
        self.channel.note(format_args!("{trouble}"));
        self.assembler.note_gap();
    }

    fn send_what_is_due(&mut self, now: Duration) -> Result<(), CallError> {
        if let Some((datagram, left, _)) = self.repeat.take_if(|(.., time)| now >= *time) {
            self.channel.send(&datagram)?;
            self.repeat = (left > 1).then_some((datagram, left - 1, now + REPEAT_AFTER));
        }
        let Some((indicator, _)) = self.when_idle.take_if(|(_, time)| now >= *time) else {
            return Ok(());
        };
        let indicator = if self.assembler.has_heard_fax { Indicator::NoSignal } else { indicator };
        // A copy could bring the far end a response long after it has stopped being true.
        self.indicate_within(indicator, Limits { has_redundancy: false, ..self.channel.limits() })
    }

    fn indicate_within(&mut self, indicator: Indicator, limits: Limits) -> Result<(), CallError> {
        self.channel.note(format_args!("> {indicator}"));
        self.send_repeated(indicator.encode(), limits)?;
        let is_calling = self.is_caller && !self.assembler.has_heard_fax;
        self.when_idle = match indicator {
            Indicator::Cng => Some((Indicator::NoSignal, self.now() + CNG_ON)),
            Indicator::NoSignal if is_calling => Some((Indicator::Cng, self.now() + CNG_OFF)),
            Indicator::NoSignal => Some((Indicator::NoSignal, self.now() + KEEP_ALIVE)),
            _ => None,
        };
        Ok(())
    }

    fn send_repeated(&mut self, packet: Vec<u8>, limits: Limits) -> Result<(), CallError> {
        self.repeat = Some((self.send(packet, limits)?, REPEATS, self.now() + REPEAT_AFTER));
        Ok(())
    }

    fn send(&mut self, packet: Vec<u8>, limits: Limits) -> Result<Vec<u8>, CallError> {
        let datagram = self.sender.wrap(packet, limits);
        self.repeat = None;
        self.channel.send(&datagram).map(|()| datagram)
    }
}
