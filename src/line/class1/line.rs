//! T.30's frames and data, as a Class 1 modem must be given them.

use std::time::Duration;

use faxwright_drivers::modem::class1::{
    DataReception, FrameReception, Modem, ModemError, Modulation,
};

use super::hdlc::{self, Framer};
use crate::t30::{
    Burst, CallError, Carrier, DataHeard, Family, FrameHeard, Line, PageData, Speed, Tcf, Training,
    frame_name,
};

/// A modem idles on ones, and some garble the first byte after them.
const FIRST_BYTE: [u8; 1] = [0xFF];
/// Zeros before a page. Modems garble the first bytes of a carrier, and HylaFAX throws away those
/// that arrive while it sets up its port.
const LEAD_IN: Duration = Duration::from_millis(300);
/// Zeros after it, since some modems cut off the end of their buffer.
const TAIL: [u8; 24] = [0; 24];
const OPENING_FLAGS: Duration = Duration::from_millis(200);
const CLOSING_FLAGS: usize = 2;
const PAUSE_BEFORE_TCF: Duration = Duration::from_millis(10);
/// Four times what a training check should last.
const LONGEST_TCF: Duration = Duration::from_secs(6);

pub(super) struct Class1Line {
    pub modem: Modem,
    /// Some modems report DCS while its carrier is still up and need a pause before TCF, and others
    /// miss TCF if they are given one. So each miss changes the way.
    pauses_before_tcf: bool,
}

impl Class1Line {
    pub fn new(modem: Modem) -> Self {
        Self { modem, pauses_before_tcf: false }
    }

    fn send_data(&mut self, carrier: Carrier, data: &[u8]) -> Result<(), CallError> {
        self.modem.send_data(modulation(carrier), data).map_err(call_error)
    }

    /// Sends data that the receiver checks for itself, so that a break in it needs no report.
    fn send_checked_data(&mut self, carrier: Carrier, data: &[u8]) -> Result<(), CallError> {
        match self.send_data(carrier, &[&FIRST_BYTE, data].concat()) {
            Err(CallError::Underrun) => Ok(()),
            other => other,
        }
    }

    fn await_data(
        &mut self,
        carrier: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<Vec<u8>>, CallError> {
        Ok(
            match self.modem.receive_data(modulation(carrier), within, limit).map_err(call_error)? {
                DataReception::Data(data) => DataHeard::Data(data),
                DataReception::OtherCarrier => DataHeard::Frames,
                DataReception::Silence => DataHeard::Nothing,
            },
        )
    }
}

impl Line for Class1Line {
    fn now(&self) -> Duration {
        self.modem.now()
    }

    fn can_send(&self, speed: Speed) -> bool {
        has(&self.modem.info().sends, speed)
    }

    fn can_receive(&self, speed: Speed) -> bool {
        has(&self.modem.info().receives, speed)
    }

    fn can_hear_silence(&self) -> bool {
        self.modem.can_hear_silence()
    }

    fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), CallError> {
        for frame in frames {
            self.modem.note(format_args!("sending {}", frame_name(frame)));
        }
        self.modem.send_frames(frames).map_err(call_error)
    }

    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError> {
        Ok(match self.modem.receive_frame(within).map_err(call_error)? {
            FrameReception::Frame(frame) => {
                self.modem.note(format_args!("heard {}", frame_name(&frame)));
                FrameHeard::Frame(frame)
            }
            FrameReception::Garbled => FrameHeard::Garbled,
            FrameReception::Silence => FrameHeard::Nothing,
        })
    }

    fn send_tcf(&mut self, speed: Speed) -> Result<(), CallError> {
        self.send_checked_data(speed.with(Training::Long), &Tcf::bytes(speed))
    }

    fn await_tcf(&mut self, speed: Speed, within: Duration) -> Result<DataHeard<Tcf>, CallError> {
        if self.pauses_before_tcf {
            self.stay_silent(PAUSE_BEFORE_TCF)?;
        }
        let limit = speed.bytes_in(LONGEST_TCF);
        let heard = self.await_data(speed.with(Training::Long), within, limit)?;
        self.pauses_before_tcf ^= heard == DataHeard::Nothing;
        Ok(heard.map(|bytes| Tcf::measure(&bytes, speed)))
    }

    fn send_page(&mut self, speed: Speed, data: &[u8]) -> Result<(), CallError> {
        let lead_in = vec![0; speed.bytes_in(LEAD_IN)];
        self.send_data(speed.with(Training::Short), &[&lead_in, data, &TAIL].concat())
    }

    fn await_page(
        &mut self,
        speed: Speed,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<PageData>, CallError> {
        Ok(self.await_data(speed.with(Training::Short), within, limit)?.map(PageData::from))
    }

    fn send_burst(&mut self, carrier: Carrier, frames: &[Vec<u8>]) -> Result<(), CallError> {
        let mut framer = Framer::default();
        framer.flags(carrier.speed.bytes_in(OPENING_FLAGS));
        frames.iter().for_each(|frame| framer.frame(frame));
        framer.flags(CLOSING_FLAGS);
        self.send_checked_data(carrier, &framer.finish())
    }

    fn await_burst(
        &mut self,
        carrier: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<Burst>, CallError> {
        Ok(self.await_data(carrier, within, limit)?.map(|stream| Burst {
            frames: hdlc::frames(&stream),
            duration: carrier.speed.time_for(stream.len()),
        }))
    }

    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError> {
        self.modem.stay_silent(time).map_err(call_error)
    }

    fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), CallError> {
        self.modem.await_silence(time, within).map_err(call_error)
    }
}

/// T.31 numbers a carrier by its hundreds of bits a second, plus 1 or 2 for V.17.
fn modulation(Carrier { speed, training }: Carrier) -> Modulation {
    let variant = match (speed.family, training) {
        (Family::V17, Training::Long) => 1,
        (Family::V17, Training::Short) => 2,
        _ => 0,
    };
    Modulation((speed.bit_rate / 100) as u8 + variant)
}

fn has(modulations: &[Modulation], speed: Speed) -> bool {
    [Training::Long, Training::Short]
        .into_iter()
        .all(|training| modulations.contains(&modulation(speed.with(training))))
}

pub(super) fn call_error(error: ModemError) -> CallError {
    match error {
        ModemError::Busy => CallError::Busy,
        ModemError::NoAnswer => CallError::NoAnswer,
        ModemError::Barred => CallError::Barred,
        ModemError::NoDialTone => CallError::NoDialTone,
        ModemError::LineInUse => CallError::LineInUse,
        // Some modems never finish the command that the line was cleared under. Whether this one
        // is really deaf shows when it is told to hang up.
        ModemError::HungUp | ModemError::Deaf => CallError::HungUp,
        ModemError::Refused { command } => CallError::Refused(command),
        ModemError::Underrun => CallError::Underrun,
        ModemError::Stopped => CallError::Stopped,
        other => CallError::Modem(other.to_string()),
    }
}
