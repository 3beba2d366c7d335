//! Finding a modem, setting it up, and waking one that has gone deaf.

use std::time::Duration;

use super::dialogue::{CAN, PAUSE};
use super::reply::Reply;
use super::shielding::{DLE, ETX};
use super::{Modem, ModemError, ModemType, Modulation, State};
use crate::modem::{FlowControl, Traffic};

/// V.27ter and V.29, which every Class 1 modem has.
const BASIC_MODULATIONS: [u8; 4] = [24, 48, 72, 96];
/// The quiet before and after `+++`: a little over the usual setting of S12.
const ESCAPE_GUARD: Duration = Duration::from_millis(1100);
/// The commands for software, hardware and no flow control, by T.31 and by V.250.
const STANDARD_FLOW_COMMANDS: [[&str; 3]; 2] =
    [["AT+FLO=1", "AT+FLO=2", "AT+FLO=0"], ["AT+IFC=1,1", "AT+IFC=2,2", "AT+IFC=0,0"]];
/// The commonest of the makers' own, for a modem whose type does not tell.
const USUAL_FLOW_COMMANDS: [[&str; 3]; 2] =
    [["AT&K4", "AT&K3", "AT&K0"], [r"AT\Q1", r"AT\Q3", r"AT\Q0"]];
const GREETING_TIME: Duration = Duration::from_millis(1500);

/// What a modem says of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModemInfo {
    /// The fax class in use: `1` or `1.0`.
    pub class: &'static str,
    /// Its name, in printable ASCII. Empty if it gives none.
    pub model: String,
    /// What it is treated as.
    pub modem_type: ModemType,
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
            self.load_profile("ATZ")?;
        }
        self.set_basics()?;
        self.enter_fax_mode()
    }

    pub(super) fn probe(&mut self) -> Result<(), ModemError> {
        self.wake().map_err(|error| match error {
            ModemError::Deaf => ModemError::NoModem,
            other => other,
        })?;
        self.load_profile("ATZ")?;
        self.set_basics()?;
        self.info.class = self.find_class()?;
        self.identify()?;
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
        self.at.pause();
        match self.at.send(command) {
            Err(ModemError::Deaf) => return Ok(false),
            other => other?,
        }
        Ok(matches!(self.at.result(self.at.after(GREETING_TIME))?, Some(Reply::Ok | Reply::Error)))
    }

    /// Gives a command that resets the modem, which then needs a moment and may say `OK` twice.
    fn load_profile(&mut self, command: &str) -> Result<(), ModemError> {
        self.greets(command)?;
        let settled = self.at.after(PAUSE);
        while self.at.reply(settled)?.is_some() {}
        Ok(())
    }

    /// One command a line, since modems drop what follows ATZ. A profile may turn results off or
    /// into digits, so none is demanded until that is undone.
    fn set_result_form(&mut self) -> Result<(), ModemError> {
        for command in ["ATQ0", "ATV1"] {
            self.greets(command)?;
        }
        self.demand("ATE0")
    }

    fn set_basics(&mut self) -> Result<(), ModemError> {
        // A reset among the user's commands would undo all of ours, so it comes before them.
        for command in self.settings.init.clone() {
            if command.after_reset().is_some() {
                self.load_profile(&command.0)?;
            }
        }
        self.set_result_form()?;
        // Never answer unasked; report busy and dial tones; wait T0; hang up when DTR drops.
        for command in ["ATS0=0", "ATX4", "ATS7=60", "AT&D2"] {
            self.at.ask(command)?;
        }
        Ok(())
    }

    fn find_class(&mut self) -> Result<&'static str, ModemError> {
        let lines = self.at.query("AT+FCLASS=?")?;
        let classes = list(&lines);
        ["1", "1.0"].into_iter().find(|class| classes.iter().any(|it| it == class)).ok_or_else(
            || {
                let classes = if classes.is_empty() { "none".into() } else { classes.join(", ") };
                ModemError::NoClass1 { classes }
            },
        )
    }

    fn identify(&mut self) -> Result<(), ModemError> {
        let model = self.first_taken(&["ATI3", "AT+FMM?"])?.unwrap_or_default();
        self.info.model = model.first().cloned().unwrap_or_default();
        let code = self.at.ask("ATI0")?.unwrap_or_default();
        let maker = self.first_taken(&["AT+GMI", "AT+FMI?"])?.unwrap_or_default();
        let identified = ModemType::identify(&[model, code, maker].concat());
        let modem_type = self.forced_type.unwrap_or(identified);
        self.note(format_args!("modem type: {modem_type}"));
        self.info.modem_type = modem_type;
        self.at.needs_pauses |= self.quirks().is_delicate;
        Ok(())
    }

    fn enter_fax_mode(&mut self) -> Result<(), ModemError> {
        self.has_caller_id = self.first_taken(&["AT+VCID=1", "AT#CID=1"])?.is_some();
        self.set_class()?;
        // The user's commands have the last word, but for what no call can do without.
        let init = self.settings.init.clone();
        for command in &init {
            match command.after_reset() {
                Some("") => {}
                Some(rest) => self.demand(&format!("AT{rest}"))?,
                None => self.demand(&command.0)?,
            }
        }
        if !init.is_empty() {
            // One of them may be this modem's word for caller ID.
            self.has_caller_id = true;
            self.set_result_form()?;
        }
        match &list(&self.at.query("AT+FCLASS?")?)[..] {
            [class] if !class.starts_with('1') => self.set_class(),
            _ => Ok(()),
        }
    }

    /// A change of class resets the flow control on many modems, so that comes after it.
    fn set_class(&mut self) -> Result<(), ModemError> {
        self.demand(&format!("AT+FCLASS={}", self.info.class))?;
        self.lacks_flow_control = !self.agree_flow_control()?;
        self.at.ask("AT+FAR=1")?;
        self.quirks().setup.iter().try_for_each(|command| self.at.ask(command).map(drop))
    }

    /// Returns whether the modem has agreed to make us wait.
    fn agree_flow_control(&mut self) -> Result<bool, ModemError> {
        let has_agreed = match (self.settings.flow_control, self.quirks().flow_control) {
            (FlowControl::Auto, FlowControl::Hardware) => {
                (self.at.port.set_flow_control(FlowControl::Hardware)?
                    && self.ask_for(FlowControl::Hardware)?)
                    || (self.at.port.set_flow_control(FlowControl::Software)?
                        && self.ask_for(FlowControl::Software)?)
            }
            (kind, _) => self.ask_for(kind)? && kind != FlowControl::None,
        };
        if !has_agreed {
            self.note(format_args!("no flow control: data will be written at the line's pace"));
        }
        Ok(has_agreed)
    }

    fn ask_for(&mut self, kind: FlowControl) -> Result<bool, ModemError> {
        let column = match kind {
            FlowControl::Software | FlowControl::Auto => 0,
            FlowControl::Hardware => 1,
            FlowControl::None => 2,
        };
        let own = self.quirks().flow_commands.as_ref();
        let own = own.map_or(&USUAL_FLOW_COMMANDS[..], std::slice::from_ref);
        let commands: Vec<_> =
            STANDARD_FLOW_COMMANDS.iter().chain(own).map(|words| words[column]).collect();
        Ok(self.first_taken(&commands)?.is_some())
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
    fn first_taken(&mut self, commands: &[&str]) -> Result<Option<Vec<String>>, ModemError> {
        for command in commands {
            if let Some(lines) = self.at.ask(command)? {
                return Ok(Some(lines));
            }
        }
        Ok(None)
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
