//! Telling the end of an eSCL job from a pause in it, and from its failure.

use std::time::Duration;

use super::status::{Feeder, JobState, Status};
use crate::scanner::Trouble;

/// How long to doubt a scanner whose answer and status disagree on whether pages are left.
const DOUBT: Duration = Duration::from_secs(4);

/// A request for a page that brought none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Miss {
    pub code: u16,
    pub status: Status,
    pub images: u32,
    pub uses_feeder: bool,
    pub waited: Duration,
    /// How long "not yet" is believed.
    pub longest: Duration,
    /// Xerox's B205 and B215 say 404 or 410 where others say 503.
    pub says_gone_when_busy: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    AskAgain,
    Finished,
    Failed(Trouble),
}

impl Miss {
    pub fn verdict(self) -> Verdict {
        let Status { is_busy, feeder, job } = self.status;
        let is_gone = matches!(self.code, 404 | 410);
        let ran_out = self.uses_feeder && feeder == Feeder::Empty;
        let is_unclear = matches!(feeder, Feeder::Unknown | Feeder::Processing);
        let is_working = matches!(job, JobState::Active | JobState::Holding)
            || is_busy && job == JobState::Unknown;
        let end = match self.images {
            0 if ran_out || self.uses_feeder && is_gone && is_unclear => {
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
            (JobState::Aborted | JobState::Faulty, _) if ran_out && self.images == 0 => end,
            (JobState::Aborted | JobState::Cancelled, _) => Verdict::Failed(Trouble::Cancelled),
            (JobState::Faulty, _) => {
                Verdict::Failed(Trouble::Other("the scanner ended the job with errors".into()))
            }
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
            (404, Feeder::Empty, JobState::Faulty),
        ] {
            assert!(!verdicts(code, feeder, job).contains(&Finished), "{code} {feeder:?} {job:?}");
        }
    }
}
