//! Waiting for a call, and lending the modem meanwhile.

use std::time::Duration;

use super::caller_id::{CallerId, Told};
use super::reply::Reply;
use super::{Modem, ModemError};
use crate::modem::Claim;

/// Rings further apart than this belong to different calls.
const RING_GAP: Duration = Duration::from_secs(10);
/// By this time after the first ring has begun, an exchange has sent the caller ID.
const CALLER_ID_TIME: Duration = Duration::from_secs(5);
/// How soon the name follows the number.
const REST_OF_CALLER_ID: Duration = Duration::from_millis(300);

/// The call that is coming in, which may straddle two waits.
#[derive(Default)]
pub(super) struct Ringing {
    rings: u32,
    caller: CallerId,
    has_number: bool,
    last_heard: Duration,
}

impl Modem {
    /// Waits for a call to ring so many times. `None` if none has within the time.
    pub fn await_call(
        &mut self,
        rings: u32,
        within: Duration,
    ) -> Result<Option<CallerId>, ModemError> {
        let has_rung = self.await_rings(rings.max(1), within)?;
        Ok(has_rung.then(|| std::mem::take(&mut self.ringing).caller))
    }

    /// Waits for a call's first ring, and then for its caller ID, which most exchanges send after
    /// that. It waits no longer than for the second ring.
    pub fn await_identified_call(
        &mut self,
        within: Duration,
    ) -> Result<Option<CallerId>, ModemError> {
        if !self.await_rings(1, within)? {
            return Ok(None);
        }
        let is_due = self.has_caller_id && !self.ringing.has_number;
        let mut deadline = self.at.after(CALLER_ID_TIME);
        while is_due
            && self.ringing.rings < 2
            && let Some(reply) = self.at.reply(deadline)?
        {
            if self.hear(reply) && self.ringing.has_number {
                deadline = deadline.min(self.at.after(REST_OF_CALLER_ID));
            }
        }
        Ok(Some(std::mem::take(&mut self.ringing).caller))
    }

    fn await_rings(&mut self, rings: u32, within: Duration) -> Result<bool, ModemError> {
        let mut deadline = self.at.after(within);
        let latest = deadline.saturating_add(RING_GAP.saturating_mul(rings));
        while let Some(reply) = self.at.reply(deadline)? {
            if !self.hear(reply) {
                continue;
            } else if self.ringing.rings >= rings {
                return Ok(true);
            }
            // To return now would invite a reset or a loan in the middle of the ringing.
            deadline = deadline.max(self.at.after(RING_GAP)).min(latest);
        }
        Ok(false)
    }

    /// Returns whether the line tells of a call.
    fn hear(&mut self, reply: Reply) -> bool {
        let now = self.now();
        if now > self.ringing.last_heard + RING_GAP {
            self.ringing = Ringing::default();
        }
        let ringing = &mut self.ringing;
        let told = match &reply {
            Reply::Ring(rest) => ringing.caller.read_ring(rest),
            Reply::Text(line) => ringing.caller.read_line(line),
            _ => Told::Nothing,
        };
        let is_ring = matches!(reply, Reply::Ring(_));
        if !is_ring && told == Told::Nothing {
            return false;
        }
        ringing.rings += u32::from(is_ring);
        ringing.has_number |= told == Told::Number;
        ringing.last_heard = now;
        true
    }

    /// Whether a call is coming in: the modem has rung of late, or does so within the time.
    pub fn is_ringing(&mut self, within: Duration) -> Result<bool, ModemError> {
        let deadline = self.at.after(within);
        while !self.has_rung_of_late()
            && let Some(reply) = self.at.reply(deadline)?
        {
            self.hear(reply);
        }
        Ok(self.has_rung_of_late())
    }

    fn has_rung_of_late(&self) -> bool {
        self.at.last_ring.is_some_and(|at| self.now() < at + RING_GAP)
    }

    /// Lets other programs have the modem, for at most this long or until there may be news of it.
    /// If it returns true there may be, and only [`claim`](Self::claim) can follow.
    pub fn stand_by(&mut self, within: Duration) -> Result<bool, ModemError> {
        self.at.heed_stop()?;
        Ok(self.has_rung_of_late() || self.at.has_input() || self.at.port.stand_by(within)?)
    }

    /// Takes the modem back after [`stand_by`](Self::stand_by), and sets it up afresh if another
    /// program has had it. Returns false if one still has.
    pub fn claim(&mut self) -> Result<bool, ModemError> {
        match self.at.port.claim()? {
            Claim::Kept => Ok(true),
            Claim::Lent => Ok(false),
            Claim::Returned => {
                self.note(format_args!("another program has had the modem"));
                self.probe().map(|()| true)
            }
        }
    }
}
