//! T.30's frames and data, as T.38 carries them.

use std::time::Duration;

use super::assembler::{FastCarrier, Heard};
use super::link::{Channel, Link};
use super::pacing::Transmission;
use crate::t30::{
    Burst, CallError, Carrier, DataHeard, FrameHeard, Line, PageData, Speed, Tcf, Training,
    frame_name,
};
use crate::t38::ifp::Indicator;

/// The silence before the first tone, and the shortest answer tone that T.30 allows.
const FIRST_SILENCE: Duration = Duration::from_millis(200);
const CED: Duration = Duration::from_millis(2600);
/// Zeros before a page, for a modem behind the gateway that garbles the start of a carrier.
const LEAD_IN: Duration = Duration::from_millis(200);
/// Zeros after it, since some gateways cut off the last rows.
const TAIL: Duration = Duration::from_millis(60);
/// Four times what a training check should last.
const LONGEST_TCF: Duration = Duration::from_secs(6);
/// How far past its time a wait goes on for a carrier that is up and has brought nothing whole.
const OVERTIME: Duration = Duration::from_secs(6);
/// A gateway is this far behind us at most, and stops playing when the call is cleared.
const PLAY_OUT: Duration = Duration::from_millis(400);

pub(crate) struct T38Line<C> {
    link: Link<C>,
}

impl<C: Channel> T38Line<C> {
    pub fn new(channel: C, is_caller: bool) -> Self {
        Self { link: Link::new(channel, is_caller) }
    }

    /// Sends the caller's tone, which then repeats by itself, or the answerer's. Sending first also
    /// opens the way through a NAT, and some gateways send nothing until they have had a packet.
    pub fn greet(&mut self) -> Result<(), CallError> {
        self.link.indicate(Indicator::NoSignal)?;
        self.stay_silent(FIRST_SILENCE)?;
        if self.link.is_caller {
            return self.link.indicate(Indicator::Cng);
        }
        self.link.indicate(Indicator::Ced)?;
        self.stay_silent(CED)?;
        self.link.indicate(Indicator::NoSignal)
    }

    /// Gives the last frame time to reach the far end's machine.
    pub fn finish(mut self) -> C {
        // The call is over, however this goes.
        let _ = self.stay_silent(PLAY_OUT);
        self.link.channel
    }

    fn note_frame(&mut self, verb: &str, frame: &[u8]) {
        self.link.channel.note(format_args!("{verb} {} {frame:02X?}", frame_name(frame)));
    }

    fn await_fast(
        &mut self,
        speed: Speed,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<FastCarrier>, CallError> {
        let deadline = self.now() + within;
        // A modem would have brought `limit` bytes by then, if only of fill.
        let latest = deadline + OVERTIME + speed.time_for(limit);
        loop {
            let (now, assembler) = (self.now(), &mut self.link.assembler);
            match assembler.heard.pop_front() {
                Some(Heard::Fast(carrier)) => {
                    self.link.channel.note(format_args!("heard {} bytes", carrier.bytes));
                    return Ok(DataHeard::Data(carrier));
                }
                Some(frame @ Heard::Frame(_)) => {
                    assembler.heard.push_front(frame);
                    return Ok(DataHeard::Frames);
                }
                Some(Heard::Garbled) => continue,
                None => {}
            }
            match assembler.fast_carrier() {
                Some((bytes, _)) if bytes >= limit || now >= latest => {
                    assembler.cut_fast_carrier(now)
                }
                Some(_) => match self.link.listen(latest) {
                    // What has come of the page is worth keeping.
                    Err(CallError::HungUp) => self.link.assembler.cut_fast_carrier(now),
                    other => other?,
                },
                None if now < deadline => self.link.listen(deadline)?,
                None if now < assembler.v21_until() => return Ok(DataHeard::Frames),
                None => return Ok(DataHeard::Nothing),
            }
        }
    }
}

impl<C: Channel> Line for T38Line<C> {
    fn now(&self) -> Duration {
        self.link.now()
    }

    fn can_send(&self, speed: Speed) -> bool {
        speed.bit_rate <= self.link.channel.max_bit_rate().max(Speed::SLOWEST.bit_rate)
    }

    fn can_receive(&self, speed: Speed) -> bool {
        self.can_send(speed)
    }

    fn can_hear_silence(&self) -> bool {
        true
    }

    fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), CallError> {
        frames.iter().for_each(|frame| self.note_frame("sending", frame));
        Transmission::at_300(&mut self.link)?.send_frames(frames)
    }

    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError> {
        let deadline = self.now() + within;
        loop {
            let until = self.link.assembler.v21_until().clamp(deadline, deadline + OVERTIME);
            match self.link.assembler.heard.pop_front() {
                Some(Heard::Frame(frame)) => {
                    self.note_frame("heard", &frame);
                    return Ok(FrameHeard::Frame(frame));
                }
                Some(Heard::Garbled) => {
                    self.link.channel.note(format_args!("heard a garbled frame"));
                    return Ok(FrameHeard::Garbled);
                }
                Some(Heard::Fast(_)) => {}
                None if self.now() < until => self.link.listen(until)?,
                None => return Ok(FrameHeard::Nothing),
            }
        }
    }

    fn send_tcf(&mut self, speed: Speed) -> Result<(), CallError> {
        Transmission::fast(&mut self.link, speed.with(Training::Long))?
            .send_stream(&Tcf::bytes(speed))
    }

    /// A lost packet says nothing of the modems, and would be no rarer at a lower speed.
    fn await_tcf(&mut self, speed: Speed, within: Duration) -> Result<DataHeard<Tcf>, CallError> {
        let heard = self.await_fast(speed, within, speed.bytes_in(LONGEST_TCF))?;
        Ok(heard.map(|carrier| Tcf::measure(&carrier.page.bytes, speed)))
    }

    fn send_page(&mut self, speed: Speed, data: &[u8]) -> Result<(), CallError> {
        let [lead_in, tail] = [LEAD_IN, TAIL].map(|time| vec![0; speed.bytes_in(time)]);
        Transmission::fast(&mut self.link, speed.with(Training::Short))?
            .send_stream(&[&lead_in, data, &tail].concat())
    }

    fn await_page(
        &mut self,
        speed: Speed,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<PageData>, CallError> {
        Ok(self.await_fast(speed, within, limit)?.map(|carrier| carrier.page))
    }

    fn send_burst(&mut self, carrier: Carrier, frames: &[Vec<u8>]) -> Result<(), CallError> {
        Transmission::fast(&mut self.link, carrier)?.send_frames(frames)
    }

    fn await_burst(
        &mut self,
        Carrier { speed, .. }: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<Burst>, CallError> {
        let burst =
            |FastCarrier { frames, bytes, .. }| Burst { frames, duration: speed.time_for(bytes) };
        Ok(self.await_fast(speed, within, limit)?.map(burst))
    }

    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError> {
        self.link.wait_until(self.now() + time)
    }

    fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), CallError> {
        let start = self.now();
        loop {
            let until = (self.link.assembler.quiet_from().max(start) + time).min(start + within);
            if self.now() >= until {
                return Ok(());
            }
            self.link.listen(until)?;
        }
    }
}
