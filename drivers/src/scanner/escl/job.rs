//! Fetching the pages of an eSCL job.

use std::time::{Duration, Instant};

use super::capabilities::Ticket;
use super::miss::{Miss, Verdict};
use super::status::Status;
use super::{Escl, RETRY_PAUSE, brief};
use crate::Stop;
use crate::quirks::Quirk;
use crate::scanner::{Image, Job, MAX_IMAGE, ScannerError, Source, Trouble};
use crate::transport::{Request, Response};

/// For requests whose answer does not matter.
const COURTESY: Duration = Duration::from_secs(5);

/// All the sheets in the feeder, in as many of the device's jobs as it takes.
pub(super) struct EsclJob<'a> {
    scanner: &'a mut Escl,
    ticket: Ticket,
    /// That of the device's job, until it is closed.
    path: Option<String>,
    /// How many that job has given.
    images: u32,
    /// Whether another job came before it.
    is_further: bool,
    /// Brother's scanners drop the rest of the job if asked for a page too soon after the last.
    not_before: Instant,
}

impl<'a> EsclJob<'a> {
    pub fn new(scanner: &'a mut Escl, ticket: Ticket, path: String) -> Self {
        let not_before = Instant::now();
        Self { scanner, ticket, path: Some(path), images: 0, is_further: false, not_before }
    }

    fn fetch(&mut self, job: &str, patience: Duration) -> Result<Response, ScannerError> {
        let path = format!("{job}/NextDocument");
        let mut request = Request::get(&path);
        (request.patience, request.limit) = (patience, MAX_IMAGE);
        Ok(self.scanner.client.send(request, &self.scanner.stop)?)
    }

    fn accept(&mut self, bytes: Vec<u8>, took: Duration) -> Image {
        // Other makers sell Brother's machines too, so every slow scanner gets some of the pause.
        let needs_pause = self.scanner.quirks.has(Quirk::PauseBetweenPages);
        let pause = if needs_pause { RETRY_PAUSE } else { RETRY_PAUSE.min(took / 2) };
        self.not_before = Instant::now() + pause;
        self.images += 1;
        Image { bytes, dpi: Some(self.ticket.dpi), area: Some(self.ticket.area()) }
    }

    /// The job's next image, or else the status in which it ended.
    fn await_image(&mut self, job: &str) -> Result<Result<Image, Status>, ScannerError> {
        self.scanner.stop.wait(self.not_before.saturating_duration_since(Instant::now()));
        if self.scanner.quirks.has(Quirk::StatusBeforePage) {
            self.scanner.status(job, self.images)?;
        }
        let start = Instant::now();
        loop {
            let asked = Instant::now();
            let response = self.fetch(job, self.scanner.patience)?;
            if response.status == 200 {
                return Ok(Ok(self.accept(response.body, asked.elapsed())));
            }
            let status = match self.scanner.status(job, self.images) {
                // A scanner that is hard at work may drop a question. A dead one fails the next fetch.
                Err(_) if response.status == 503 => Status::default(),
                status => status?,
            };
            let miss = Miss {
                code: response.status,
                status,
                // A further job may rightly have nothing to give.
                images: self.images + u32::from(self.is_further),
                uses_feeder: self.ticket.source != Source::Flatbed,
                waited: start.elapsed(),
                longest: self.scanner.patience / 2,
                says_gone_when_busy: self.scanner.quirks.has(Quirk::GoneMeansBusy),
            };
            match miss.verdict() {
                Verdict::AskAgain => self.scanner.stop.wait(RETRY_PAUSE),
                Verdict::Finished => return Ok(Err(status)),
                Verdict::Failed(trouble) => return Err(self.scanner.failed(trouble)),
            };
        }
    }

    /// Some scanners end the job after each sheet, with the rest still in the feeder.
    fn next_from_further_job(&mut self) -> Result<Option<Image>, ScannerError> {
        if !self.scanner.status("", 0)?.has_sheets_left() {
            return Ok(None);
        }
        (self.images, self.is_further) = (0, true);
        let first = self.scanner.create_job(&self.ticket).and_then(|job| {
            self.path = Some(job.clone());
            self.await_image(&job)
        });
        match first.as_ref().map_err(ScannerError::trouble) {
            // A feeder that always claims paper ends here, in any of these ways.
            Ok(Err(_))
            | Err(Some(Trouble::FeederEmpty | Trouble::Refused(_) | Trouble::Cancelled)) => {}
            _ => return first.map(Result::ok),
        }
        self.close(true);
        if self.scanner.quirks.has(Quirk::OneSheetJobs)
            && self.scanner.status("", 0)?.has_sheets_left()
        {
            return Err(self.scanner.failed(Trouble::SheetsLeft));
        }
        Ok(None)
    }

    /// Cancels the job, or frees the scanner of a finished one.
    fn close(&mut self, is_finished: bool) {
        let Some(job) = self.path.take() else { return };
        let Escl { client, quirks, patience, .. } = self.scanner;
        if quirks.has(Quirk::HangsOnDelete) && (is_finished || client.is_usb()) {
            return;
        }
        let request = brief(Request::delete(&job), COURTESY.min(*patience));
        let _ = client.send(request, &Stop::default());
    }
}

impl Job for EsclJob<'_> {
    fn next_image(&mut self) -> Result<Option<Image>, ScannerError> {
        let Some(job) = self.path.clone() else { return Ok(None) };
        if self.ticket.source == Source::Flatbed && self.images > 0 {
            // Some scanners count a job as done only when they have been asked once too often.
            let _ = self.fetch(&job, COURTESY.min(self.scanner.patience));
            self.close(true);
            return Ok(None);
        }
        let end = match self.await_image(&job)? {
            Ok(image) => return Ok(Some(image)),
            Err(end) => end,
        };
        self.close(true);
        if end.has_sheets_left() { self.next_from_further_job() } else { Ok(None) }
    }
}

impl Drop for EsclJob<'_> {
    fn drop(&mut self) {
        self.close(false);
    }
}
