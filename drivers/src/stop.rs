//! Asking a job to end early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A request to end a job tidily: hang up, cancel the scan, release the device.
///
/// Clones share the request, so one thread can stop another's job.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks every holder of this value to stop.
    pub fn request(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Whether anyone has asked.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// Sleeps for `time`, or until a stop is requested. Returns whether one was.
    pub fn wait(&self, time: Duration) -> bool {
        // A signal handler can set a flag but cannot wake a thread, hence the polling.
        const POLL: Duration = Duration::from_millis(50);
        let start = Instant::now();
        while !self.is_requested() && start.elapsed() < time {
            std::thread::sleep(time.saturating_sub(start.elapsed()).min(POLL));
        }
        self.is_requested()
    }
}

/// Setting the flag, from a signal handler for instance, requests the stop.
impl From<Arc<AtomicBool>> for Stop {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}
