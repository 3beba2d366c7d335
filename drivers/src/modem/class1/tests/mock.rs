//! A modem on virtual time that answers as a test tells it to.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::Stop;
use crate::modem::{FlowControl, Port, Traffic};

pub const OK: &[u8] = b"\r\nOK\r\n";

/// A transmit buffer that the line empties, and that must neither overflow nor run dry.
pub struct Buffer {
    pub size: usize,
    pub bytes_per_second: f64,
    /// Whether the host is held back when it is full.
    pub has_flow_control: bool,
}

#[derive(Default)]
pub struct Bench {
    pub now: Duration,
    /// Every command given, with `CAN`, `DTR` and `+++` for those events and `data` for DLE ETX.
    pub log: Vec<String>,
    /// Replies that are used once each, in order, in place of the usual ones.
    pub replies: Vec<(&'static str, Vec<u8>)>,
    /// What the host can read, and from when.
    pub output: VecDeque<(Duration, u8)>,
    /// Nothing is answered until this is logged.
    pub deaf_until: Option<&'static str>,
    pub echoes: bool,
    pub buffer: Option<Buffer>,
    /// The data that was written after `CONNECT`, still shielded.
    pub data: Vec<u8>,
    pub stop_at: Option<(Duration, Stop)>,
    pub unplugged: bool,
    pub lacks_cts: bool,
    line: String,
    sending_since: Option<Duration>,
    shielded: bool,
    broke_off: bool,
}

impl Bench {
    pub fn say_after(&mut self, time: Duration, bytes: &[u8]) {
        self.output.extend(bytes.iter().map(|&byte| (self.now + time, byte)));
    }

    fn react(&mut self, event: &str) {
        self.log.push(event.into());
        if self.deaf_until.is_some() {
            self.deaf_until.take_if(|cure| *cure == event);
            return;
        }
        let scripted = self.replies.iter().position(|reply| reply.0 == event);
        let reply = match scripted {
            Some(at) => self.replies.remove(at).1,
            None => self.usual_reply(event).into(),
        };
        if reply.ends_with(b"CONNECT\r\n")
            && (event.starts_with("AT+FT") || ["ATA", "data"].contains(&event))
        {
            self.sending_since = Some(self.now);
        }
        let drained =
            self.backlog().max(0.0) / self.buffer.as_ref().map_or(1.0, |it| it.bytes_per_second);
        if event == "data" && reply == OK {
            self.sending_since = None;
        }
        self.say_after(Duration::from_secs_f64(drained), &reply);
    }

    fn usual_reply(&mut self, event: &str) -> &'static [u8] {
        // As some real modems do, it drops the rest of a line that begins with ATZ.
        self.echoes = event.starts_with("ATZ") || (self.echoes && event != "ATE0");
        match event {
            "AT+FCLASS=?" => b"\r\n0,1\r\n\r\nOK\r\n",
            "AT+FCLASS?" => b"\r\n1\r\nOK\r\n",
            "ATI3" => b"\r\nMock 56K\r\n\r\nOK\r\n",
            "AT+FTM=?" | "AT+FRM=?" => b"\r\n(3,24,48,72,96,145,146)\r\n\r\nOK\r\n",
            "data" if self.broke_off => b"\r\nERROR\r\n",
            "ATA" => b"\r\nCONNECT\r\n",
            "DTR" | "+++" => b"",
            _ if event.starts_with("AT+FTM") || event.starts_with("AT+FTH") => b"\r\nCONNECT\r\n",
            _ if ["AT+FRM", "AT+FRH", "ATD"].iter().any(|start| event.starts_with(start)) => b"",
            _ => OK,
        }
    }

    /// The bytes in the buffer. Below zero, it has run dry.
    fn backlog(&self) -> f64 {
        let (Some(buffer), Some(since)) = (&self.buffer, self.sending_since) else { return 0.0 };
        self.data.len() as f64 - (self.now - since).as_secs_f64() * buffer.bytes_per_second
    }

    fn take(&mut self, byte: u8) {
        if self.sending_since.is_some() {
            let size = self.buffer.as_ref().map_or(0, |buffer| buffer.size);
            self.broke_off |= !(0.0..=size as f64).contains(&self.backlog());
            self.data.push(byte);
            let shielded = self.shielded;
            self.shielded = !shielded && byte == 0x10;
            if shielded && byte == 0x03 {
                self.react("data");
            }
            return;
        }
        if self.echoes {
            self.say_after(Duration::ZERO, &[byte]);
        }
        match byte {
            0x18 => self.react("CAN"),
            b' '..=b'~' => self.line.push(byte.into()),
            _ => {}
        }
        if byte == b'\r' || self.line == "+++" {
            let line = std::mem::take(&mut self.line);
            self.react(&line);
        }
    }

    fn pass(&mut self, time: Duration) {
        self.now += time;
        if let Some((_, stop)) = self.stop_at.take_if(|(at, _)| *at <= self.now) {
            stop.request();
        }
    }
}

#[derive(Clone, Default)]
pub struct Mock(Arc<Mutex<Bench>>);

impl Mock {
    pub fn bench(&self) -> MutexGuard<'_, Bench> {
        self.0.lock().unwrap()
    }
}

impl Port for Mock {
    fn now(&self) -> Duration {
        self.bench().now
    }

    fn read(&mut self, buffer: &mut [u8], within: Duration) -> io::Result<usize> {
        let mut bench = self.bench();
        if bench.unplugged {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let wait = bench.output.front().map_or(within, |next| next.0.saturating_sub(bench.now));
        bench.pass(wait.min(within));
        // Three bytes at a time, so that nothing depends on where a read ends.
        let count = bench.output.iter().take(3).take_while(|next| next.0 <= bench.now).count();
        buffer
            .iter_mut()
            .zip(bench.output.drain(..count))
            .for_each(|(place, next)| *place = next.1);
        Ok(count)
    }

    fn write(&mut self, bytes: &[u8], within: Duration) -> io::Result<usize> {
        let mut bench = self.bench();
        let room = match &bench.buffer {
            Some(buffer) if buffer.has_flow_control => {
                (buffer.size as f64 - bench.backlog()) as usize
            }
            _ => usize::MAX,
        };
        if room == 0 {
            bench.pass(within);
        }
        bytes.iter().take(room).for_each(|&byte| bench.take(byte));
        Ok(bytes.len().min(room))
    }

    fn sleep(&mut self, time: Duration) {
        self.bench().pass(time);
    }

    fn set_traffic(&mut self, traffic: Traffic) -> io::Result<()> {
        self.bench().log.push(format!("{traffic:?}"));
        Ok(())
    }

    fn set_flow_control(&mut self, kind: FlowControl) -> io::Result<bool> {
        let mut bench = self.bench();
        bench.log.push(format!("{kind:?}"));
        Ok(kind != FlowControl::Hardware || !bench.lacks_cts)
    }

    fn discard_output(&mut self) -> io::Result<()> {
        let mut bench = self.bench();
        bench.log.push("discard".into());
        bench.buffer = None;
        Ok(())
    }

    fn pulse_dtr(&mut self) -> io::Result<()> {
        self.bench().react("DTR");
        Ok(())
    }
}
