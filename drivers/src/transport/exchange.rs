//! One HTTP request and its response, with a bound on every wait.

use std::io::{ErrorKind, Read};
use std::time::{Duration, Instant};

use super::response::ResponseReader;
use super::wire::Wire;
use super::{Fault, Request, Response};
use crate::Stop;

/// A whole reply may take this many times the longest silence, so that a trickle ends too.
const SILENCES_PER_REPLY: u32 = 5;
/// How long an exchange that is costly to abandon may go on after a stop.
const GRACE: Duration = Duration::from_secs(4);
const PIECE: u64 = 64 * 1024;
/// How long the missing end of a reply is waited for, when all that matters has come.
const LINGER: Duration = Duration::from_secs(1);

/// How much of a request went out before the device answered it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sent {
    All,
    Part,
}

/// What an exchange has left on the wire.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Nothing.
    Clean,
    /// The device may still be waiting for the rest of the request.
    Unsent,
    /// The reply did not come to the end that it announced.
    Ragged,
}

/// One request and its response.
pub(super) struct Exchange<'a> {
    wire: &'a mut dyn Wire,
    request: Request<'a>,
    stop: &'a Stop,
    reader: ResponseReader,
    closed: bool,
    last_progress: Instant,
    /// Silence counts only up to here, so that time in which we did not run is not the device's.
    last_try: Instant,
    /// The device has a whole document, and only its answer tells how to call that back.
    awaits_receipt: bool,
    stopped_at: Option<Instant>,
}

impl<'a> Exchange<'a> {
    pub fn new(wire: &'a mut dyn Wire, request: Request<'a>, stop: &'a Stop) -> Self {
        let (reader, now) = (ResponseReader::new(request.limit), Instant::now());
        Self {
            wire,
            request,
            stop,
            reader,
            closed: false,
            last_progress: now,
            last_try: now,
            awaits_receipt: false,
            stopped_at: None,
        }
    }

    pub fn run(
        mut self,
        headers: &[(&str, String)],
        rest: &mut dyn Read,
        length: u64,
    ) -> Result<(Response, Ending), Fault> {
        let sent = self.write_request(headers, rest, length)?;
        self.awaits_receipt = length > 0;
        let start = Instant::now();
        let longest = self.request.patience.saturating_mul(SILENCES_PER_REPLY);
        while !self.is_answered() {
            self.check_patience()?;
            if start.elapsed() > longest {
                return Err(Fault::Endless(longest));
            }
            if self.listen()? > 0 {
                self.last_progress = Instant::now();
            } else if self.reader.suffices() && self.last_progress.elapsed() > LINGER {
                break;
            }
        }
        let ending = match sent {
            Sent::Part => Ending::Unsent,
            Sent::All if self.reader.is_complete() => Ending::Clean,
            Sent::All => Ending::Ragged,
        };
        let response = self.reader.finish()?;
        if sent == Sent::Part && (self.request.is_consent)(&response) {
            return Err(Fault::Unread);
        }
        Ok((response, ending))
    }

    fn write_request(
        &mut self,
        headers: &[(&str, String)],
        rest: &mut dyn Read,
        length: u64,
    ) -> Result<Sent, Fault> {
        let Request { method, path, content, .. } = self.request;
        let mut head = format!("{method} {path} HTTP/1.1\r\n");
        head.extend(headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        head += concat!("User-Agent: faxwright/", env!("CARGO_PKG_VERSION"), "\r\n");
        let Some((content_type, body)) = content else {
            return self.write((head + "\r\n").as_bytes());
        };
        head += &format!("Content-Type: {content_type}\r\n");
        head += &format!("Content-Length: {}\r\n\r\n", body.len() as u64 + length);
        let mut sent = self.write(&[head.as_bytes(), body].concat())?;
        let mut rest = rest.take(length);
        while sent == Sent::All && rest.limit() > 0 {
            let mut piece = Vec::new();
            if (&mut rest).take(PIECE).read_to_end(&mut piece).map_err(Fault::Source)? == 0 {
                return Err(Fault::Source(ErrorKind::UnexpectedEof.into()));
            }
            sent = self.write(&piece)?;
        }
        Ok(sent)
    }

    fn write(&mut self, mut bytes: &[u8]) -> Result<Sent, Fault> {
        while !bytes.is_empty() {
            self.check_patience()?;
            // A device that takes no more, or hangs up, may have said why.
            match self.wire.send(bytes) {
                Ok(0) => {
                    self.listen()?;
                    let consents = (self.request.is_consent)(self.reader.so_far());
                    if self.closed || self.reader.suffices() && !consents {
                        return Ok(Sent::Part);
                    }
                }
                Ok(written) => (bytes, self.last_progress) = (&bytes[written..], Instant::now()),
                Err(Fault::Lost(_)) => return Ok(Sent::Part),
                Err(fault) => return Err(fault),
            }
        }
        Ok(Sent::All)
    }

    /// Returns how many bytes came.
    fn listen(&mut self) -> Result<usize, Fault> {
        let received = match self.wire.receive() {
            Err(Fault::Lost(_)) if self.reader.suffices() => None,
            received => received?,
        };
        let Some(bytes) = received else {
            self.closed = true;
            return Ok(0);
        };
        self.reader.push(&bytes)?;
        // Where nothing can hang up, a pause has to stand for it.
        self.closed = bytes.is_empty() && self.reader.awaits_close() && !self.wire.can_close();
        Ok(bytes.len())
    }

    fn is_answered(&self) -> bool {
        self.closed || self.reader.is_complete()
    }

    fn check_patience(&mut self) -> Result<(), Fault> {
        if self.stop.is_requested() {
            let since = self.stopped_at.get_or_insert_with(Instant::now);
            // On USB, abandoning an exchange costs a reset.
            if self.wire.can_close() && !self.awaits_receipt || since.elapsed() > GRACE {
                return Err(Fault::Stopped);
            }
        }
        if self.last_try.saturating_duration_since(self.last_progress) > self.request.patience {
            return Err(Fault::Stalled(self.request.patience));
        }
        self.last_try = Instant::now();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;

    const LENGTH: u64 = 3 * PIECE;

    /// A device that pauses to answer as soon as it has the head, and takes `room` bytes in all.
    struct Hasty {
        answer: Option<&'static str>,
        taken: u64,
        room: u64,
    }

    impl Wire for Hasty {
        fn send(&mut self, bytes: &[u8]) -> Result<usize, Fault> {
            if self.taken > self.room {
                return Err(Fault::Lost(ErrorKind::BrokenPipe.into()));
            }
            let taken = if self.taken > 0 && self.answer.is_some() { 0 } else { bytes.len() };
            self.taken += taken as u64;
            Ok(taken)
        }

        fn receive(&mut self) -> Result<Option<Vec<u8>>, Fault> {
            Ok(Some(self.answer.take().unwrap_or_default().into()))
        }

        fn can_close(&self) -> bool {
            true
        }
    }

    /// The status, and how much the device took.
    fn upload(answer: &'static str, room: u64) -> Result<(u16, u64), Fault> {
        let (mut device, stop) = (Hasty { answer: Some(answer), taken: 0, room }, Stop::default());
        let mut request = Request::post("/", "application/ipp", b"");
        request.is_consent = |early| early.status == 204;
        let exchange = Exchange::new(&mut device, request, &stop);
        let (response, _) = exchange.run(&[], &mut io::repeat(0), LENGTH)?;
        Ok((response.status, device.taken))
    }

    #[test]
    fn an_early_refusal_ends_the_upload() {
        let refusal = "HTTP/1.1 503 Busy\r\nContent-Length: 0\r\n\r\n";
        assert!(matches!(upload(refusal, u64::MAX), Ok((503, ..PIECE))));
    }

    #[test]
    fn an_early_consent_never_passes_a_part_off_as_the_whole() {
        let consent = "HTTP/1.1 204 Fine\r\n\r\n";
        assert!(matches!(upload(consent, u64::MAX), Ok((204, LENGTH..))));
        assert!(matches!(upload(consent, PIECE), Err(Fault::Unread)));
    }
}
