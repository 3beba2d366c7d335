//! Datagrams and packets that a fuzzer has made up.

use std::fmt;
use std::time::Duration;

use super::{Channel, T38Line};
use crate::t30::{CallError, Line, Speed, Training};
use crate::t38::ifp::{Ifp, Syntax};
use crate::t38::udptl::{Limits, Sender};

const LIMITS: Limits = Limits { max_datagram: 400, has_redundancy: true };
const WITHIN: Duration = Duration::from_secs(6);
const BYTES: usize = 3000;

/// Reads a packet in both syntaxes. Each of its fields must survive being written and read again.
pub fn ifp(bytes: &[u8]) {
    for syntax in [Syntax::Of1998, Syntax::Of2002] {
        let Some(Ifp::Data(data_type, fields)) = Ifp::parse(bytes, syntax) else { continue };
        for field in fields {
            let written = field.encode(data_type, syntax);
            assert_eq!(Ifp::parse(&written, syntax), Some(Ifp::Data(data_type, vec![field])));
        }
    }
}

/// Listens to a far end in each of the procedure's ways, none of which may take for ever. The first
/// byte chooses the syntax and the way to begin with. Each datagram has a byte for its pause and
/// kind, and one for its length.
pub fn udptl(bytes: &[u8]) {
    let Some((&first, script)) = bytes.split_first() else { return };
    let (syntax, sender) = (Syntax::of_version(first & 1), Sender::default());
    let far_end = FarEnd { script, syntax, sender, now: Duration::ZERO, last: Duration::ZERO };
    let (mut line, speed) = (T38Line::new(far_end, first & 2 == 0), Speed::SLOWEST);
    for way in usize::from(first >> 2).. {
        let start = line.now();
        let result = match way % 5 {
            0 => line.await_frame(WITHIN).map(drop),
            1 => line.await_page(speed, WITHIN, BYTES).map(drop),
            2 => line.await_burst(speed.with(Training::Short), WITHIN, BYTES).map(drop),
            3 => line.await_silence(WITHIN / 30, WITHIN),
            _ => line.send_frames(&[vec![0xFF, 0x13, 0x84]]),
        };
        assert!(line.now() - start <= WITHIN * 2 + speed.time_for(BYTES));
        if result.is_err() {
            return;
        }
    }
}

struct FarEnd<'a> {
    script: &'a [u8],
    syntax: Syntax,
    sender: Sender,
    now: Duration,
    last: Duration,
}

impl Channel for FarEnd<'_> {
    fn now(&self) -> Duration {
        self.now
    }

    fn syntax(&self) -> Syntax {
        self.syntax
    }

    fn limits(&self) -> Limits {
        LIMITS
    }

    fn max_bit_rate(&self) -> u32 {
        14_400
    }

    fn send(&mut self, datagram: &[u8]) -> Result<(), CallError> {
        assert!(datagram.len() <= LIMITS.max_datagram);
        Ok(())
    }

    fn receive(&mut self, within: Duration) -> Result<Option<Vec<u8>>, CallError> {
        let (&[kind, length], rest) = self.script.split_first_chunk().ok_or(CallError::HungUp)?;
        let due = self.last + Duration::from_millis(1 << (kind & 15));
        self.now = due.min(self.now + within);
        if self.now < due {
            return Ok(None);
        }
        let bytes;
        (bytes, self.script) = rest.split_at(rest.len().min(length.into()));
        self.last = due;
        // A fuzzer seldom gets a run of numbers right, so some of its bytes are only the packet.
        Ok(Some(if kind & 16 == 0 { self.sender.wrap(bytes.into(), LIMITS) } else { bytes.into() }))
    }

    fn note(&mut self, text: fmt::Arguments<'_>) {
        assert!(!text.to_string().contains(char::is_control));
    }
}
