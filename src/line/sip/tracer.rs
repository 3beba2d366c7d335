//! The trace of an account and of all its calls.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use faxwright_drivers::modem::class1::Trace;

use crate::line::{LineError, trace};

/// Clones share the file and the clock.
#[derive(Clone)]
pub(super) struct Tracer(Option<(Instant, Arc<Mutex<Trace>>)>);

impl Tracer {
    pub fn open(path: Option<&Path>) -> Result<Self, LineError> {
        let file = path.map(|path| trace::open(path, "sip")).transpose()?;
        Ok(Self(file.map(|file| (Instant::now(), Arc::new(Mutex::new(file))))))
    }

    pub fn note(&self, text: fmt::Arguments<'_>) {
        let Some((start, file)) = &self.0 else { return };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        // A full disk must not end a call.
        let _ = writeln!(file, "{:9.3} {text}", start.elapsed().as_secs_f64());
    }
}
