//! Finding a modem, setting it up, and waking one that has gone deaf.

use std::time::Duration;

use super::dialogue::{CAN, DLE, ETX, Reply};
use super::{Modem, ModemError, Modulation, State};
use crate::modem::{FlowControl, Traffic};

/// V.27ter and V.29, which every Class 1 modem has.
const BASIC_MODULATIONS: [u8; 4] = [24, 48, 72, 96];
/// The quiet before and after `+++`: a little over the usual setting of S12.
const ESCAPE_GUARD: Duration = Duration::from_millis(1100);
const GREETING_TIME: Duration = Duration::from_millis(1500);

/// What a modem says of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModemInfo {
    /// The fax class in use: `1` or `1.0`.
    pub class: &'static str,
    /// Its name, in printable ASCII. Empty if it gives none.
    pub model: String,
    /// The carriers that it can send.
    pub sends: Vec<Modulation>,
    /// The carriers that it can receive.
    pub receives: Vec<Modulation>,
}

impl ModemInfo {
    /// The highest bit rate at which it sends.
    pub fn top_speed(&self) -> u32 {
        self.sends.iter().map(|modulation| modulation.bit_rate()).max().unwrap_or(0)
    }
}

impl Modem {
    /// Sets the modem up afresh, which also shows that it is still there.
    pub fn reset(&mut self) -> Result<(), ModemError> {
        // iaxmodem turns callers away for five seconds after ATZ, so a healthy modem is spared it.
        if !self.greets("AT")? {
            self.wake()?;
            self.greets("ATZ")?;
        }
        self.set_basics()?;
        self.enter_fax_mode()
    }

    pub(super) fn probe(&mut self) -> Result<(), ModemError> {
        self.wake().map_err(|error| match error {
            ModemError::Deaf => ModemError::NoModem,
            other => other,
        })?;
        self.greets("ATZ")?;
        self.set_basics()?;
        self.info.class = self.find_class()?;
        self.info.model =
            self.first_taken(&["ATI3", "AT+FMM?"])?.into_iter().next().unwrap_or_default();
        self.enter_fax_mode()?;
        self.info.sends = self.modulations("AT+FTM=?")?;
        self.info.receives = self.modulations("AT+FRM=?")?;
        Ok(())
    }

    /// Tries ever stronger means until the modem takes commands.
    pub(super) fn wake(&mut self) -> Result<(), ModemError> {
        self.state = State::Idle;
        if self.greets("AT")? {
            return Ok(());
        }
        // It may be in the middle of a page that another program left, or set to give no results.
        self.abandon_transmission()?;
        if self.greets("ATQ0V1")? {
            return Ok(());
        }
        self.at.trace('>', format_args!("(drop DTR)"));
        self.at.port.pulse_dtr()?;
        if self.greets("ATQ0V1")? {
            return Ok(());
        }
        self.at.port.sleep(ESCAPE_GUARD);
        self.at.trace('>', format_args!("+++"));
        self.at.write(b"+++")?;
        self.at.port.sleep(ESCAPE_GUARD);
        if self.greets("ATQ0V1")? { Ok(()) } else { Err(ModemError::Deaf) }
    }

    /// Drops the data that has not yet gone, and ends whatever the modem is sending or awaiting.
    pub(super) fn abandon_transmission(&mut self) -> Result<(), ModemError> {
        self.at.port.discard_output()?;
        self.at.port.set_traffic(Traffic::Transparent)?;
        // The first byte also completes a DLE pair that was cut in two.
        self.at.port.write(&[CAN, DLE, ETX], GREETING_TIME)?;
        self.at.result(self.at.after(GREETING_TIME / 3))?;
        self.state = State::Idle;
        Ok(())
    }

    /// Whether a command is answered at all.
    fn greets(&mut self, command: &str) -> Result<bool, ModemError> {
        match self.at.send(command) {
            Err(ModemError::Deaf) => return Ok(false),
            other => other?,
        }
        Ok(matches!(self.at.result(self.at.after(GREETING_TIME))?, Some(Reply::Ok | Reply::Error)))
    }

    fn set_basics(&mut self) -> Result<(), ModemError> {
        // One command a line, since modems drop what follows ATZ. The profile that it loads may
        // turn results off or into digits, so none is demanded until that is undone.
        for command in ["ATQ0", "ATV1"] {
            self.greets(command)?;
        }
        self.demand("ATE0")?;
        // Never answer unasked; report busy and dial tones; wait T0; hang up when DTR drops.
        for command in ["ATS0=0", "ATX4", "ATS7=60", "AT&D2"] {
            self.at.ask(command)?;
        }
        Ok(())
    }

    fn find_class(&mut self) -> Result<&'static str, ModemError> {
        let lines = self.at.ask("AT+FCLASS=?")?.unwrap_or_default();
        let classes = list(&lines);
        ["1", "1.0"].into_iter().find(|class| classes.iter().any(|it| it == class)).ok_or_else(
            || {
                let classes = if classes.is_empty() { "none".into() } else { classes.join(", ") };
                ModemError::NoClass1 { classes }
            },
        )
    }

    fn enter_fax_mode(&mut self) -> Result<(), ModemError> {
        self.first_taken(&["AT+VCID=1", "AT#CID=1"])?;
        self.demand(&format!("AT+FCLASS={}", self.info.class))?;
        self.first_taken(match self.settings.flow_control {
            FlowControl::Software => &["AT+FLO=1", "AT+IFC=1,1", "AT&K4"],
            FlowControl::Hardware => &["AT+FLO=2", "AT+IFC=2,2", "AT&K3"],
            FlowControl::None => &["AT+FLO=0", "AT+IFC=0,0", "AT&K0"],
        })?;
        self.at.ask("AT+FAR=1")?;
        self.settings.init.clone().iter().try_for_each(|command| self.demand(&command.0))
    }

    fn modulations(&mut self, query: &str) -> Result<Vec<Modulation>, ModemError> {
        let lines = self.at.ask(query)?.unwrap_or_default();
        let mut codes: Vec<u8> = list(&lines).iter().filter_map(|code| code.parse().ok()).collect();
        codes.retain(|code| (24..=146).contains(code));
        if codes.is_empty() {
            // Some modems answer only while they are off hook.
            codes = BASIC_MODULATIONS.into();
        }
        Ok(codes.into_iter().map(Modulation).collect())
    }

    fn demand(&mut self, command: &str) -> Result<(), ModemError> {
        self.at
            .ask(command)?
            .map(drop)
            .ok_or_else(|| ModemError::Refused { command: command.into() })
    }

    /// Tries each maker's word for a thing that we can do without.
    fn first_taken(&mut self, commands: &[&str]) -> Result<Vec<String>, ModemError> {
        for command in commands {
            if let Some(lines) = self.at.ask(command)? {
                return Ok(lines);
            }
        }
        Ok(Vec::new())
    }
}

/// The values of a reply such as `0,1,2.0` or `+FCLASS: (0-2,8)`.
fn list(lines: &[String]) -> Vec<String> {
    let mut values = Vec::new();
    let is_separator = |character| !matches!(character, '0'..='9' | '.' | '-');
    for item in lines.iter().flat_map(|line| line.split(is_separator)) {
        match item.split_once('-').map(|(low, high)| (low.parse::<u8>(), high.parse::<u8>())) {
            Some((Ok(low), Ok(high))) => values.extend((low..=high).map(|n| n.to_string())),
            None if !item.is_empty() => values.push(item.into()),
            _ => {}
        }
    }
    values
}
