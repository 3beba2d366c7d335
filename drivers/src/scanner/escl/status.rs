//! What an eSCL scanner says of itself, its feeder and its jobs.

use super::xml::Element;
use crate::scanner::Trouble;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Feeder {
    #[default]
    Unknown,
    Loaded,
    /// Paper is on its way through.
    Processing,
    Empty,
    Jammed,
    Open,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum JobState {
    #[default]
    Unknown,
    Active,
    /// It has images that are yet to be fetched.
    Holding,
    Completed,
    /// It has come to its end, but with errors.
    Faulty,
    Aborted,
    Cancelled,
}

/// A scanner's `ScannerStatus`. The default stands for one that could not be had.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Status {
    pub(super) is_busy: bool,
    pub(super) feeder: Feeder,
    pub(super) job: JobState,
}

impl Status {
    /// Reads the document, with the state of the job at the path `job`, of which so many images
    /// have been `fetched`.
    pub fn parse(xml: &[u8], job: &str, fetched: u32) -> Result<Self, String> {
        let root = Element::parse(xml, "ScannerStatus")?;
        let feeder = match root.text_of("AdfState").trim_start_matches("ScannerAdf") {
            "Loaded" => Feeder::Loaded,
            "Processing" => Feeder::Processing,
            "Empty" => Feeder::Empty,
            "Jam" | "Mispick" | "MultipickDetected" => Feeder::Jammed,
            "DuplexPageTooShort" | "DuplexPageTooLong" => Feeder::Jammed,
            "InputTrayFailed" | "InputTrayOverloaded" => Feeder::Jammed,
            "DoorOpen" | "HatchOpen" => Feeder::Open,
            _ => Feeder::Unknown,
        };
        let is_ours = |info: &&Element| last_segment(info.text_of("JobUri")) == last_segment(job);
        let ours = root.all("JobInfo").into_iter().find(is_ours);
        let is_error = |reason: &Element| reason.text() == "JobCompletedWithErrors";
        let job = ours.map_or(JobState::Unknown, |info| match info.text_of("JobState") {
            "Aborted" => JobState::Aborted,
            "Canceled" => JobState::Cancelled,
            _ if info.number("ImagesCompleted") > Some(fetched) => JobState::Holding,
            _ if info.all("JobStateReason").into_iter().any(is_error) => JobState::Faulty,
            // Some scanners never count their images to transfer down to 0.
            "Completed" if info.number("ImagesCompleted") == Some(fetched) => JobState::Completed,
            _ if info.number("ImagesToTransfer").is_some_and(|left| left > 0) => JobState::Holding,
            "Pending" | "Processing" => JobState::Active,
            "Completed" => JobState::Completed,
            _ => JobState::Unknown,
        });
        Ok(Self { is_busy: matches!(root.text_of("State"), "Processing" | "Testing"), feeder, job })
    }

    pub(super) fn has_sheets_left(self) -> bool {
        matches!(self.feeder, Feeder::Loaded | Feeder::Processing)
    }

    /// What keeps the feeder from working, however much paper it holds.
    pub(super) fn obstacle(self) -> Option<Trouble> {
        match self.feeder {
            Feeder::Jammed => Some(Trouble::Jam),
            Feeder::Open => Some(Trouble::CoverOpen),
            _ => None,
        }
    }
}

fn last_segment(path: &str) -> Option<&str> {
    path.trim_end_matches('/').rsplit('/').next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_holds_images_only_until_all_that_it_scanned_are_fetched() {
        let xml = b"<ScannerStatus><JobInfo><JobUri>/1</JobUri><JobState>Completed</JobState>\
            <ImagesCompleted>2</ImagesCompleted><ImagesToTransfer>1</ImagesToTransfer>\
            </JobInfo></ScannerStatus>";
        let states =
            [1, 2].map(|fetched| Status::parse(xml, "/1", fetched).map(|status| status.job));
        assert_eq!(states, [Ok(JobState::Holding), Ok(JobState::Completed)]);
    }

    #[test]
    fn a_job_is_not_complete_with_images_unfetched_or_with_errors() {
        let state = |more: &str| {
            let xml = format!(
                "<ScannerStatus><JobInfo><JobUri>/1</JobUri><JobState>Completed</JobState>{more}\
                </JobInfo></ScannerStatus>"
            );
            Status::parse(xml.as_bytes(), "/1", 2).map(|status| status.job)
        };
        assert_eq!(state("<ImagesCompleted>3</ImagesCompleted>"), Ok(JobState::Holding));
        let reason = "<JobStateReason>JobCompletedWithErrors</JobStateReason>";
        assert_eq!(
            state(&format!("<JobStateReasons>{reason}</JobStateReasons>")),
            Ok(JobState::Faulty)
        );
    }

    #[test]
    fn every_fault_of_the_feeder_is_an_obstacle() {
        for fault in ["Mispick", "DuplexPageTooLong", "InputTrayFailed", "InputTrayOverloaded"] {
            let xml =
                format!("<ScannerStatus><AdfState>ScannerAdf{fault}</AdfState></ScannerStatus>");
            let obstacle = Status::parse(xml.as_bytes(), "", 0).map(Status::obstacle);
            assert_eq!(obstacle, Ok(Some(Trouble::Jam)), "{fault}");
        }
    }
}
