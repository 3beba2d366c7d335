//! The flags that name the lines to fax on: modems, a SIP account, or both.

use std::path::PathBuf;

use clap::ValueHint;
use clap::builder::{PathBufValueParser, TypedValueParser};
use faxwright::station::call::{DialString, FaxError, ModemOptions, SipOptions};
use faxwright_drivers::sip::Role;

use super::call::CallFlags;
use super::dialling::{DiallingFlags, warning};
use super::given::{Given, WithSource};
use super::port::PortFlags;
use super::sip::SipFlags;
use crate::failure::Failure;
use crate::{settings, terminal};

#[derive(clap::Args)]
#[command(next_help_heading = "Modem")]
pub struct LineFlags {
    /// The modem's serial port; repeat it for several
    #[arg(long, value_name = "PORT", env = "FAXWRIGHT_MODEM", value_delimiter = ',')]
    #[arg(value_parser = WithSource(PathBufValueParser::new().try_map(settings::in_home_folder)))]
    #[arg(value_hint = ValueHint::AnyPath)]
    modem: Vec<Given<PathBuf>>,

    #[command(flatten)]
    port: PortFlags,

    #[command(flatten)]
    pub dialling: DiallingFlags,

    #[command(flatten)]
    sip: SipFlags,
}

#[derive(Default)]
pub struct Lines {
    pub modems: Vec<ModemOptions>,
    pub sip: Option<SipOptions>,
}

impl LineFlags {
    pub fn is_empty(&self) -> bool {
        self.modem.is_empty() && self.sip.sip.is_none()
    }

    pub fn dial_string(&self, number: &str) -> Result<DialString, Failure> {
        let dialled = self.dialling.plan().dial_string(number)?;
        if !self.uses_sip() {
            warning(&dialled).into_iter().for_each(terminal::warn);
        }
        Ok(dialled)
    }

    /// The lines to answer on.
    pub fn all(&self, call: &CallFlags) -> Result<Lines, Failure> {
        self.lines(call, Role::Registered)
    }

    /// The lines for one call of ours. An account goes before modems.
    pub fn to_dial(&self, call: &CallFlags) -> Result<Lines, Failure> {
        let Lines { modems, sip } = self.lines(call, Role::DialOnly)?;
        Ok(Lines { modems: if sip.is_some() { Vec::new() } else { modems }, sip })
    }

    fn lines(&self, call: &CallFlags, role: Role) -> Result<Lines, Failure> {
        if self.is_empty() {
            return Err(FaxError::NoModem.into());
        }
        let modem = |port: &Given<PathBuf>| {
            let mut modem = self.port.options(&port.value);
            modem.trace = call.trace.clone();
            modem
        };
        let modems = self.modem.iter().filter(|port| port.was_typed || !self.is_sip_typed());
        let agent = if self.uses_sip() { self.sip.options(role)? } else { None };
        let sip = agent.map(|agent| SipOptions { agent, trace: call.trace.clone() });
        Ok(Lines { modems: modems.map(modem).collect(), sip })
    }

    /// A line of one kind that is typed overrules a setting of the other, or trying a modem would
    /// take the office's calls away from its server.
    fn uses_sip(&self) -> bool {
        let is_modem_typed = self.modem.iter().any(|port| port.was_typed);
        self.is_sip_typed() || self.sip.sip.is_some() && !is_modem_typed
    }

    fn is_sip_typed(&self) -> bool {
        self.sip.sip.as_ref().is_some_and(|account| account.was_typed)
    }
}
