//! One software modem: T.31's states, stepped a tick at a time.

use std::collections::VecDeque;
use std::time::Duration;

use super::commands::{self, Command};
use super::sound::{Carrier, Sound, TICK};
use super::transmitter::{DLE, ETX, Progress, Transmitter, is_final};

const MAX_COMMAND: usize = 255;
const RING_PERIOD: Duration = Duration::from_secs(6);
/// How long a call is left to ring.
const PATIENCE: Duration = Duration::from_secs(60);
/// How much of the 300 bit/s carrier it takes to recognise it: five flags.
const FLAGS_HEARD: Duration = Duration::from_millis(135);
/// How much of a training a receiver can afford to miss.
const LATE_FOR_TRAINING: Duration = Duration::from_millis(40);
/// T.30's answer tone, and the silence before and after it.
const ANSWER: [(Sound, Duration); 3] = [
    (Sound::Silence, Duration::from_millis(200)),
    (Sound::Tone, Duration::from_millis(2600)),
    (Sound::Silence, Duration::from_millis(75)),
];

#[derive(Default)]
enum State {
    #[default]
    Commands,
    Dialling(Duration),
    /// Off the hook, until the caller has noticed and the answer tone is over.
    Answering(Transmitter),
    Sending(Transmitter),
    AwaitingFlags,
    ReceivingFrame,
    /// A final frame's `OK` waits until its carrier has gone.
    AfterFinalFrame,
    AwaitingTraining(Carrier),
    Training,
    ReceivingData,
    AwaitingSilence {
        wanted: Duration,
        heard: Duration,
    },
}

#[derive(Default)]
pub(super) struct Modem {
    state: State,
    is_off_hook: bool,
    adapts: bool,
    command: Vec<u8>,
    to_host: VecDeque<u8>,
    until_ring: Duration,
    /// For how long the 300 bit/s carrier has been heard.
    flags_for: Duration,
}

impl Modem {
    pub(super) fn is_off_hook(&self) -> bool {
        self.is_off_hook
    }

    pub(super) fn hang_up(&mut self) {
        self.is_off_hook = false;
        self.state = State::Commands;
    }

    pub(super) fn has_output(&self) -> bool {
        !self.to_host.is_empty()
    }

    pub(super) fn has_room(&self) -> bool {
        match &self.state {
            State::Sending(transmitter) => transmitter.buffer.wants_more(),
            _ => true,
        }
    }

    pub(super) fn awaits_host(&self) -> bool {
        let is_hosts_turn = matches!(self.state, State::Commands | State::Sending(_));
        self.is_off_hook && is_hosts_turn && self.has_room()
    }

    /// Hands bytes to the host, and returns how many.
    pub(super) fn give(&mut self, buffer: &mut [u8]) -> usize {
        let count = buffer.len().min(self.to_host.len());
        buffer.iter_mut().zip(self.to_host.drain(..count)).for_each(|(place, byte)| *place = byte);
        count
    }

    /// Takes bytes from the host, and returns how many.
    pub(super) fn take(&mut self, bytes: &[u8]) -> usize {
        for (count, &byte) in bytes.iter().enumerate() {
            match &mut self.state {
                State::Sending(transmitter) if !transmitter.buffer.has_room() => return count,
                State::Sending(transmitter) => transmitter.buffer.push(byte),
                State::Commands if byte == b'\r' => self.run_command(),
                State::Commands if self.command.len() < MAX_COMMAND => self.command.push(byte),
                State::Commands => {}
                // Any byte calls off whatever else is going on.
                State::Dialling(_) | State::Answering(_) => {
                    self.hang_up();
                    self.say("NO CARRIER");
                }
                State::ReceivingData => self.end_data("OK"),
                _ => self.finish("OK"),
            }
        }
        bytes.len()
    }

    fn run_command(&mut self) {
        let line = String::from_utf8_lossy(&std::mem::take(&mut self.command)).to_uppercase();
        let Some((_, command)) = line.split_once("AT") else { return };
        let Some(command) = commands::parse(command.trim()) else { return self.say("ERROR") };
        match (command, self.is_off_hook) {
            (Command::Dial, false) => self.state = State::Dialling(Duration::ZERO),
            (Command::Answer, false) => {
                self.is_off_hook = true;
                self.state = State::Answering(Transmitter::fixed(&ANSWER));
            }
            (Command::SendFrames, true) => self.connect(State::Sending(Transmitter::frames())),
            (Command::SendData(carrier), true) => {
                self.connect(State::Sending(Transmitter::data(carrier)));
            }
            (Command::Pause(time), true) => {
                self.state = State::Sending(Transmitter::fixed(&[(Sound::Silence, time)]));
            }
            (Command::ReceiveFrame, true) => self.state = State::AwaitingFlags,
            (Command::ReceiveData(carrier), true) => self.state = State::AwaitingTraining(carrier),
            (Command::AwaitSilence(wanted), true) => {
                self.state = State::AwaitingSilence { wanted, heard: Duration::ZERO };
            }
            (Command::HangUp, _) => {
                self.hang_up();
                self.say("OK");
            }
            (Command::Adapt(adapts), _) => {
                self.adapts = adapts;
                self.say("OK");
            }
            (Command::Query(answer), _) => {
                self.say(&answer);
                self.say("OK");
            }
            (Command::Setting, _) => self.say("OK"),
            _ => self.say("ERROR"),
        }
    }

    /// Hears one tick of the far end, and returns what goes out meanwhile.
    pub(super) fn tick(&mut self, heard: Sound) -> Sound {
        let is_control = matches!(heard, Sound::Control(_));
        self.flags_for = if is_control { self.flags_for + TICK } else { Duration::ZERO };
        if !self.is_off_hook {
            return self.tick_on_hook(&heard);
        }
        if !heard.is_off_hook() && !matches!(self.state, State::Answering(_)) {
            self.lose_call();
            return Sound::OnHook;
        }
        let (State::Sending(transmitter) | State::Answering(transmitter)) = &mut self.state else {
            self.listen(heard);
            return Sound::Silence;
        };
        let (sound, progress) = transmitter.tick();
        match (progress, &self.state) {
            (Progress::Continues, _) => {}
            (Progress::WantsNextFrame, _) => self.say("CONNECT"),
            (Progress::Finished, State::Answering(_)) => {
                self.connect(State::Sending(Transmitter::frames()));
            }
            (Progress::Finished, _) => self.finish("OK"),
        }
        sound
    }

    fn tick_on_hook(&mut self, heard: &Sound) -> Sound {
        match self.state {
            State::Dialling(Duration::ZERO) if *heard != Sound::OnHook => self.finish("BUSY"),
            State::Dialling(PATIENCE) => self.finish("NO ANSWER"),
            State::Dialling(_) if heard.is_off_hook() => {
                self.is_off_hook = true;
                self.state = State::AwaitingFlags;
                return Sound::Silence;
            }
            State::Dialling(so_far) => {
                self.state = State::Dialling(so_far + TICK);
                return Sound::Calling;
            }
            _ if *heard != Sound::Calling => self.until_ring = Duration::ZERO,
            _ if self.until_ring.is_zero() => {
                self.until_ring = RING_PERIOD;
                self.say("RING");
            }
            _ => self.until_ring -= TICK,
        }
        Sound::OnHook
    }

    fn listen(&mut self, heard: Sound) {
        let hears_flags = self.flags_for >= FLAGS_HEARD;
        match (&mut self.state, heard) {
            (State::AwaitingFlags, _) if hears_flags => self.connect(State::ReceivingFrame),
            (State::AwaitingFlags, Sound::Training { .. }) => self.finish("+FCERROR"),
            (State::ReceivingFrame, Sound::Control(Some(frame))) => {
                self.deliver(&frame);
                self.to_host.extend([DLE, ETX]);
                match is_final(&frame) {
                    true => self.state = State::AfterFinalFrame,
                    false => self.finish("OK"),
                }
            }
            (State::ReceivingFrame | State::AfterFinalFrame, Sound::Control(_)) => {}
            (State::ReceivingFrame, _) => self.end_data("NO CARRIER"),
            (State::AfterFinalFrame, _) => self.finish("OK"),
            (State::AwaitingTraining(_), _) if hears_flags && self.adapts => {
                self.say("+FRH:3");
                self.connect(State::ReceivingFrame);
            }
            (State::AwaitingTraining(_), _) if hears_flags => self.finish("+FCERROR"),
            (State::AwaitingTraining(wanted), Sound::Training { carrier, elapsed })
                if carrier == *wanted && elapsed <= LATE_FOR_TRAINING =>
            {
                self.state = State::Training;
            }
            (State::Training, Sound::Data(bytes)) => {
                self.connect(State::ReceivingData);
                self.deliver(&bytes);
            }
            (State::ReceivingData, Sound::Data(bytes)) => self.deliver(&bytes),
            (State::ReceivingData, Sound::Silence | Sound::Control(_)) => {
                self.end_data("NO CARRIER");
            }
            (State::AwaitingSilence { wanted, heard }, sound) => {
                *heard = if sound == Sound::Silence { *heard + TICK } else { Duration::ZERO };
                if heard >= wanted {
                    self.finish("OK");
                }
            }
            _ => {}
        }
    }

    fn lose_call(&mut self) {
        match self.state {
            State::Commands => {}
            State::ReceivingFrame | State::ReceivingData => self.end_data("NO CARRIER"),
            State::AfterFinalFrame => self.say("OK"),
            _ => self.say("NO CARRIER"),
        }
        self.hang_up();
    }

    fn say(&mut self, line: &str) {
        self.to_host.extend(format!("\r\n{line}\r\n").bytes());
    }

    fn connect(&mut self, state: State) {
        self.say("CONNECT");
        self.state = state;
    }

    fn finish(&mut self, result: &str) {
        self.say(result);
        self.state = State::Commands;
    }

    fn deliver(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.to_host.extend(std::iter::repeat_n(byte, if byte == DLE { 2 } else { 1 }));
        }
    }

    fn end_data(&mut self, result: &str) {
        self.to_host.extend([DLE, ETX]);
        self.finish(result);
    }
}
