//! A modem between calls: waiting for one, lent to another program, dialling and hanging up.

use std::path::PathBuf;
use std::time::Duration;

use faxwright_drivers::Stop;
use faxwright_drivers::modem::class1::{DialString, Modem, ModemError};

use super::ModemReport;
use super::line::{Class1Line, call_error};
use crate::line::{Caller, Endpoint, LineError};
use crate::t30::{CallError, Line};

/// How often an idle modem is set up afresh. One that has lost power has lost its settings too.
const CHECK_EVERY: Duration = Duration::from_secs(300);
/// How soon that is done after a call, which is when modems go deaf.
const CHECK_AFTER_CALL: Duration = Duration::from_secs(20);

/// When a call is ready to be answered.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Pickup {
    OnRing(u32),
    /// Once the caller ID has come, and on the second ring at the latest.
    #[default]
    AfterCallerId,
}

pub(crate) struct Class1Endpoint {
    line: Class1Line,
    /// What errors call it.
    port: PathBuf,
    pickup: Pickup,
    next_check: Duration,
}

impl Class1Endpoint {
    pub fn new(modem: Modem, port: impl Into<PathBuf>, pickup: Pickup) -> Self {
        let next_check = modem.now() + CHECK_EVERY;
        Self { line: Class1Line::new(modem), port: port.into(), pickup, next_check }
    }

    pub fn report(&self) -> ModemReport {
        ModemReport::of(&self.line.modem)
    }

    /// Whether a call is coming in: the modem has rung of late, or does so within the time.
    pub(super) fn is_ringing(&mut self, within: Duration) -> Result<bool, LineError> {
        self.line.modem.is_ringing(within).map_err(|cause| LineError::modem(&self.port, cause))
    }

    /// The port is locked only while the modem has something to say, or is being checked.
    fn listen(&mut self, within: Duration) -> Result<Option<Caller>, ModemError> {
        let modem = &mut self.line.modem;
        let has_news = modem.stand_by(within)?;
        let is_check_due = modem.now() >= self.next_check;
        if !(has_news || is_check_due) || !modem.claim()? {
            return Ok(None);
        }
        let caller = match self.pickup {
            Pickup::OnRing(ring) => modem.await_call(ring, within)?,
            Pickup::AfterCallerId => modem.await_identified_call(within)?,
        };
        if is_check_due && !modem.is_ringing(Duration::ZERO)? {
            modem.reset()?;
            self.next_check = modem.now() + CHECK_EVERY;
        }
        Ok(caller.map(|caller| Caller { number: caller.number, name: caller.name, dialled: None }))
    }
}

impl Endpoint for Class1Endpoint {
    fn await_call(&mut self, within: Duration) -> Result<Option<Caller>, LineError> {
        self.listen(within).map_err(|cause| LineError::modem(&self.port, cause))
    }

    fn seize(&mut self) -> Result<bool, LineError> {
        let is_ours = self.line.modem.claim();
        Ok(is_ours.map_err(|cause| LineError::modem(&self.port, cause))?
            && !self.is_ringing(Duration::ZERO)?)
    }

    fn dial(&mut self, number: &DialString, cancel: &Stop) -> Result<&mut dyn Line, CallError> {
        self.line.modem.cancel_call_on(cancel.clone());
        self.line.modem.dial(number).map_err(call_error)?;
        Ok(&mut self.line)
    }

    fn answer(&mut self, cancel: &Stop) -> Result<&mut dyn Line, CallError> {
        self.line.modem.cancel_call_on(cancel.clone());
        self.line.modem.answer().map_err(call_error)?;
        Ok(&mut self.line)
    }

    fn hang_up(&mut self, mut result: Result<(), CallError>) -> Result<(), CallError> {
        let modem = &mut self.line.modem;
        match (modem.hang_up(), &result) {
            (Ok(()) | Err(ModemError::Stopped), _) => {}
            (Err(error), Err(CallError::HungUp)) => {
                result = Err(CallError::Modem(error.to_string()));
            }
            // The call's own result stands. The next check will find the modem out of order.
            (Err(error), _) => modem.note(format_args!("{error}")),
        }
        if let Err(error) = &result {
            modem.note(format_args!("{error}"));
        }
        self.next_check = modem.now() + CHECK_AFTER_CALL;
        result
    }
}
