//! The AT dialogue with a Class 1 modem.
//!
//! Every wait has a deadline, and all but those of hanging up end early on a [`Stop`].

mod call;
mod data;
mod dialogue;
mod error;
mod frames;
mod modulation;
mod setup;
#[cfg(test)]
mod tests;
mod text;

use std::io::Write;
use std::time::Duration;

pub use call::CallerId;
pub use data::DataReception;
pub use error::ModemError;
pub use frames::FrameReception;
pub use modulation::Modulation;
pub use setup::ModemInfo;
pub use text::{DialString, DialStringError, InitCommand, InitCommandError};

use self::call::Ringing;
use self::dialogue::Dialogue;
use super::{FlowControl, Port};
use crate::Stop;

/// Where the dialogue is written down, a line at a time.
pub type Trace = Box<dyn Write + Send>;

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
    ringing: Ringing,
}

impl Modem {
    /// Wakes the modem on `port`, finds out what it can do, and readies it for a call.
    pub fn open(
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
            ringing: Ringing::default(),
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
        self.at.cancel()?;
        self.state = State::Idle;
        Ok(())
    }
}
