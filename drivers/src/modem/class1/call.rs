//! Dialling, answering and hanging up.

use std::time::Duration;

use super::dialogue::Reply;
use super::{DialString, Modem, ModemError, State};

/// T.30's T0 of 60 s, which the modem keeps, and the time that it takes to dial.
const DIAL_TIME: Duration = Duration::from_secs(75);
/// A comma's pause, by the usual setting of S8.
const PAUSE: Duration = Duration::from_secs(2);
/// iaxmodem turns callers away for this long after a call or a reset, and they get no dial tone.
const REDIAL_PAUSE: Duration = Duration::from_secs(5);
/// Enough for the answer tone of up to 4 s, and the silence before it.
const ANSWER_TIME: Duration = Duration::from_secs(15);
/// Rings further apart than this belong to different calls.
const RING_GAP: Duration = Duration::from_secs(10);

/// What the exchange says of a caller, in printable ASCII. A caller can choose it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallerId {
    /// The telephone number.
    pub number: Option<String>,
    /// The subscriber's name.
    pub name: Option<String>,
}

/// The call that is coming in, which may straddle two waits.
#[derive(Default)]
pub(super) struct Ringing {
    rings: u32,
    caller: CallerId,
    last_heard: Duration,
}

impl CallerId {
    fn read(&mut self, line: &str) {
        let Some((key, value)) = line.split_once('=') else { return };
        // O and P stand for "out of area" and "private".
        let value = Some(value.trim()).filter(|value| !matches!(*value, "" | "O" | "P"));
        match key.trim() {
            "NMBR" | "DDN_NMBR" => self.number = value.map(String::from),
            "NAME" => self.name = value.map(String::from),
            _ => {}
        }
    }
}

impl Modem {
    /// Dials, and waits until a fax machine is heard. Its first frame is then ready to be received.
    pub fn dial(&mut self, number: &DialString) -> Result<(), ModemError> {
        match self.dial_once(number) {
            // Just after a reset or a call, the exchange may not be ready yet.
            Err(ModemError::NoDialTone) => {
                let deadline = self.at.after(REDIAL_PAUSE);
                while self.at.reply(deadline)?.is_some() {}
                self.dial_once(number)
            }
            result => result,
        }
    }

    fn dial_once(&mut self, number: &DialString) -> Result<(), ModemError> {
        let command = format!("ATDT{number}");
        self.begin(&command, State::Listening)?;
        let Some(result) = self.at.result(self.at.after(DIAL_TIME + PAUSE * number.pauses()))?
        else {
            return Err(ModemError::NoAnswer);
        };
        self.state = State::Idle;
        match result {
            Reply::Connect => self.state = State::HearingFlags,
            // Something answered with another carrier, and may yet send frames.
            Reply::WrongCarrier => {}
            Reply::Busy => return Err(ModemError::Busy),
            Reply::Barred => return Err(ModemError::Barred),
            Reply::NoDialTone => return Err(ModemError::NoDialTone),
            Reply::Error => return Err(ModemError::Refused { command }),
            _ => return Err(ModemError::NoAnswer),
        }
        Ok(())
    }

    /// Waits for a call to ring so many times. `None` if none has within the time.
    pub fn await_call(
        &mut self,
        rings: u32,
        within: Duration,
    ) -> Result<Option<CallerId>, ModemError> {
        let mut deadline = self.at.after(within);
        let latest = deadline.saturating_add(RING_GAP.saturating_mul(rings));
        while let Some(reply) = self.at.reply(deadline)? {
            let now = self.now();
            if now > self.ringing.last_heard + RING_GAP {
                self.ringing = Ringing::default();
            }
            self.ringing.last_heard = now;
            match reply {
                Reply::Ring => self.ringing.rings += 1,
                Reply::Text(line) => self.ringing.caller.read(&line),
                _ => continue,
            }
            if self.ringing.rings >= rings.max(1) {
                return Ok(Some(std::mem::take(&mut self.ringing).caller));
            }
            // To return now would invite a reset in the middle of the ringing.
            deadline = deadline.max(now + RING_GAP).min(latest);
        }
        Ok(None)
    }

    /// Answers with the fax tone. The first frames must then be sent at once.
    pub fn answer(&mut self) -> Result<(), ModemError> {
        self.begin("ATA", State::Listening)?;
        let result = self.at.result(self.at.after(ANSWER_TIME))?.ok_or(ModemError::Deaf)?;
        self.state = if result == Reply::Connect { State::SendingFlags } else { State::Idle };
        if result == Reply::Connect { Ok(()) } else { Err(ModemError::HungUp) }
    }

    /// Ends the call, whatever the modem is doing and even after a request to stop, and leaves the
    /// modem ready for the next.
    pub fn hang_up(&mut self) -> Result<(), ModemError> {
        let stop = std::mem::take(&mut self.at.stop);
        let result = self.go_on_hook();
        self.at.stop = stop;
        result?;
        // Many modems leave fax mode with the call.
        if self.at.stop.is_requested() { Ok(()) } else { self.reset() }
    }

    fn go_on_hook(&mut self) -> Result<(), ModemError> {
        match self.state {
            State::Idle | State::DataEnded => {}
            _ => self.abandon_transmission()?,
        }
        match self.at.ask("ATH") {
            Ok(_) => Ok(()),
            Err(ModemError::Deaf) => self.wake().and_then(|()| self.at.ask("ATH").map(drop)),
            Err(error) => Err(error),
        }
    }
}
