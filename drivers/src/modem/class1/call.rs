//! Dialling, answering and hanging up.

use std::time::Duration;

use super::reply::Reply;
use super::{DialString, Modem, ModemError, State};
use crate::Stop;

/// T.30's T0 of 60 s, which the modem keeps, and the time that it takes to dial.
const DIAL_TIME: Duration = Duration::from_secs(75);
/// A comma's pause, by the usual setting of S8.
const PAUSE: Duration = Duration::from_secs(2);
/// iaxmodem turns callers away for this long after a call or a reset, and they get no dial tone.
const REDIAL_PAUSE: Duration = Duration::from_secs(5);
/// Enough for the answer tone of up to 4 s, and the silence before it.
const ANSWER_TIME: Duration = Duration::from_secs(15);
/// Some modems ignore `ATA` if it meets a ring.
const ANSWER_TRIES: usize = 3;
/// A ring that is reported this long after `ATA` shows that the modem is still on the hook.
const OFF_HOOK_TIME: Duration = Duration::from_secs(1);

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
        self.at.pause();
        self.begin(&command, State::Listening)?;
        let deadline = self.at.after(DIAL_TIME + PAUSE * number.pauses());
        let result = loop {
            match self.at.reply(deadline)?.ok_or(ModemError::NoAnswer)? {
                Reply::Text(_) => {}
                // A call has come in at the same moment, and the modem has picked it up.
                Reply::Ring(_) => return Err(ModemError::LineInUse),
                result => break result,
            }
        };
        self.state = State::Idle;
        match result {
            Reply::Connect => self.state = State::HearingFlags,
            // Something answered with another carrier, and may yet send frames.
            Reply::WrongCarrier => {}
            Reply::Busy => return Err(ModemError::Busy),
            Reply::Barred => return Err(ModemError::Barred),
            Reply::LineInUse => return Err(ModemError::LineInUse),
            Reply::NoDialTone => return Err(ModemError::NoDialTone),
            Reply::Error => return Err(ModemError::Refused { command }),
            _ => return Err(ModemError::NoAnswer),
        }
        Ok(())
    }

    /// Answers with the fax tone. The first frames must then be sent at once.
    pub fn answer(&mut self) -> Result<(), ModemError> {
        for _ in 0..ANSWER_TRIES {
            self.at.pause();
            self.begin("ATA", State::Listening)?;
            let (off_hook, deadline) = (self.at.after(OFF_HOOK_TIME), self.at.after(ANSWER_TIME));
            while let Some(reply) = self.at.reply(deadline)? {
                match reply {
                    Reply::Connect => {
                        self.state = State::SendingFlags;
                        return Ok(());
                    }
                    Reply::Ring(_) if self.now() > off_hook => break,
                    Reply::Ring(_) | Reply::Text(_) | Reply::Ok | Reply::WrongCarrier => {}
                    _ => {
                        self.state = State::Idle;
                        return Err(ModemError::HungUp);
                    }
                }
            }
        }
        Err(ModemError::Deaf)
    }

    /// Ends the call, whatever the modem is doing and even after a request to stop, and leaves the
    /// modem ready for the next.
    pub fn hang_up(&mut self) -> Result<(), ModemError> {
        (self.at.last_ring, self.delivers_fcs) = (None, false);
        self.at.call_stop = Stop::default();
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
