//! Commands, result codes and shielded data on a port (V.250, T.31 clause 6).

use std::collections::VecDeque;
use std::fmt::Arguments;
use std::time::Duration;

use super::{ModemError, Trace};
use crate::Stop;
use crate::modem::Port;

pub(super) const DLE: u8 = 0x10;
pub(super) const ETX: u8 = 0x03;
pub(super) const CAN: u8 = 0x18;
const SUB: u8 = 0x1A;

/// The time that a modem may take over a command that does not involve the line.
pub(super) const COMMAND_TIME: Duration = Duration::from_secs(3);
/// The longest that a request to stop goes unnoticed.
pub(super) const SLICE: Duration = Duration::from_millis(100);
/// A host that was kept waiting past a deadline still reads what came in time, but for no longer
/// than this, or a port that never stops talking would hold it for ever.
const OVERTIME: Duration = Duration::from_secs(1);
const LONGEST_LINE: usize = 200;
const MOST_LINES: usize = 32;

/// A line from the modem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    Ok,
    Connect,
    Error,
    NoCarrier,
    Busy,
    NoDialTone,
    NoAnswer,
    /// `DELAYED` or `BLACKLISTED`: the modem's country limits how often a number is redialled.
    Barred,
    Ring,
    /// `+FCERROR`: another carrier was heard than the one asked for.
    WrongCarrier,
    /// `+FRH:3`: 300 bit/s was heard instead, and the modem has switched to it.
    SwitchedToFrames,
    Text(String),
}

impl Reply {
    fn parse(line: String) -> Self {
        match line.replace(' ', "").as_str() {
            "OK" => Self::Ok,
            "ERROR" => Self::Error,
            "NOCARRIER" => Self::NoCarrier,
            "BUSY" => Self::Busy,
            "NODIALTONE" => Self::NoDialTone,
            "NOANSWER" => Self::NoAnswer,
            "+FCERROR" | "+F4" => Self::WrongCarrier,
            "+FRH:3" => Self::SwitchedToFrames,
            // Distinctive ringing adds the number of the pattern.
            "RING" | "RING1" | "RING2" | "RING3" => Self::Ring,
            word if word.starts_with("CONNECT") => Self::Connect,
            word if word.starts_with("DELAYED") || word.starts_with("BLACKLIST") => Self::Barred,
            _ => Self::Text(line),
        }
    }
}

/// How shielded data came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DataEnd {
    /// With DLE ETX: a result code follows.
    Marked,
    /// It stalled or grew too long, and the modem must be told to stop.
    Abandoned,
}

/// Data as it crosses the port: each DLE doubled, and DLE ETX at the end.
pub(super) fn shield(data: &[u8]) -> Vec<u8> {
    let mut shielded = Vec::with_capacity(data.len() + data.len() / 64 + 2);
    for &byte in data {
        if byte == DLE {
            shielded.push(DLE);
        }
        shielded.push(byte);
    }
    shielded.extend([DLE, ETX]);
    shielded
}

pub(super) struct Dialogue {
    pub port: Box<dyn Port>,
    pub stop: Stop,
    trace: Option<Trace>,
    input: VecDeque<u8>,
    /// The start of a line whose end has yet to come.
    line: String,
}

impl Dialogue {
    pub fn new(port: Box<dyn Port>, stop: Stop, trace: Option<Trace>) -> Self {
        Self { port, stop, trace, input: VecDeque::new(), line: String::new() }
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
        if self.stop.is_requested() { Err(ModemError::Stopped) } else { Ok(()) }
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

    /// Gives a command, and returns the text that came before `OK`, or `None` after `ERROR`.
    pub fn ask(&mut self, command: &str) -> Result<Option<Vec<String>>, ModemError> {
        self.send(command)?;
        let deadline = self.after(COMMAND_TIME);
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

    /// Ends a command that is waiting for the line.
    pub fn cancel(&mut self) -> Result<(), ModemError> {
        self.trace('>', format_args!("(cancel)"));
        self.write(&[CAN])?;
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
                Some(Reply::Text(_) | Reply::Ring) => {}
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
                    return Ok(Some(Reply::parse(line)));
                }
                b' '..=b'~' if self.line.len() < LONGEST_LINE => self.line.push(byte.into()),
                0x80.. if self.line.len() < LONGEST_LINE => self.line.push('?'),
                _ => {}
            }
        }
        Ok(None)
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
