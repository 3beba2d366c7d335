//! Whole calls on virtual time.

mod ecm;
mod envelopes;
mod far_end;
mod fault;
mod habits;
mod negotiation;
mod non_ecm;
mod seeded;
mod wire;

use std::io;

use super::{CallEvent, CallOptions, Outcome, PageFormat, PageSource, PageStore, ReceivedPage};
use crate::codec::Coding;
use crate::{Colour, Page, Resolution};
use fault::{Fault, Faults};

/// A fine A4 page on which every row is different.
pub fn page(rows: u32, seed: u64) -> Page {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut page = Page::blank(1728, rows, Resolution::FINE).unwrap();
    for y in 0..rows {
        for _ in 0..6 {
            let left = random.u32(..1700);
            (left..left + random.u32(1..25)).for_each(|x| page.set_pixel(x, y, Colour::Black));
        }
    }
    page
}

fn pages(count: u64) -> Vec<Page> {
    (0..count).map(|seed| page(120, seed)).collect()
}

/// Pages that note what they were asked to become, and come out blank if that is a change.
pub struct Document {
    pages: Vec<Page>,
    asked: Vec<(PageFormat, Option<u32>)>,
}

impl Document {
    pub fn new(pages: &[Page]) -> Self {
        Self { pages: pages.into(), asked: Vec::new() }
    }
}

impl PageSource for Document {
    fn count(&self) -> usize {
        self.pages.len()
    }

    fn format(&self, index: usize) -> PageFormat {
        PageFormat { width: self.pages[index].width(), resolution: self.pages[index].resolution() }
    }

    fn page(
        &mut self,
        index: usize,
        format: PageFormat,
        max_height: Option<u32>,
    ) -> io::Result<Page> {
        self.asked.push((format, max_height));
        if format == self.format(index) {
            Ok(self.pages[index].clone())
        } else {
            Page::blank(format.width, 10, format.resolution).map_err(io::Error::other)
        }
    }
}

#[derive(Default)]
pub struct Disk {
    pub pages: Vec<ReceivedPage>,
    writing: Vec<ReceivedPage>,
    /// How many times each page is reported as not yet safe.
    slowness: usize,
    waited: usize,
    /// How many pages fill it.
    capacity: Option<usize>,
    /// The ident of a sender that is refused.
    junk: Option<&'static str>,
}

impl Disk {
    pub fn confirmed(&self) -> Vec<Page> {
        self.pages.iter().filter(|page| page.confirmed).map(|page| page.page.clone()).collect()
    }
}

impl PageStore for Disk {
    fn admits(&self, report: &super::CallReport) -> bool {
        self.junk != Some(report.remote_ident.as_str())
    }

    fn begin(&mut self, page: ReceivedPage) {
        self.writing.push(page);
        self.waited = 0;
    }

    fn is_done(&mut self) -> io::Result<bool> {
        if !self.writing.is_empty() && self.waited < self.slowness {
            self.waited += 1;
            return Ok(false);
        }
        for page in std::mem::take(&mut self.writing) {
            if Some(self.pages.len()) == self.capacity {
                return Err(io::ErrorKind::StorageFull.into());
            }
            self.pages.push(page);
        }
        Ok(true)
    }
}

/// A call from our sender to our receiver.
struct Call {
    sent: Outcome,
    received: Outcome,
    disk: Disk,
    events: [Vec<CallEvent>; 2],
    transcript: String,
}

impl Call {
    fn between(
        settings: [&CallOptions; 2],
        pages: &[Page],
        mut disk: Disk,
        faults: Faults<'_>,
    ) -> Self {
        let [mut sender_events, mut receiver_events] = [Vec::new(), Vec::new()];
        let (sent, received, transcript) = wire::connect(
            faults,
            |line| {
                super::send(line, settings[0], &mut Document::new(pages), &mut |event| {
                    sender_events.push(event)
                })
            },
            |line| {
                super::receive(line, settings[1], &mut disk, &mut |event| {
                    receiver_events.push(event)
                })
            },
        );
        Self { sent, received, disk, events: [sender_events, receiver_events], transcript }
    }

    fn new(settings: &CallOptions, pages: &[Page], script: Script<'_>) -> Self {
        Self::between([settings; 2], pages, Disk::default(), faults(script))
    }

    /// Checks that both ends are content, and that just these pages were stored.
    #[track_caller]
    fn delivers(&self, pages: &[Page]) -> &str {
        for outcome in [&self.sent, &self.received] {
            assert!(outcome.result.is_ok(), "{outcome:?}\n{}", self.transcript);
            assert_eq!(outcome.report.pages_confirmed, pages.len(), "{}", self.transcript);
        }
        assert_eq!(self.disk.confirmed(), pages, "{}", self.transcript);
        assert_eq!(self.disk.pages.len(), pages.len(), "{}", self.transcript);
        &self.transcript
    }
}

/// Faults, each with the name of the transmissions that it strikes and which of them.
type Script<'a> = &'a [(&'a str, std::ops::Range<usize>, Fault)];

fn faults(script: Script<'_>) -> Faults<'_> {
    Box::new(|name, nth| {
        script.iter().find(|line| line.0 == name && line.1.contains(&nth)).map(|line| line.2)
    })
}

pub fn with_ecm() -> CallOptions {
    CallOptions { best_coding: Coding::Mmr, ..CallOptions::default() }
}

pub fn without_ecm() -> CallOptions {
    CallOptions { ecm: false, best_coding: Coding::Mh, ..CallOptions::default() }
}

/// Checks which error a call ended in.
macro_rules! assert_fails {
    ($outcome:expr, $error:pat) => {
        assert!(matches!($outcome.result, Err($error)), "{:?}", $outcome)
    };
}
use assert_fails;
