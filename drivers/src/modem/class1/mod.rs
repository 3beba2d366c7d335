//! The AT dialogue with a Class 1 modem.
//!
//! Every wait has a deadline, and all but those of hanging up end early on a [`Stop`].

mod call;
mod caller_id;
mod data;
mod delivered;
mod dialogue;
mod error;
mod frames;
mod modem_type;
mod modulation;
mod reply;
mod ringing;
mod setup;
mod shielding;
#[cfg(test)]
mod tests;
mod text;

use std::time::Duration;

pub use caller_id::CallerId;
pub use data::DataReception;
pub use dialogue::Trace;
pub use error::ModemError;
pub use frames::FrameReception;
pub use modem_type::{ModemType, UnknownModemType};
pub use modulation::Modulation;
pub use setup::ModemInfo;
pub use text::{DialString, DialStringError, InitCommand, InitCommandError};

use self::dialogue::{CAN, Dialogue, PAUSE};
use self::modem_type::Quirks;
use self::ringing::Ringing;
use super::{FlowControl, Port};
use crate::Stop;

/// How a modem is set up.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The flow control that the port was opened with.
    pub flow_control: FlowControl,
    /// Commands to give after our own, at every reset.
    pub init: Vec<InitCommand>,
}

/// What the last command left the modem doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// Waiting for a command.
    Idle,
    /// Waiting for a command, after a `+FRM`.
    DataEnded,
    /// Sending flags until it is given a frame, as after `ATA`.
    SendingFlags,
    /// Busy with a command that any byte cancels.
    Listening,
    /// About to deliver a frame that no `+FRH` asked for, as after `ATD`.
    HearingFlags,
    /// Taking all that is written for data.
    Sending,
}

/// A Class 1 modem that is set up for fax calls.
pub struct Modem {
    at: Dialogue,
    settings: Settings,
    info: ModemInfo,
    state: State,
    /// Whether the last `+FRS` got an error.
    has_refused_frs: bool,
    ringing: Ringing,
    /// The type that it is taken for, whatever it says of itself.
    forced_type: Option<ModemType>,
    /// Whether it has agreed to report caller ID.
    has_caller_id: bool,
    /// Whether it cannot make us wait, so that we must write at the line's pace.
    lacks_flow_control: bool,
    /// Whether a frame of this call has come with its FCS, after which every one must.
    delivers_fcs: bool,
    /// Whether it delivers the first bit highest.
    mirrors: bool,
}

impl Modem {
    /// Wakes the modem on `port`, finds out what it can do, and readies it for a call.
    pub fn open(
        port: Box<dyn Port>,
        settings: &Settings,
        stop: Stop,
        trace: Option<Trace>,
    ) -> Result<Self, ModemError> {
        Self::open_as(None, port, settings, stop, trace)
    }

    /// The same, for a modem that is to be treated as one of a given type.
    pub fn open_as(
        forced_type: Option<ModemType>,
        port: Box<dyn Port>,
        settings: &Settings,
        stop: Stop,
        trace: Option<Trace>,
    ) -> Result<Self, ModemError> {
        let mut modem = Self {
            at: Dialogue::new(port, stop, trace),
            settings: settings.clone(),
            info: ModemInfo::default(),
            state: State::Idle,
            has_refused_frs: false,
            ringing: Ringing::default(),
            forced_type,
            has_caller_id: false,
            lacks_flow_control: false,
            delivers_fcs: false,
            mirrors: false,
        };
        modem.probe()?;
        Ok(modem)
    }

    /// What the modem said of itself.
    pub fn info(&self) -> &ModemInfo {
        &self.info
    }

    /// The time by the port's clock.
    pub fn now(&self) -> Duration {
        self.at.now()
    }

    /// Until the next [`hang_up`](Self::hang_up), ends every wait on this request too.
    pub fn cancel_call_on(&mut self, request: Stop) {
        self.at.call_stop = request;
    }

    fn quirks(&self) -> &'static Quirks {
        self.info.modem_type.0
    }

    /// Adds a remark to the trace.
    pub fn note(&mut self, remark: std::fmt::Arguments<'_>) {
        self.at.trace('#', remark);
    }

    /// Gives a command, first ending any reception that is still under way.
    fn begin(&mut self, command: &str, state: State) -> Result<(), ModemError> {
        if self.state == State::HearingFlags {
            self.cancel()?;
        }
        self.at.send(command)?;
        self.state = state;
        Ok(())
    }

    /// Ends a command that is waiting for the line.
    fn cancel(&mut self) -> Result<(), ModemError> {
        if self.quirks().is_delicate {
            self.at.cancel(b"AT\r")?;
            self.at.port.sleep(PAUSE);
        } else {
            self.at.cancel(&[CAN])?;
        }
        self.state = State::Idle;
        Ok(())
    }
}
