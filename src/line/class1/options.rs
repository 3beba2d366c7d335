//! Opening a modem.

use std::fmt;
use std::path::PathBuf;

use faxwright_drivers::Stop;
use faxwright_drivers::modem::FlowControl;
use faxwright_drivers::modem::class1::{InitCommand, Modem, ModemType, Settings};
use faxwright_drivers::modem::link::{SerialPort, SerialSettings};

use crate::line::{LineError, trace};

/// A modem, and how to talk to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModemOptions {
    /// Its serial port, or a link to that.
    pub port: PathBuf,
    /// Bits per second on the port.
    pub baud: u32,
    /// How the modem makes us wait.
    pub flow_control: FlowControl,
    /// What to treat it as. `None` goes by what it says of itself.
    pub modem_type: Option<ModemType>,
    /// Commands to give it after our own set-up.
    pub init: Vec<InitCommand>,
    /// A file to which the dialogue with it is added.
    pub trace: Option<PathBuf>,
}

impl ModemOptions {
    /// Well above the fastest page carrier, even with the start and stop bits and DLE shielding.
    pub const DEFAULT_BAUD: u32 = 57_600;

    /// The modem at `port`, with the flow control that suits its type and no trace.
    pub fn new(port: impl Into<PathBuf>) -> Self {
        Self {
            port: port.into(),
            baud: Self::DEFAULT_BAUD,
            flow_control: FlowControl::Auto,
            modem_type: None,
            init: Vec::new(),
            trace: None,
        }
    }

    /// Locks the port and readies the modem for a call.
    pub(crate) fn open(&self, stop: &Stop) -> Result<Modem, LineError> {
        self.set_up(SerialPort::open(&self.port, self.serial())?, stop)
    }

    /// The same, as the one program that answers calls on it.
    pub(crate) fn open_to_answer(&self, stop: &Stop) -> Result<Modem, LineError> {
        self.set_up(SerialPort::open_to_answer(&self.port, self.serial())?, stop)
    }

    fn serial(&self) -> SerialSettings {
        SerialSettings { baud: self.baud, flow_control: self.flow_control }
    }

    fn set_up(&self, port: SerialPort, stop: &Stop) -> Result<Modem, LineError> {
        let label = self.port.file_name().unwrap_or_default().to_string_lossy();
        let trace = self.trace.as_deref().map(|path| trace::open(path, &label)).transpose()?;
        let settings = Settings { flow_control: self.flow_control, init: self.init.clone() };
        Modem::open_as(self.modem_type, Box::new(port), &settings, stop.clone(), trace)
            .map_err(|cause| LineError::modem(&self.port, cause))
    }
}

/// What a Class 1 modem says of itself. As text it is one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModemReport {
    /// Its name, which may be empty.
    pub model: String,
    /// Its fastest page carrier, in bits per second.
    pub max_speed: u32,
}

impl ModemReport {
    pub(crate) fn of(modem: &Modem) -> Self {
        Self { model: modem.info().model.clone(), max_speed: modem.info().top_speed() }
    }
}

impl fmt::Display for ModemReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} Class 1, up to {} bit/s", self.model, self.max_speed).trim_start())
    }
}
