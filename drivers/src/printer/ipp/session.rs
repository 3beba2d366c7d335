//! One IPP operation after another, over HTTP.

use std::env;
use std::fs::File;
use std::io::{self, Seek};
use std::time::{Duration, Instant};

use super::message::{Reply, Request, tag};
use crate::printer::{Trouble, Watch};
use crate::transport::{self, Client};

/// A question needs no paper to move, so it gets less time than a job.
const QUESTION_PATIENCE: Duration = Duration::from_secs(30);
const VERSION_2_0: [u8; 2] = [2, 0];
const VERSION_1_1: [u8; 2] = [1, 1];
const TEMPORARY_ERROR: u16 = 0x0505;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    PrintJob = 0x0002,
    CancelJob = 0x0008,
    GetJobAttributes = 0x0009,
    GetPrinterAttributes = 0x000B,
    CupsGetPrinters = 0x4002,
}

/// An answer that is no failure.
enum Answer {
    Done(Reply),
    Busy,
    WrongVersion,
}

pub(super) struct Session {
    client: Client,
    path: String,
    version: [u8; 2],
    requests: u32,
}

impl Session {
    pub(super) fn new(client: Client, path: &str) -> Self {
        Self { client, path: path.into(), version: VERSION_2_0, requests: 0 }
    }

    /// Carries out an operation, asking again each second while the printer is busy. `complete`
    /// adds the attributes that follow the printer's address.
    pub(super) fn perform(
        &mut self,
        operation: Operation,
        complete: impl Fn(Request) -> Request,
        document: Option<&File>,
        watch: &mut Watch,
    ) -> Result<Reply, Trouble> {
        let start = Instant::now();
        loop {
            let request = complete(self.begin(operation)).finish();
            match self.exchange(&request, document, watch)? {
                Answer::Done(reply) => return Ok(reply),
                Answer::WrongVersion if self.version == VERSION_2_0 => self.version = VERSION_1_1,
                Answer::WrongVersion => {
                    return Err(Trouble::Refused("it speaks neither IPP 2.0 nor 1.1".into()));
                }
                Answer::Busy => {
                    const BUSY: &str = "busy or starting up";
                    if start.elapsed() >= watch.patience {
                        return Err(Trouble::NotReady(BUSY.into()));
                    }
                    watch.tell(BUSY);
                    watch.pause(Duration::from_secs(1))?;
                }
            }
        }
    }

    fn begin(&mut self, operation: Operation) -> Request {
        self.requests += 1;
        let request = Request::new(self.version, operation as u16, self.requests);
        if operation == Operation::CupsGetPrinters {
            return request;
        }
        request.text(tag::URI, "printer-uri", &format!("ipp://{}{}", self.client.host(), self.path))
    }

    fn exchange(
        &mut self,
        message: &[u8],
        document: Option<&File>,
        watch: &Watch,
    ) -> Result<Answer, Trouble> {
        let mut request = transport::Request::post(&self.path, "application/ipp", message);
        let response = if let Some(mut document) = document {
            request.patience = watch.patience;
            // Every status of success begins with a zero.
            request.is_consent = |early| early.status == 200 && early.body.get(2) == Some(&0);
            let length = document.seek(io::SeekFrom::End(0))?;
            document.rewind()?;
            self.client.upload(request, &mut document, length, watch.stop)?
        } else {
            request.patience = watch.patience.min(QUESTION_PATIENCE);
            self.client.send(request, watch.stop)?
        };
        match response.status {
            200 => match Reply::parse(&response.body)? {
                // Unlike "busy", it can come when part of the job has been printed.
                reply if reply.status == TEMPORARY_ERROR && document.is_some() => {
                    Err(Trouble::CutShort("it reported a temporary error".into()))
                }
                reply => judge(reply),
            },
            // This is how some printers of IPP 1.1 refuse a later version.
            400 if self.version == VERSION_2_0 && document.is_none() => Ok(Answer::WrongVersion),
            401 | 403 | 426 => Err(Trouble::Guarded),
            404 => Err(Trouble::NoSuchPrinter),
            503 => Ok(Answer::Busy),
            status => Err(Trouble::Http(status)),
        }
    }
}

/// Acts on the status code (RFC 8011, appendix B).
fn judge(reply: Reply) -> Result<Answer, Trouble> {
    let meaning = match reply.status {
        0x0000..=0x00FF => return Ok(Answer::Done(reply)),
        0x0401..=0x0403 => return Err(Trouble::Guarded),
        0x0406 | 0x0407 => return Err(Trouble::NoSuchPrinter),
        0x0502 | TEMPORARY_ERROR | 0x0507 => return Ok(Answer::Busy),
        0x0503 => return Ok(Answer::WrongVersion),
        0x0506 => return Err(Trouble::NotReady("not accepting jobs".into())),
        0x0408 => "the job is too large".into(),
        0x040A | 0x0411 => "it cannot read the document".into(),
        0x040B | 0x040E => "it cannot print with these settings".into(),
        status => format!("IPP status {status:#06x}"),
    };
    Err(Trouble::Refused(match reply.merged().text("status-message") {
        Some(message) => format!("{meaning} ({message})"),
        None => meaning,
    }))
}

/// Names the user, who alone may cancel the job later.
pub(super) fn signed(request: Request) -> Request {
    let user = ["USER", "LOGNAME"]
        .iter()
        .filter_map(|name| env::var(name).ok())
        .find(|user| !user.is_empty());
    request.text(tag::NAME, "requesting-user-name", user.as_deref().unwrap_or("faxwright"))
}
