//! The Class 1 driver, on a port whose modem says whatever the input does.
//!
//! The input is cut at each `|`. The first part is a byte of flags and then a letter for each thing
//! to do. Every other part is a [`Cue`] and the bytes that the modem then sends.

#![no_main]

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use faxwright_drivers::Stop;
use faxwright_drivers::modem::class1::{DataReception, Modem, ModemError, Modulation, Settings};
use faxwright_drivers::modem::{FlowControl, Port, Traffic};

const MOST_STEPS: usize = 12;
const WITHIN: Duration = Duration::from_secs(3);
const LIMIT: usize = 500;
/// Room for the slowest step, which is to dial twice.
const LONGEST_STEP: Duration = Duration::from_secs(200);
const READ_TIME: Duration = Duration::from_millis(20);

/// When a part is sent.
#[derive(Clone, Copy)]
enum Cue {
    /// `>`: in answer to the next write.
    Answer,
    /// `*`: again and again.
    Babble,
    /// `!`: never, since the modem is unplugged.
    Unplug,
    /// `#`: never, and the modem takes no more either.
    Freeze,
    /// Any other byte: after so many twentieths of a second.
    After(Duration),
}

impl From<u8> for Cue {
    fn from(byte: u8) -> Self {
        match byte {
            b'>' => Self::Answer,
            b'*' => Self::Babble,
            b'!' => Self::Unplug,
            b'#' => Self::Freeze,
            _ => Self::After(Duration::from_millis(50) * byte.into()),
        }
    }
}

#[derive(Default)]
struct ScriptedPort {
    parts: VecDeque<(Cue, Vec<u8>)>,
    arrived: VecDeque<u8>,
    now: Duration,
    last_sent: Duration,
    /// While set, the set-up is answered properly, which lets a short input reach a call.
    behaves: bool,
}

impl ScriptedPort {
    fn send_part(&mut self) {
        self.arrived.extend(self.parts.pop_front().unwrap().1);
        self.last_sent = self.now;
    }
}

impl Port for ScriptedPort {
    fn now(&self) -> Duration {
        self.now
    }

    fn read(&mut self, buffer: &mut [u8], within: Duration) -> io::Result<usize> {
        assert!(self.now < LONGEST_STEP * (MOST_STEPS as u32 + 1), "a wait never ends");
        match self.parts.front().filter(|_| self.arrived.is_empty() && !self.behaves) {
            Some((Cue::Unplug, _)) => return Err(io::ErrorKind::BrokenPipe.into()),
            Some((Cue::Babble, bytes)) => self.arrived.extend(bytes),
            Some((Cue::After(time), _)) if self.last_sent + *time <= self.now + within => {
                self.send_part();
            }
            _ => {}
        }
        self.now += if self.arrived.is_empty() { within } else { READ_TIME };
        io::Read::read(&mut self.arrived, buffer)
    }

    fn write(&mut self, bytes: &[u8], within: Duration) -> io::Result<usize> {
        if self.behaves {
            self.arrived.extend(b"\r\n1\r\nOK\r\n");
            self.behaves = bytes != b"AT+FRM=?\r";
            return Ok(bytes.len());
        }
        match self.parts.front() {
            Some((Cue::Answer, _)) => self.send_part(),
            Some((Cue::Freeze, _)) => {
                self.now += within;
                return Ok(0);
            }
            _ => {}
        }
        // An odd size, so that a write may stop inside a DLE pair.
        Ok(bytes.len().min(333))
    }

    fn sleep(&mut self, time: Duration) {
        self.now += time;
    }

    fn set_traffic(&mut self, _: Traffic) -> io::Result<()> {
        Ok(())
    }

    fn discard_output(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn pulse_dtr(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn assert_printable(text: &str) {
    assert!(text.bytes().all(|byte| matches!(byte, b' '..=b'~')), "{text:?}");
}

fn take_step(modem: &mut Modem, letter: u8) -> Result<(), ModemError> {
    let modulation = Modulation(96);
    match letter.wrapping_sub(b'a') % 11 {
        0 => modem.answer()?,
        1 => modem.dial(&"555".parse().unwrap())?,
        2 => {
            let caller = modem.await_call(2, WITHIN)?.unwrap_or_default();
            caller.name.iter().chain(&caller.number).for_each(|text| assert_printable(text));
        }
        3 => modem.send_frames(&[vec![0xFF, 0x03, 0x10], vec![0xFF, 0x13, 0x84]])?,
        4 => drop(modem.receive_frame(WITHIN)?),
        5 => modem.send_data(modulation, &[0x10; 400])?,
        6 => {
            if let DataReception::Data(data) = modem.receive_data(modulation, WITHIN, LIMIT)? {
                // The limit is checked once for each read.
                assert!(data.len() <= LIMIT + 1024);
            }
        }
        7 => modem.hang_up()?,
        8 => modem.stay_silent(Duration::from_millis(70))?,
        9 => modem.await_silence(Duration::from_millis(70), WITHIN)?,
        _ => modem.reset()?,
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut parts = data.split(|&byte| byte == b'|');
    let Some([flags, steps @ ..]) = parts.next() else { return };
    let parts = parts.filter_map(<[u8]>::split_first);
    let parts = parts.map(|(&cue, bytes)| (cue.into(), bytes.into())).collect();
    let port = ScriptedPort { parts, behaves: flags & 1 == 1, ..ScriptedPort::default() };
    let flow_control = if flags & 2 == 0 { FlowControl::Software } else { FlowControl::None };
    let settings = Settings { flow_control, ..Settings::default() };
    let Ok(mut modem) = Modem::open(Box::new(port), &settings, Stop::default(), None) else {
        return;
    };
    assert_printable(&modem.info().model);
    for &letter in steps.iter().take(MOST_STEPS) {
        let start = modem.now();
        if let Err(error) = take_step(&mut modem, letter) {
            assert_printable(&error.to_string());
        }
        assert!(modem.now() - start < LONGEST_STEP);
    }
});
