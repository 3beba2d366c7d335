//! eSCL (AirScan), over any HTTP transport.

mod capabilities;
#[cfg(fuzzing)]
pub mod fuzzing;
mod job;
mod miss;
mod status;
mod xml;

use std::time::{Duration, Instant};

use self::capabilities::{Capabilities, Ticket};
use self::job::EsclJob;
use self::status::{Feeder, Status};
use super::{Job, Scanner, ScannerError, Settings, Source, Trouble};
use crate::Stop;
use crate::quirks::{Quirk, Quirks};
use crate::transport::{Client, Fault, Request, Response};

const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub(super) struct Escl {
    client: Client,
    root: String,
    capabilities: Capabilities,
    quirks: Quirks,
    /// The longest silence before an image. The other waits are fractions of it.
    patience: Duration,
    stop: Stop,
}

impl Escl {
    pub fn open(
        mut client: Client,
        root: &str,
        patience: Duration,
        stop: &Stop,
    ) -> Result<Self, ScannerError> {
        let path = format!("{root}/ScannerCapabilities");
        // A device that is starting up says 503 for a long time.
        let response =
            client.send_when_ready(brief(Request::get(&path), patience), patience, stop)?;
        let capabilities = match response.status {
            200 => Capabilities::parse(&response.body).map_err(Trouble::BadReply),
            503 => Err(Trouble::Busy),
            status @ (401 | 403) => Err(Trouble::Refused(status)),
            status => Err(Trouble::NotEscl(status)),
        };
        let mut capabilities = capabilities.map_err(|trouble| trouble.on(client.name()))?;
        let quirks = Quirks::of(&[&capabilities.model, &response.server]);
        if quirks.has(Quirk::AtMost300Dpi) {
            capabilities.limit_dpi(300);
        }
        Ok(Self { client, root: root.into(), capabilities, quirks, patience, stop: stop.clone() })
    }

    /// A scanner that answers without a usable status can still scan.
    fn status(&mut self, job: &str, fetched: u32) -> Result<Status, ScannerError> {
        let path = format!("{}/ScannerStatus", self.root);
        let response = self.client.send(brief(Request::get(&path), self.patience), &self.stop)?;
        let mut status = Status::parse(&response.body, job, fetched).unwrap_or_default();
        if status.feeder == Feeder::Processing && self.quirks.has(Quirk::ProcessingMeansEmpty) {
            status.feeder = Feeder::Unknown;
        }
        Ok(status)
    }

    /// Returns the new job's path. The feeder's state is too unreliable to go by beforehand, so it
    /// only explains a refusal.
    fn create_job(&mut self, ticket: &Ticket) -> Result<String, ScannerError> {
        let uses_feeder = ticket.source != Source::Flatbed;
        if uses_feeder && self.quirks.has(Quirk::JamsWhenEmpty) {
            let status = self.status("", 0)?;
            let is_empty = status.feeder == Feeder::Empty;
            if let Some(trouble) = status.obstacle().or(is_empty.then_some(Trouble::FeederEmpty)) {
                return Err(self.failed(trouble));
            }
        }
        let start = Instant::now();
        let mut host = self.quirks.has(Quirk::Localhost).then_some("localhost");
        loop {
            let response = self.post_job(ticket, host)?;
            if (200..300).contains(&response.status) {
                return self.job_path(response);
            }
            let status = self.status("", 0)?;
            let trouble = match (response.status, status.obstacle().filter(|_| uses_feeder)) {
                // Some HP models take a job only from what they believe is a local program.
                (400..500, _) if host.is_none() && response.status != 409 => {
                    host = Some("localhost");
                    continue;
                }
                (code @ (401 | 403), _) => Trouble::Refused(code),
                (_, Some(obstacle)) => obstacle,
                _ if uses_feeder && status.feeder == Feeder::Empty && !status.is_busy => {
                    Trouble::FeederEmpty
                }
                (code, _)
                    if (code == 503 || status.is_busy) && start.elapsed() < self.patience / 6 =>
                {
                    self.stop.wait(RETRY_PAUSE);
                    continue;
                }
                (code, _) if code == 503 || status.is_busy => Trouble::Busy,
                (code, _) => status.obstacle().unwrap_or(Trouble::Refused(code)),
            };
            return Err(self.failed(trouble));
        }
    }

    fn post_job(&mut self, ticket: &Ticket, host: Option<&str>) -> Result<Response, ScannerError> {
        if self.stop.is_requested() {
            return Err(Fault::Stopped.on(self.client.name()).into());
        }
        let (path, xml) = (format!("{}/ScanJobs", self.root), ticket.to_xml());
        let mut request = brief(Request::post(&path, "text/xml", xml.as_bytes()), self.patience);
        request.host = host;
        // This runs to its end even after a stop: a job whose path we missed cannot be cancelled.
        Ok(self.client.send(request, &Stop::default())?)
    }

    fn job_path(&self, response: Response) -> Result<String, ScannerError> {
        match response.location.as_deref().map(|path| path.trim_end_matches('/')) {
            Some(path) if path.starts_with('/') => Ok(path.into()),
            Some(path) => Ok(format!("{}/{path}", self.root)),
            None => Err(self.failed(Trouble::BadReply("it gives the job no address".into()))),
        }
    }

    fn failed(&self, trouble: Trouble) -> ScannerError {
        trouble.on(self.client.name())
    }
}

/// A request that moves no paper, and so deserves less patience.
fn brief(mut request: Request, patience: Duration) -> Request {
    request.patience = request.patience.min(patience);
    request
}

impl Scanner for Escl {
    fn model(&self) -> &str {
        &self.capabilities.model
    }

    fn sources(&self) -> Vec<Source> {
        self.capabilities.sources()
    }

    fn likely_source(&mut self) -> Source {
        let sources = self.sources();
        let uses_feeder = !sources.contains(&Source::Flatbed)
            || sources.contains(&Source::Feeder) && self.holds_paper();
        if uses_feeder { Source::Feeder } else { Source::Flatbed }
    }

    /// A jammed feeder has paper in it too.
    fn holds_paper(&mut self) -> bool {
        self.status("", 0)
            .is_ok_and(|status| status.has_sheets_left() || status.feeder == Feeder::Jammed)
    }

    fn rotates_backs(&self) -> bool {
        self.quirks.has(Quirk::RotatedBacks)
    }

    fn check(&mut self) -> Result<(), ScannerError> {
        let status = self.status("", 0)?;
        let trouble = status.obstacle().or(status.is_busy.then_some(Trouble::Busy));
        trouble.map_or(Ok(()), |trouble| Err(self.failed(trouble)))
    }

    fn start(&mut self, settings: Settings) -> Result<Box<dyn Job + '_>, ScannerError> {
        let missing = || self.failed(Trouble::NoSource(settings.source, self.sources()));
        let ticket = self.capabilities.ticket(settings).ok_or_else(missing)?;
        let path = self.create_job(&ticket)?;
        Ok(Box::new(EsclJob::new(self, ticket, path)))
    }
}
