//! Fetching the pages of an eSCL job, and telling its end from its failure.

use std::time::{Duration, Instant};

use super::capabilities::Ticket;
use super::status::{Feeder, JobState, Status};
use super::{Escl, RETRY_PAUSE, brief};
use crate::Stop;
use crate::scanner::{Image, Job, MAX_IMAGE, ScannerError, Source, Trouble};
use crate::transport::{Request, Response};

/// How long to doubt a scanner whose answer and status disagree on whether pages are left.
const DOUBT: Duration = Duration::from_secs(4);
/// For requests whose answer does not matter.
const COURTESY: Duration = Duration::from_secs(5);

pub(super) struct EsclJob<'a> {
    scanner: &'a mut Escl,
    ticket: Ticket,
    path: String,
    images: u32,
    /// Brother's scanners drop the rest of the job if asked for a page too soon after the last.
    not_before: Instant,
}

/// A request for a page that brought none.
#[derive(Clone, Copy, Debug)]
struct Miss {
    code: u16,
    status: Status,
    images: u32,
    uses_feeder: bool,
    waited: Duration,
    /// How long "not yet" is believed.
    longest: Duration,
    /// Xerox's B205 and B215 say 404 or 410 where others say 503.
    says_gone_when_busy: bool,
}

#[derive(Debug, PartialEq, Eq)]
enum Verdict {
    AskAgain,
    Finished,
    Failed(Trouble),
}

impl Miss {
    fn verdict(self) -> Verdict {
        let Status { is_busy, feeder, job } = self.status;
        let is_gone = matches!(self.code, 404 | 410);
        let ran_out = self.uses_feeder && feeder == Feeder::Empty;
        let is_working = matches!(job, JobState::Active | JobState::Holding)
            || is_busy && job == JobState::Unknown;
        let end = match self.images {
            0 if ran_out || self.uses_feeder && is_gone && feeder == Feeder::Unknown => {
                Verdict::Failed(Trouble::FeederEmpty)
            }
            0 => Verdict::Failed(Trouble::Refused(self.code)),
            _ => Verdict::Finished,
        };
        let wait_then =
            |time, verdict| if self.waited < time { Verdict::AskAgain } else { verdict };
        // The job's own word comes first, because some feeders call running empty a jam.
        if job == JobState::Completed && self.images > 0 {
            // All the paper may be through while images are still being made ready.
            return if self.code == 503 { wait_then(DOUBT, end) } else { end };
        }
        if let Some(obstacle) = self.status.obstacle().filter(|_| self.uses_feeder) {
            return Verdict::Failed(obstacle);
        }
        match (job, self.code) {
            (JobState::Aborted, _) if ran_out && self.images == 0 => end,
            (JobState::Aborted | JobState::Cancelled, _) => Verdict::Failed(Trouble::Cancelled),
            (_, 503) if ran_out && !is_working => wait_then(DOUBT.min(self.longest), end),
            (_, 503) => wait_then(self.longest, Verdict::Failed(Trouble::Busy)),
            (_, 409) if ran_out && !is_working => end,
            _ if !is_gone => Verdict::Failed(Trouble::Refused(self.code)),
            _ if !is_working && feeder != Feeder::Loaded && (self.images > 0 || ran_out) => end,
            _ if self.says_gone_when_busy || job == JobState::Holding => {
                wait_then(self.longest, Verdict::Failed(Trouble::Busy))
            }
            // With paper still to come, calling this the end would pass off a part as the whole.
            _ if is_working && self.uses_feeder && feeder == Feeder::Loaded => {
                wait_then(self.longest, Verdict::Failed(Trouble::Busy))
            }
            _ if self.images == 0 && (!self.uses_feeder || feeder == Feeder::Loaded) => {
                wait_then(self.longest, end)
            }
            _ => wait_then(DOUBT, end),
        }
    }
}

impl<'a> EsclJob<'a> {
    pub fn new(scanner: &'a mut Escl, ticket: Ticket, path: String) -> Self {
        Self { scanner, ticket, path, images: 0, not_before: Instant::now() }
    }

    fn is_model(&self, name: &str) -> bool {
        self.scanner.capabilities.model.to_ascii_lowercase().contains(name)
    }

    fn fetch(&mut self, patience: Duration) -> Result<Response, ScannerError> {
        let path = format!("{}/NextDocument", self.path);
        let mut request = Request::get(&path);
        (request.patience, request.limit) = (patience, MAX_IMAGE);
        Ok(self.scanner.client.send(request, &self.scanner.stop)?)
    }

    fn accept(&mut self, bytes: Vec<u8>, took: Duration) -> Image {
        // Other makers sell Brother's machines too, so every slow scanner gets some of the pause.
        let pause = if self.is_model("brother") { RETRY_PAUSE } else { RETRY_PAUSE.min(took / 2) };
        self.not_before = Instant::now() + pause;
        self.images += 1;
        Image { bytes, dpi: Some(self.ticket.dpi), area: Some(self.ticket.area()) }
    }
}

impl Job for EsclJob<'_> {
    fn next_image(&mut self) -> Result<Option<Image>, ScannerError> {
        let uses_feeder = self.ticket.source != Source::Flatbed;
        if !uses_feeder && self.images > 0 {
            // Some scanners count a job as done only when they have been asked once too often.
            let _ = self.fetch(COURTESY.min(self.scanner.patience));
            return Ok(None);
        }
        self.scanner.stop.wait(self.not_before.saturating_duration_since(Instant::now()));
        let start = Instant::now();
        loop {
            let asked = Instant::now();
            let response = self.fetch(self.scanner.patience)?;
            if response.status == 200 {
                return Ok(Some(self.accept(response.body, asked.elapsed())));
            }
            let status = match self.scanner.status(&self.path, self.images) {
                // A scanner that is hard at work may drop a question. A dead one fails the next fetch.
                Err(_) if response.status == 503 => Status::default(),
                status => status?,
            };
            let miss = Miss {
                code: response.status,
                status,
                images: self.images,
                uses_feeder,
                waited: start.elapsed(),
                longest: self.scanner.patience / 2,
                says_gone_when_busy: self.is_model("b205") || self.is_model("b215"),
            };
            match miss.verdict() {
                Verdict::AskAgain => self.scanner.stop.wait(RETRY_PAUSE),
                Verdict::Finished => return Ok(None),
                Verdict::Failed(trouble) => return Err(self.scanner.failed(trouble)),
            };
        }
    }
}

impl Drop for EsclJob<'_> {
    /// Cancels the job, or frees the scanner of a finished one.
    fn drop(&mut self) {
        let request = brief(Request::delete(&self.path), COURTESY.min(self.scanner.patience));
        let _ = self.scanner.client.send(request, &Stop::default());
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::{AskAgain, Failed, Finished};
    use super::*;

    /// The verdicts at once, after 5 seconds and after a minute, with one page received.
    fn verdicts(code: u16, feeder: Feeder, job: JobState) -> [Verdict; 3] {
        [0, 5, 60].map(|seconds| {
            let miss = Miss {
                code,
                status: Status { is_busy: false, feeder, job },
                images: 1,
                uses_feeder: true,
                waited: Duration::from_secs(seconds),
                longest: Duration::from_secs(30),
                says_gone_when_busy: false,
            };
            miss.verdict()
        })
    }

    #[test]
    fn waits_for_a_last_sheet_that_has_already_left_the_tray() {
        let expected = [AskAgain, AskAgain, Failed(Trouble::Busy)];
        assert_eq!(verdicts(503, Feeder::Empty, JobState::Active), expected);
    }

    #[test]
    fn asks_a_completed_job_again_while_it_says_not_yet() {
        let expected = [AskAgain, Finished, Finished];
        assert_eq!(verdicts(503, Feeder::Empty, JobState::Completed), expected);
    }

    #[test]
    fn ends_in_spite_of_a_feeder_that_always_claims_paper() {
        assert_eq!(
            verdicts(404, Feeder::Loaded, JobState::Unknown),
            [AskAgain, Finished, Finished]
        );
    }

    #[test]
    fn believes_a_jam_unless_the_job_is_complete() {
        assert_eq!(verdicts(404, Feeder::Jammed, JobState::Unknown)[0], Failed(Trouble::Jam));
        assert_eq!(verdicts(404, Feeder::Jammed, JobState::Completed)[0], Finished);
    }

    #[test]
    fn never_takes_a_broken_job_for_a_whole_one() {
        for (code, feeder, job) in [
            (500, Feeder::Empty, JobState::Unknown),
            (404, Feeder::Empty, JobState::Aborted),
            (404, Feeder::Loaded, JobState::Cancelled),
            (404, Feeder::Loaded, JobState::Active),
            (404, Feeder::Empty, JobState::Holding),
        ] {
            assert!(!verdicts(code, feeder, job).contains(&Finished), "{code} {feeder:?} {job:?}");
        }
    }
}
