//! The flags that say how to talk to a modem.

use std::path::Path;

use clap::ValueEnum;
use faxwright::station::call::{FlowControl, InitCommand, ModemOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Modem")]
pub struct PortFlags {
    /// Bits per second on the serial port
    #[arg(long, value_name = "BPS", env = "FAXWRIGHT_BAUD")]
    #[arg(default_value_t = ModemOptions::DEFAULT_BAUD)]
    #[arg(value_parser = clap::value_parser!(u32).range(9600..=4_000_000))]
    baud: u32,

    /// How the modem makes us wait
    #[arg(long, value_name = "KIND", env = "FAXWRIGHT_FLOW_CONTROL", default_value = "software")]
    flow_control: FlowControlName,

    /// An AT command to give the modem after our own set-up; repeat it for several
    #[arg(long, value_name = "COMMAND", env = "FAXWRIGHT_INIT")]
    init: Vec<InitCommand>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FlowControlName {
    Software,
    Hardware,
    None,
}

impl PortFlags {
    pub fn options(&self, port: &Path) -> ModemOptions {
        let mut modem = ModemOptions::new(port);
        (modem.baud, modem.init) = (self.baud, self.init.clone());
        modem.flow_control = match self.flow_control {
            FlowControlName::Software => FlowControl::Software,
            FlowControlName::Hardware => FlowControl::Hardware,
            FlowControlName::None => FlowControl::None,
        };
        modem
    }
}
