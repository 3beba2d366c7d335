//! HDLC frames at 300 bit/s, and the silences between carriers (T.31 8.3.1, 8.3.2, 8.3.5, 8.3.6).

use std::time::Duration;

use super::dialogue::{COMMAND_TIME, DataEnd, Reply, shield};
use super::{Modem, ModemError, State};

/// A second of flags and the longest frame that T.30 allows, with some to spare.
const FRAME_TIME: Duration = Duration::from_secs(6);
const LONGEST_FRAME: usize = 512;
const CHECKSUM_BYTES: usize = 2;
/// Anything shorter than a control byte, a signal and a checksum is noise.
const SHORTEST_FRAME: usize = 2 + CHECKSUM_BYTES;
/// The pause before a receive command is given again, so that a modem that fails it at once does
/// not keep the host spinning.
const RETRY_PAUSE: Duration = Duration::from_millis(10);

/// What came of listening for a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameReception {
    /// A good frame, without its checksum.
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
            match self.at.result(self.at.after(FRAME_TIME))?.ok_or(ModemError::Deaf)? {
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
        self.begin(command, State::Sending)?;
        let deadline = self.at.after(FRAME_TIME);
        loop {
            match self.at.result(deadline)?.ok_or(ModemError::Deaf)? {
                Reply::Connect => return Ok(()),
                Reply::Error => {
                    self.state = State::Idle;
                    return Err(ModemError::HungUp);
                }
                // The late result of a command that was cancelled.
                _ => {}
            }
        }
    }

    /// Receives one frame, whose flags must begin within the time.
    pub fn receive_frame(&mut self, within: Duration) -> Result<FrameReception, ModemError> {
        let deadline = self.at.after(within);
        // Flags that were not asked for and bring no frame may be the tail of a carrier, with a
        // fast one close behind, so the caller must be told at once.
        let unasked = self.state == State::HearingFlags;
        let mut refused = false;
        loop {
            match self.try_frame(deadline)? {
                Attempt::Ended(reception) => return Ok(reception),
                Attempt::Refused if refused => return Err(ModemError::HungUp),
                Attempt::Refused => refused = true,
                Attempt::FalseStart if unasked || self.now() >= deadline => {
                    return Ok(FrameReception::Silence);
                }
                Attempt::FalseStart => refused = false,
            }
            self.at.port.sleep(RETRY_PAUSE);
        }
    }

    fn try_frame(&mut self, mut deadline: Duration) -> Result<Attempt, ModemError> {
        let mut connected = self.state == State::HearingFlags;
        if connected {
            deadline = deadline.max(self.at.after(FRAME_TIME));
        } else {
            self.begin("AT+FRH=3", State::Listening)?;
        }
        let mut frame = Vec::new();
        let result = loop {
            // No frame begins with a line end: that is a second CONNECT, or a carrier with no frame.
            if connected && !matches!(self.at.peek(deadline)?, None | Some(b'\r' | b'\n')) {
                let end;
                (frame, end) =
                    self.at.data(LONGEST_FRAME, FRAME_TIME, self.at.after(FRAME_TIME))?;
                self.at.trace('<', format_args!("{frame:02X?}"));
                if end == DataEnd::Abandoned {
                    break None;
                }
                deadline = self.at.after(COMMAND_TIME);
                break self.at.result(deadline)?;
            }
            match self.at.reply(deadline)? {
                Some(Reply::Connect) if !connected => {
                    connected = true;
                    deadline = deadline.max(self.at.after(FRAME_TIME));
                }
                Some(Reply::Connect | Reply::Text(_) | Reply::Ring) => {}
                result => break result,
            }
        };
        self.state = State::Idle;
        if result.is_none() {
            self.cancel()?;
        }
        Ok(match result {
            Some(Reply::Ok) if frame.len() >= SHORTEST_FRAME => {
                frame.truncate(frame.len() - CHECKSUM_BYTES);
                Attempt::Ended(FrameReception::Frame(frame))
            }
            _ if frame.len() >= SHORTEST_FRAME => Attempt::Ended(FrameReception::Garbled),
            Some(Reply::Error) if !connected => Attempt::Refused,
            _ => Attempt::FalseStart,
        })
    }

    /// Sends nothing for a time, counted from when our last carrier really fell.
    pub fn stay_silent(&mut self, time: Duration) -> Result<(), ModemError> {
        self.time_silence("AT+FTS", time, time + Duration::from_secs(1))
    }

    /// Waits until the line has been silent for `time`, but for no longer than `within`.
    pub fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), ModemError> {
        self.time_silence("AT+FRS", time, within)
    }

    fn time_silence(
        &mut self,
        command: &str,
        time: Duration,
        within: Duration,
    ) -> Result<(), ModemError> {
        if self.state == State::SendingFlags {
            return Ok(());
        }
        let hundredths = (time.as_millis() / 10).clamp(1, 255);
        self.begin(&format!("{command}={hundredths}"), State::Listening)?;
        match self.at.result(self.at.after(within))? {
            None => self.cancel()?,
            Some(Reply::Ok) => {}
            // Either the modem lacks the command, or the call is over and the next one will say so.
            Some(_) => self.at.port.sleep(time),
        }
        self.state = State::Idle;
        Ok(())
    }
}
