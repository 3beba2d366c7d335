//! One IPP operation after another, over HTTP.

use std::env;
use std::fs::File;
use std::time::{Duration, Instant};

use super::message::{Reply, Request, tag};
use crate::printer::{Options, Trouble, Watch};
use crate::transport::{self, Client, Login};

/// A question needs no paper to move, so it gets less time than a job.
const QUESTION_PATIENCE: Duration = Duration::from_secs(30);
/// In the order in which they are tried.
const VERSIONS: [[u8; 2]; 3] = [[2, 0], [1, 1], [1, 0]];
pub(super) const BUSY: &str = "busy or starting up";

/// The status codes that more than one place acts on (RFC 8011, appendix B).
pub(super) mod status {
    pub const BAD_REQUEST: u16 = 0x0400;
    pub const NOT_POSSIBLE: u16 = 0x0404;
    pub const FORMAT_NOT_SUPPORTED: u16 = 0x040A;
    pub const VALUES_NOT_SUPPORTED: u16 = 0x040B;
    pub const INTERNAL_ERROR: u16 = 0x0500;
    pub const UNAVAILABLE: u16 = 0x0502;
    pub const VERSION_NOT_SUPPORTED: u16 = 0x0503;
    pub const TEMPORARY_ERROR: u16 = 0x0505;
    pub const BUSY: u16 = 0x0507;
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation<'a> {
    PrintJob(&'a File),
    ValidateJob,
    CancelJob(i32),
    GetJobAttributes(i32),
    GetJobs,
    GetPrinterAttributes,
    CupsGetPrinters,
}

impl Operation<'_> {
    pub(super) fn code(self) -> u16 {
        match self {
            Self::PrintJob(_) => 0x0002,
            Self::ValidateJob => 0x0004,
            Self::CancelJob(_) => 0x0008,
            Self::GetJobAttributes(_) => 0x0009,
            Self::GetJobs => 0x000A,
            Self::GetPrinterAttributes => 0x000B,
            Self::CupsGetPrinters => 0x4002,
        }
    }
}

pub(super) enum Answer {
    /// The printer's last word, which may be a refusal.
    Final(Reply),
    Busy(Reply),
}

pub(super) struct Session {
    client: Client,
    path: String,
    /// Who alone may cancel the job later.
    user: String,
    /// Its place in [`VERSIONS`].
    version: usize,
    /// Whether the printer has understood a request in that version.
    is_version_settled: bool,
    requests: u32,
}

impl Session {
    pub(super) fn new(mut client: Client, path: &str, options: &Options) -> Self {
        let logged_in = || ["USER", "LOGNAME"].iter().filter_map(|name| env::var(name).ok());
        let user = (options.user.clone().into_iter().chain(logged_in()))
            .find(|user| !user.is_empty())
            .unwrap_or_else(|| plain_name(""));
        if let Some(password) = options.password.clone() {
            client.log_in(Login { user: user.clone(), password });
        }
        Self { client, path: path.into(), user, version: 0, is_version_settled: false, requests: 0 }
    }

    /// Carries out an operation that does no harm if repeated. `complete` adds the attributes that
    /// follow the user's name.
    pub(super) fn perform(
        &mut self,
        operation: Operation,
        complete: impl Fn(Request) -> Request,
        watch: &mut Watch,
    ) -> Result<Reply, Trouble> {
        judge(self.ask(operation, complete, watch)?)
    }

    /// Asks again each second while the printer is busy, and returns even a refusal.
    pub(super) fn ask(
        &mut self,
        operation: Operation,
        complete: impl Fn(Request) -> Request,
        watch: &mut Watch,
    ) -> Result<Reply, Trouble> {
        let start = Instant::now();
        loop {
            match self.attempt(operation, &complete, watch)? {
                Answer::Final(reply) => return Ok(reply),
                Answer::Busy(_) if start.elapsed() >= watch.patience => {
                    return Err(Trouble::NotReady(BUSY.into()));
                }
                Answer::Busy(_) => watch.wait_for(BUSY)?,
            }
        }
    }

    /// Asks once, and again only in other words if the printer could not make sense of these.
    pub(super) fn attempt(
        &mut self,
        operation: Operation,
        complete: impl Fn(Request) -> Request,
        watch: &Watch,
    ) -> Result<Answer, Trouble> {
        let is_job = matches!(operation, Operation::PrintJob(_));
        loop {
            let request = complete(self.begin(operation)).finish();
            let reply = self.exchange(&request, operation, watch)?;
            let has_older_version = self.version + 1 < VERSIONS.len();
            match reply.status {
                // Unlike "busy", it can come when part of the job has been printed.
                status::TEMPORARY_ERROR if is_job => {
                    return Err(Trouble::CutShort("it reported a temporary error".into()));
                }
                status::NOT_POSSIBLE if is_job => return Ok(Answer::Busy(reply)),
                status::UNAVAILABLE | status::TEMPORARY_ERROR | status::BUSY => {
                    return Ok(Answer::Busy(reply));
                }
                _ if is_job && reply.job_id().is_some() => return Ok(Answer::Final(reply)),
                status::BAD_REQUEST | status::VALUES_NOT_SUPPORTED
                    if self.user != plain_name(&self.user) =>
                {
                    self.user = plain_name(&self.user);
                }
                status::VERSION_NOT_SUPPORTED if has_older_version => self.version += 1,
                // This is how some older printers refuse a later version.
                status::BAD_REQUEST if has_older_version && !self.is_version_settled => {
                    self.version += 1;
                }
                _ => {
                    self.is_version_settled = true;
                    return Ok(Answer::Final(reply));
                }
            }
        }
    }

    fn begin(&mut self, operation: Operation) -> Request {
        self.requests += 1;
        let mut request = Request::new(VERSIONS[self.version], operation.code(), self.requests);
        if !matches!(operation, Operation::CupsGetPrinters) {
            let scheme = if self.client.is_secure() { "ipps" } else { "ipp" };
            let uri = format!("{scheme}://{}{}", self.client.host(), self.path);
            request = request.text(tag::URI, "printer-uri", &uri);
        }
        if let Operation::CancelJob(id) | Operation::GetJobAttributes(id) = operation {
            request = request.integer("job-id", id);
        }
        request.text(tag::NAME, "requesting-user-name", &self.user)
    }

    fn exchange(
        &mut self,
        message: &[u8],
        operation: Operation,
        watch: &Watch,
    ) -> Result<Reply, Trouble> {
        let mut request = transport::Request::post(&self.path, "application/ipp", message);
        let response = if let Operation::PrintJob(mut document) = operation {
            request.patience = watch.patience;
            // Every status of success begins with a zero.
            request.is_consent = |early| early.status == 200 && early.body.get(2) == Some(&0);
            self.client.upload(request, &mut document, watch.stop)?
        } else {
            request.patience = watch.patience.min(QUESTION_PATIENCE);
            self.client.send(request, watch.stop)?
        };
        match response.status {
            200 => Reply::parse(&response.body),
            400 if !matches!(operation, Operation::PrintJob(_)) => {
                Ok(Reply::bare(status::BAD_REQUEST))
            }
            401 | 403 | 426 => Err(Trouble::Guarded),
            404 => Err(Trouble::NoSuchPrinter),
            503 => Ok(Reply::bare(status::UNAVAILABLE)),
            status => Err(Trouble::Http(status)),
        }
    }
}

/// Some printers refuse a name such as `CORP\ann` or `jörg`.
fn plain_name(user: &str) -> String {
    let name = user.rsplit('\\').next().unwrap_or(user);
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
    if name.is_empty() { "faxwright".into() } else { name }
}

/// Acts on the status code of the printer's last word.
pub(super) fn judge(reply: Reply) -> Result<Reply, Trouble> {
    let meaning = match reply.status {
        0x0000..=0x00FF => return Ok(reply),
        status::BAD_REQUEST => "it cannot make sense of the request".into(),
        0x0401..=0x0403 => return Err(Trouble::Guarded),
        0x0406 | 0x0407 => return Err(Trouble::NoSuchPrinter),
        status::VERSION_NOT_SUPPORTED => "it speaks none of IPP 2.0, 1.1 and 1.0".into(),
        0x0506 => return Err(Trouble::NotReady("not accepting jobs".into())),
        0x0408 | 0x0409 => "the job is too large".into(),
        status::FORMAT_NOT_SUPPORTED | 0x0411 | 0x041B => "it cannot read the document".into(),
        status::VALUES_NOT_SUPPORTED | 0x040E => "it cannot print with these settings".into(),
        // The second range is CUPS's own, from before there was a standard.
        0x041C..=0x041F | 0x049C..=0x049F => {
            "it wants an account that is open and in credit".into()
        }
        status => format!("IPP status {status:#06x}"),
    };
    Err(Trouble::Refused(match reply.merged().text("status-message") {
        Some(message) => format!("{meaning} ({message})"),
        None => meaning,
    }))
}
