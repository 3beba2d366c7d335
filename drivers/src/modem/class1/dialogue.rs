//! Commands, result codes and shielded data on a port (V.250, T.31 clause 6).

use std::collections::VecDeque;
use std::fmt::Arguments;
use std::io::Write;
use std::time::Duration;

use super::ModemError;
use super::delivered::Delivered;
use super::reply::Reply;
use super::shielding::{DLE, ETX, SUB};
use crate::Stop;
use crate::modem::Port;

/// Where the dialogue is written down, a line at a time.
pub type Trace = Box<dyn Write + Send>;

pub(super) const CAN: u8 = 0x18;

/// The time that a modem may take over a command that does not involve the line.
pub(super) const COMMAND_TIME: Duration = Duration::from_secs(3);
/// The longest that a request to stop goes unnoticed.
pub(super) const SLICE: Duration = Duration::from_millis(100);
/// A host that was kept waiting past a deadline still reads what came in time, but for no longer
/// than this, or a port that never stops talking would hold it for ever.
const OVERTIME: Duration = Duration::from_secs(1);
/// What a delicate modem needs before a command, and any after a reset.
pub(super) const PAUSE: Duration = Duration::from_millis(100);
/// How soon the next part of an answer follows, if there is one.
const FOLLOW_UP: Duration = Duration::from_millis(400);
const LONGEST_FRAME: usize = 512;
const LONGEST_LINE: usize = 200;
const MOST_LINES: usize = 32;

/// How shielded data came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DataEnd {
    /// With DLE ETX: a result code follows.
    Marked,
    /// It stalled or grew too long, and the modem must be told to stop.
    Abandoned,
}

pub(super) struct Dialogue {
    pub port: Box<dyn Port>,
    pub stop: Stop,
    /// Ends one call, where `stop` ends all work.
    pub call_stop: Stop,
    /// When the modem last rang, whatever we were doing.
    pub last_ring: Option<Duration>,
    /// Whether it misses commands that come too soon.
    pub needs_pauses: bool,
    trace: Option<Trace>,
    input: VecDeque<u8>,
    /// The start of a line whose end has yet to come.
    line: String,
}

impl Dialogue {
    pub fn new(port: Box<dyn Port>, stop: Stop, trace: Option<Trace>) -> Self {
        let (call_stop, input, line) = Default::default();
        Self { port, stop, call_stop, last_ring: None, needs_pauses: false, trace, input, line }
    }

    pub fn now(&self) -> Duration {
        self.port.now()
    }

    /// The deadline that is `time` away.
    pub fn after(&self, time: Duration) -> Duration {
        self.now().saturating_add(time)
    }

    pub fn trace(&mut self, mark: char, text: Arguments<'_>) {
        if let Some(trace) = &mut self.trace {
            let line = format!("{:9.3} {mark} {text}\n", self.port.now().as_secs_f64());
            // A full disk must not end the call that is being traced.
            let _ = trace.write_all(line.as_bytes()).and_then(|()| trace.flush());
        }
    }

    pub fn heed_stop(&self) -> Result<(), ModemError> {
        let is_stopped = self.stop.is_requested() || self.call_stop.is_requested();
        if is_stopped { Err(ModemError::Stopped) } else { Ok(()) }
    }

    /// Whether bytes have been taken from the port, and not yet looked at.
    pub fn has_input(&self) -> bool {
        !self.input.is_empty()
    }

    /// Writes a few bytes, for which any working modem has room.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<(), ModemError> {
        let deadline = self.after(COMMAND_TIME);
        loop {
            self.heed_stop()?;
            bytes = &bytes[self.port.write(bytes, SLICE)?..];
            if bytes.is_empty() {
                return Ok(());
            } else if self.now() >= deadline {
                return Err(ModemError::Deaf);
            }
        }
    }

    /// Gives a command. Whatever the modem said before is no answer to it.
    pub fn send(&mut self, command: &str) -> Result<(), ModemError> {
        let now = self.now();
        while self.reply(now)?.is_some() {}
        self.line.clear();
        self.trace('>', format_args!("{command}"));
        // An LF after the CR would cancel a receive command.
        self.write(format!("{command}\r").as_bytes())
    }

    /// Lets a modem that needs it come to rest.
    pub fn pause(&mut self) {
        if self.needs_pauses {
            self.port.sleep(PAUSE);
        }
    }

    /// Gives a command, and returns the text that came before `OK`, or `None` after `ERROR`.
    pub fn ask(&mut self, command: &str) -> Result<Option<Vec<String>>, ModemError> {
        self.pause();
        self.send(command)?;
        match self.answer_to(command, COMMAND_TIME) {
            Err(ModemError::Deaf) if !self.needs_pauses => {
                self.needs_pauses = true;
                self.ask(command)
            }
            answer => answer,
        }
    }

    /// Asks what must be answered with text. That brings the answers back into step with the
    /// commands, if one result too many has put them behind.
    pub fn query(&mut self, command: &str) -> Result<Vec<String>, ModemError> {
        let mut lines = self.ask(command)?.unwrap_or_default();
        for _ in 0..MOST_LINES {
            if !lines.is_empty() {
                break;
            }
            match self.answer_to(command, FOLLOW_UP) {
                Err(ModemError::Deaf) => break,
                answer => lines = answer?.unwrap_or_default(),
            }
        }
        Ok(lines)
    }

    fn answer_to(
        &mut self,
        command: &str,
        within: Duration,
    ) -> Result<Option<Vec<String>>, ModemError> {
        let deadline = self.after(within);
        let mut lines = Vec::new();
        loop {
            match self.reply(deadline)?.ok_or(ModemError::Deaf)? {
                Reply::Ok => return Ok(Some(lines)),
                Reply::Error => return Ok(None),
                Reply::Text(line) if line != command && lines.len() < MOST_LINES => {
                    lines.push(line);
                }
                _ => {}
            }
        }
    }

    /// Ends a command that is waiting for the line, with these bytes.
    pub fn cancel(&mut self, with: &[u8]) -> Result<(), ModemError> {
        self.trace('>', format_args!("(cancel)"));
        self.write(with)?;
        // If the command ended by itself just now, its result may or may not be followed by an OK.
        let mut deadline = self.after(Duration::from_secs(1));
        loop {
            match self.result(deadline)? {
                None | Some(Reply::Ok) => return Ok(()),
                Some(Reply::Connect | Reply::SwitchedToFrames) => {}
                Some(_) => deadline = deadline.min(self.after(SLICE)),
            }
        }
    }

    /// The next result code.
    pub fn result(&mut self, deadline: Duration) -> Result<Option<Reply>, ModemError> {
        loop {
            match self.reply(deadline)? {
                Some(Reply::Text(_) | Reply::Ring(_)) => {}
                other => return Ok(other),
            }
        }
    }

    /// The next line that is not empty.
    pub fn reply(&mut self, deadline: Duration) -> Result<Option<Reply>, ModemError> {
        while let Some(byte) = self.take(deadline)? {
            match byte {
                // Only the LF ends a line, since data may follow it at once.
                b'\n' if !self.line.is_empty() => {
                    let line = std::mem::take(&mut self.line);
                    self.trace('<', format_args!("{line}"));
                    let reply = Reply::parse(line);
                    if matches!(reply, Reply::Ring(_)) {
                        self.last_ring = Some(self.now());
                    }
                    return Ok(Some(reply));
                }
                // A tone that the modem has heard, such as a digit being dialled.
                DLE if self.peek(deadline)?.is_some_and(|next| next.is_ascii_graphic()) => {
                    self.input.pop_front();
                }
                b' '..=b'~' if self.line.len() < LONGEST_LINE => self.line.push(byte.into()),
                0x80.. if self.line.len() < LONGEST_LINE => self.line.push('?'),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Reads a frame, and returns what came before the DLE ETX that ends it.
    pub fn frame(&mut self, mut deadline: Duration) -> Result<(Vec<u8>, DataEnd), ModemError> {
        let mut raw = Vec::new();
        while raw.len() < LONGEST_FRAME
            && let Some(byte) = self.take(deadline)?
        {
            raw.push(byte);
            let Some(body) = raw.strip_suffix(&[DLE, ETX]) else { continue };
            // From a modem that does not double DLE, the same two bytes can be data.
            let is_data = body.iter().rev().take_while(|&&byte| byte == DLE).count() % 2 == 1;
            let is_end = Delivered::read(body).is_some_and(|frame| frame.is_verified)
                || match self.peek(self.after(FOLLOW_UP))? {
                    None | Some(b'\r') => true,
                    Some(next) => !is_data && (next == b'\n' || next.is_ascii_uppercase()),
                };
            if is_end {
                return Ok((body.into(), DataEnd::Marked));
            } else if !is_data {
                deadline = deadline.min(self.after(FOLLOW_UP * 3));
            }
        }
        Ok((raw, DataEnd::Abandoned))
    }

    /// Reads shielded data, which may pause for `stall` at most and must end by `deadline`.
    pub fn data(
        &mut self,
        limit: usize,
        stall: Duration,
        deadline: Duration,
    ) -> Result<(Vec<u8>, DataEnd), ModemError> {
        let mut data = Vec::new();
        let mut shielded = false;
        while data.len() < limit && self.peek(self.after(stall).min(deadline))?.is_some() {
            while let Some(byte) = self.input.pop_front() {
                match (std::mem::take(&mut shielded), byte) {
                    (false, DLE) => shielded = true,
                    (false, _) | (true, DLE) => data.push(byte),
                    (true, SUB) => data.extend([DLE, DLE]),
                    (true, ETX) => return Ok((data, DataEnd::Marked)),
                    (true, _) => {}
                }
            }
        }
        Ok((data, DataEnd::Abandoned))
    }

    /// The next byte, which stays to be read again.
    pub fn peek(&mut self, deadline: Duration) -> Result<Option<u8>, ModemError> {
        while self.input.is_empty() {
            self.heed_stop()?;
            let now = self.now();
            if now > deadline.saturating_add(OVERTIME) {
                break;
            }
            let mut buffer = [0; 1024];
            let count = self.port.read(&mut buffer, deadline.saturating_sub(now).min(SLICE))?;
            self.input.extend(&buffer[..count]);
            if now >= deadline {
                break;
            }
        }
        Ok(self.input.front().copied())
    }

    fn take(&mut self, deadline: Duration) -> Result<Option<u8>, ModemError> {
        self.peek(deadline)?;
        Ok(self.input.pop_front())
    }
}
