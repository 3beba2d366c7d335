//! The flags that say how to talk to a modem.

use std::path::Path;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use faxwright::station::call::{FlowControl, InitCommand, ModemOptions, ModemType};

#[derive(clap::Args)]
#[command(next_help_heading = "Modem")]
pub struct PortFlags {
    /// Bits per second on the serial port
    #[arg(long, value_name = "BPS", env = "FAXWRIGHT_BAUD")]
    #[arg(default_value_t = ModemOptions::DEFAULT_BAUD)]
    #[arg(value_parser = clap::value_parser!(u32).range(9600..=4_000_000))]
    baud: u32,

    /// How the modem makes us wait; auto goes by its type
    #[arg(long, value_name = "KIND", env = "FAXWRIGHT_FLOW_CONTROL", default_value = "auto")]
    flow_control: FlowControlName,

    /// Treat the modem as one of this type, whatever it says of itself
    #[arg(long, value_name = "TYPE", env = "FAXWRIGHT_MODEM_TYPE", ignore_case = true)]
    #[arg(value_parser = modem_types())]
    modem_type: Option<ModemType>,

    /// An AT command to give the modem after our own set-up; repeat it for several
    #[arg(long, value_name = "COMMAND", env = "FAXWRIGHT_INIT")]
    init: Vec<InitCommand>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FlowControlName {
    Auto,
    Software,
    Hardware,
    None,
}

fn modem_types() -> impl TypedValueParser<Value = ModemType> {
    PossibleValuesParser::new(ModemType::all().map(ModemType::name)).try_map(|name| name.parse())
}

impl PortFlags {
    pub fn options(&self, port: &Path) -> ModemOptions {
        let mut modem = ModemOptions::new(port);
        (modem.baud, modem.init) = (self.baud, self.init.clone());
        modem.modem_type = self.modem_type;
        modem.flow_control = match self.flow_control {
            FlowControlName::Auto => FlowControl::Auto,
            FlowControlName::Software => FlowControl::Software,
            FlowControlName::Hardware => FlowControl::Hardware,
            FlowControlName::None => FlowControl::None,
        };
        modem
    }
}
