//! HDLC frames at 300 bit/s, and the silences between carriers (T.31 8.3.1, 8.3.2, 8.3.5, 8.3.6).

use std::time::Duration;

use super::delivered::Delivered;
use super::dialogue::{COMMAND_TIME, DataEnd};
use super::reply::Reply;
use super::shielding::shield;
use super::{Modem, ModemError, State};

const FRS: &str = "AT+FRS";
/// A second of flags and the longest frame that T.30 allows, with some to spare.
const FRAME_TIME: Duration = Duration::from_secs(6);
/// Anything shorter than a control byte, an FCF and an FCS is noise, unless it is a frame.
const SHORTEST_GARBLED: usize = 4;
/// How many `ERROR`s running show that the modem is on hook. Some say it once or twice in a call.
const REFUSALS: u32 = 3;
/// The pause before a receive command is given again, so that a modem that fails it at once does
/// not keep the host spinning.
pub(super) const RETRY_PAUSE: Duration = Duration::from_millis(10);

/// What came of listening for a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameReception {
    /// A good frame, from its address to just before its FCS.
    Frame(Vec<u8>),
    /// A frame that failed its checksum or broke off.
    Garbled,
    /// No frame.
    Silence,
}

/// What came of one `+FRH`.
enum Attempt {
    Ended(FrameReception),
    /// Noise, another carrier, or a result left over from before.
    FalseStart,
    /// `ERROR` and nothing else, as from a modem that is on hook.
    Refused,
}

impl Modem {
    /// Sends frames on one carrier. The control byte of the last must mark it as final.
    pub fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), ModemError> {
        if self.state != State::SendingFlags {
            self.start_sending("AT+FTH=3")?;
        }
        self.state = State::Sending;
        for frame in frames {
            self.at.trace('>', format_args!("{frame:02X?}"));
            self.at.write(&shield(frame))?;
            match self.sending_result(self.at.after(FRAME_TIME))?.ok_or(ModemError::Deaf)? {
                Reply::Connect => {}
                Reply::Ok => break,
                _ => {
                    self.state = State::Idle;
                    return Err(ModemError::HungUp);
                }
            }
        }
        self.state = State::Idle;
        Ok(())
    }

    /// Gives a transmit command, and waits until the modem wants the data.
    pub(super) fn start_sending(&mut self, command: &str) -> Result<(), ModemError> {
        for _ in 0..REFUSALS {
            self.begin(command, State::Sending)?;
            let deadline = self.at.after(FRAME_TIME);
            loop {
                match self.at.result(deadline)?.ok_or(ModemError::Deaf)? {
                    Reply::Connect => return Ok(()),
                    Reply::Error => break,
                    // The late result of a command that was cancelled.
                    _ => {}
                }
            }
            self.state = State::Idle;
            self.at.port.sleep(RETRY_PAUSE);
        }
        Err(ModemError::HungUp)
    }

    /// The next result that can be about sending. A `+FCERROR` is late news of some reception.
    pub(super) fn sending_result(&mut self, by: Duration) -> Result<Option<Reply>, ModemError> {
        loop {
            match self.at.result(by)? {
                Some(Reply::WrongCarrier) => {}
                result => return Ok(result),
            }
        }
    }

    /// Receives one frame, whose flags must begin within the time.
    pub fn receive_frame(&mut self, within: Duration) -> Result<FrameReception, ModemError> {
        let deadline = self.at.after(within.saturating_add(self.quirks().flags_delay));
        // Flags that were not asked for and bring no frame may be the tail of a carrier, with a
        // fast one close behind, so the caller must be told at once.
        let unasked = self.state == State::HearingFlags;
        let mut refusals = 0;
        loop {
            match self.try_frame(deadline)? {
                Attempt::Ended(reception) => return Ok(reception),
                Attempt::Refused if refusals + 1 == REFUSALS => return Err(ModemError::HungUp),
                Attempt::Refused => refusals += 1,
                Attempt::FalseStart if unasked || self.now() >= deadline => {
                    return Ok(FrameReception::Silence);
                }
                Attempt::FalseStart => refusals = 0,
            }
            self.at.port.sleep(RETRY_PAUSE);
        }
    }

    fn try_frame(&mut self, mut deadline: Duration) -> Result<Attempt, ModemError> {
        let unasked = self.state == State::HearingFlags;
        let mut connected = unasked;
        if connected {
            deadline = deadline.max(self.at.after(FRAME_TIME));
        } else {
            self.begin("AT+FRH=3", State::Listening)?;
        }
        let mut raw = Vec::new();
        let result = loop {
            // No frame begins with a line end: that is a second CONNECT, or a carrier with no frame.
            if connected && !matches!(self.at.peek(deadline)?, None | Some(b'\r' | b'\n')) {
                let end;
                (raw, end) = self.at.frame(self.at.after(FRAME_TIME))?;
                self.at.trace('<', format_args!("{raw:02X?}"));
                if end == DataEnd::Abandoned {
                    break None;
                }
                break self.at.result(self.at.after(COMMAND_TIME))?;
            }
            match self.at.reply(deadline)? {
                Some(Reply::Connect) if !connected => {
                    connected = true;
                    deadline = deadline.max(self.at.after(FRAME_TIME));
                }
                Some(Reply::Connect | Reply::Text(_) | Reply::Ring(_)) => {}
                result => break result,
            }
        };
        // After a frame, some modems go on to the next by themselves.
        self.state = if result == Some(Reply::Connect) { State::HearingFlags } else { State::Idle };
        if result.is_none() {
            self.cancel()?;
        }
        Ok(match Delivered::read(&raw) {
            Some(delivered) => Attempt::Ended(self.judge(delivered, result)),
            None if raw.len() >= SHORTEST_GARBLED && !unasked => {
                Attempt::Ended(FrameReception::Garbled)
            }
            None if result == Some(Reply::Error) && !connected => Attempt::Refused,
            None => Attempt::FalseStart,
        })
    }

    /// Where there is an FCS it has the last word, since some modems say `OK` without checking it.
    fn judge(&mut self, delivered: Delivered, result: Option<Reply>) -> FrameReception {
        let is_good = match result {
            Some(Reply::Error) => false,
            _ if delivered.is_verified => true,
            Some(Reply::Ok | Reply::Connect) => !self.delivers_fcs,
            _ => false,
        };
        if !is_good {
            return FrameReception::Garbled;
        }
        self.delivers_fcs |= delivered.is_verified;
        self.mirrors = delivered.is_mirrored;
        FrameReception::Frame(delivered.frame)
    }

    /// Sends nothing for a time, counted from when our last carrier really fell.
    pub fn stay_silent(&mut self, time: Duration) -> Result<(), ModemError> {
        self.time_silence(
            self.quirks().has_fts.then_some("AT+FTS"),
            time,
            time + Duration::from_secs(1),
        )
    }

    /// Waits until the line has been silent for `time`, but for no longer than `within`.
    pub fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), ModemError> {
        self.time_silence(self.quirks().has_frs.then_some(FRS), time, within)
    }

    /// Whether [`await_silence`](Self::await_silence) listens, or only lets its time pass.
    pub fn can_hear_silence(&self) -> bool {
        self.quirks().has_frs && !self.has_refused_frs
    }

    fn time_silence(
        &mut self,
        command: Option<&str>,
        time: Duration,
        within: Duration,
    ) -> Result<(), ModemError> {
        if self.state == State::SendingFlags {
            return Ok(());
        }
        let Some(command) = command else {
            self.at.port.sleep(time);
            return Ok(());
        };
        let hundredths = (time.as_millis() / 10).clamp(1, 255);
        self.begin(&format!("{command}={hundredths}"), State::Listening)?;
        let reply = self.sending_result(self.at.after(within))?;
        if command == FRS {
            self.has_refused_frs = matches!(reply, Some(Reply::Error));
        }
        match reply {
            None => self.cancel()?,
            Some(Reply::Ok) => {}
            // Either the modem lacks the command, or the call is over and the next one will say so.
            Some(_) => self.at.port.sleep(time),
        }
        self.state = State::Idle;
        Ok(())
    }
}
