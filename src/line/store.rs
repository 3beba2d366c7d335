//! Storing pages beside the call, so that a slow disk never makes the line wait.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::t30::{CallReport, PageSink, PageStore, ReceivedPage};

/// How long a page may take to store before the sender is told to wait. It waits 2.5 s at least.
const STORAGE_WAIT: Duration = Duration::from_millis(1200);

/// Runs `work` while another thread gives the sink its pages.
pub(super) fn in_background<T>(
    sink: &mut (dyn PageSink + Send),
    admits: &dyn Fn(&CallReport) -> bool,
    work: impl FnOnce(&mut dyn PageStore) -> T,
) -> T {
    let (pages, to_store) = mpsc::channel::<ReceivedPage>();
    let (stored, results) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            to_store.into_iter().try_for_each(|page| stored.send(sink.store(page.repaired())))
        });
        work(&mut Background { admits, pages, results, pending: 0 })
    })
}

struct Background<'a> {
    admits: &'a dyn Fn(&CallReport) -> bool,
    pages: mpsc::Sender<ReceivedPage>,
    results: mpsc::Receiver<io::Result<()>>,
    pending: usize,
}

impl PageStore for Background<'_> {
    fn admits(&self, report: &CallReport) -> bool {
        (self.admits)(report)
    }

    fn begin(&mut self, page: ReceivedPage) {
        // If the thread has gone, waiting for the result will say so.
        let _ = self.pages.send(page);
        self.pending += 1;
    }

    fn is_done(&mut self) -> io::Result<bool> {
        while self.pending > 0 {
            let result = match self.results.recv_timeout(STORAGE_WAIT) {
                Err(RecvTimeoutError::Timeout) => return Ok(false),
                other => other.map_err(io::Error::other)?,
            };
            self.pending -= 1;
            result?;
        }
        Ok(true)
    }
}
