//! Bit streams on the fast carriers (T.31 8.3.3, 8.3.4).

use std::time::Duration;

use super::delivered::mirrored;
use super::dialogue::{COMMAND_TIME, DataEnd, SLICE};
use super::frames::RETRY_PAUSE;
use super::reply::Reply;
use super::shielding::{DLE, shield};
use super::{Modem, ModemError, Modulation, State};
use crate::modem::Traffic;

/// What a transmission may take beyond the time of its data: training, and a slow modem.
const SPARE_TIME: Duration = Duration::from_secs(10);
/// A carrier delivers bytes all the time, so a pause this long means that the modem has lost it.
const STALL: Duration = Duration::from_secs(5);
/// Small enough that a result code is noticed before much more data follows it.
const CHUNK: usize = 1024;
/// With no flow control, how many bytes a modem is trusted to hold, and how many are written at once.
const PACED_LEAD: usize = 512;
const PACED_CHUNK: usize = 64;
/// For how long `+FCERROR` is doubted. If it is true, most of the flags must be left for `+FRH`.
const DOUBT_TIME: Duration = Duration::from_millis(200);

/// What came of listening for a fast carrier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DataReception {
    /// All that the carrier brought, first bit lowest.
    Data(Vec<u8>),
    /// Another carrier, most likely with frames.
    OtherCarrier,
    /// Nothing, in the time allowed.
    Silence,
}

impl Modem {
    /// Sends a bit stream, first bit lowest, and waits until the last of it has left.
    pub fn send_data(&mut self, modulation: Modulation, data: &[u8]) -> Result<(), ModemError> {
        let shielded = shield(data);
        self.start_sending(&format!("AT+FTM={}", modulation.0))?;
        self.at.trace('>', format_args!("({} bytes)", data.len()));
        self.at.port.set_traffic(Traffic::Paced)?;
        let result = self.feed(modulation, &shielded)?;
        if result != Reply::Ok {
            // The modem would read the rest of the page as commands.
            self.at.port.discard_output()?;
        }
        self.at.port.set_traffic(Traffic::Transparent)?;
        self.state = State::Idle;
        match result {
            Reply::Ok => Ok(()),
            Reply::Error => Err(ModemError::Underrun),
            _ => Err(ModemError::HungUp),
        }
    }

    /// Writes as fast as the modem takes it, and returns the result that ends the transmission.
    fn feed(&mut self, modulation: Modulation, shielded: &[u8]) -> Result<Reply, ModemError> {
        let start = self.at.after(self.quirks().connect_pause);
        // `CONNECT` may come before the training, during which a modem's buffer does not drain.
        let trained = start.max(self.at.after(modulation.training_time()));
        // Buffers on the way can hold many seconds of data, so the OK is due by the line's pace.
        let deadline = trained + modulation.time_for(shielded.len()) + SPARE_TIME;
        let (mut written, mut on_line) = (0, 0);
        while written < shielded.len() {
            let (due, chunk) = match (self.lacks_flow_control, on_line) {
                (false, _) => (start, CHUNK),
                (true, ..PACED_LEAD) => (start, PACED_CHUNK),
                (true, _) => (trained + modulation.time_for(on_line - PACED_LEAD), PACED_CHUNK),
            };
            match self.sending_result(due.max(self.now()))? {
                // An OK before the end is a transmission cut short, just as an ERROR is.
                Some(Reply::Ok) => return Ok(Reply::Error),
                Some(result) => return Ok(result),
                None if self.now() >= deadline => return Err(ModemError::Deaf),
                None => {}
            }
            let chunk = &shielded[written..shielded.len().min(written + chunk)];
            let count = self.at.port.write(chunk, SLICE)?;
            written += count;
            on_line +=
                count - chunk[..count].iter().filter(|&&byte| byte == DLE).count().div_ceil(2);
        }
        Ok(match self.sending_result(deadline)?.ok_or(ModemError::Deaf)? {
            // Some modems end a transmission so. If the call is really over, the next command fails.
            Reply::NoCarrier if self.now() + SLICE >= start + modulation.time_for(on_line) => {
                Reply::Ok
            }
            result => result,
        })
    }

    /// Receives a carrier that begins within the time, to its end or to about `limit` bytes.
    pub fn receive_data(
        &mut self,
        modulation: Modulation,
        within: Duration,
        limit: usize,
    ) -> Result<DataReception, ModemError> {
        if self.state == State::DataEnded {
            // Given twice running, +FRM leaves some modems deaf to frames.
            self.stay_silent(Duration::from_millis(10))?;
        }
        let deadline = self.at.after(within);
        let (mut doubts, mut doubt_ends) = (0, Duration::MAX);
        loop {
            self.begin(&format!("AT+FRM={}", modulation.0), State::Listening)?;
            let Some(result) = self.at.result(deadline)? else {
                self.cancel()?;
                return Ok(DataReception::Silence);
            };
            match result {
                Reply::Connect => return self.read_carrier(modulation, limit),
                Reply::SwitchedToFrames => {
                    let connected =
                        self.at.result(self.at.after(COMMAND_TIME))? == Some(Reply::Connect);
                    self.state = if connected { State::HearingFlags } else { State::Idle };
                    return Ok(DataReception::OtherCarrier);
                }
                Reply::WrongCarrier if doubts < self.quirks().doubts && self.now() < doubt_ends => {
                    doubts += 1;
                    doubt_ends = doubt_ends.min(self.at.after(DOUBT_TIME));
                }
                // The modem's own timeout, or a result left over from before.
                Reply::Ok if self.now() < deadline => self.at.port.sleep(RETRY_PAUSE),
                Reply::Ok => {
                    self.state = State::Idle;
                    return Ok(DataReception::Silence);
                }
                Reply::Error if self.quirks().listens_after_error => {
                    self.cancel()?;
                    return Ok(DataReception::OtherCarrier);
                }
                // If the call is over, listening for frames will show it.
                Reply::WrongCarrier | Reply::Error => {
                    self.state = State::Idle;
                    return Ok(DataReception::OtherCarrier);
                }
                _ => {
                    self.state = State::DataEnded;
                    return Ok(DataReception::Data(Vec::new()));
                }
            }
        }
    }

    fn read_carrier(
        &mut self,
        modulation: Modulation,
        limit: usize,
    ) -> Result<DataReception, ModemError> {
        let deadline = self.at.after(modulation.time_for(limit) + SPARE_TIME);
        let (data, end) = self.at.data(limit, STALL, deadline)?;
        self.at.trace('<', format_args!("({} bytes)", data.len()));
        if end == DataEnd::Abandoned || self.at.result(self.at.after(COMMAND_TIME))?.is_none() {
            self.cancel()?;
        }
        self.state = State::DataEnded;
        Ok(DataReception::Data(if self.mirrors { mirrored(&data) } else { data }))
    }
}
