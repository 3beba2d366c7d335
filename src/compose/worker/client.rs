//! Starts a worker, and asks it for pages.

use std::{io, thread};

use super::limits::Limits;
use super::process::Process;
use super::serve::serve;
use super::wire::Wire;
use crate::compose::error::ComposeError;
use crate::compose::kind::Kind;
use crate::compose::options::ComposeOptions;
use crate::compose::remark::Composed;

/// A thread that overflows its stack ends the program, so it gets far more than any sound file needs.
const STACK_BYTES: usize = 64 << 20;

pub(in crate::compose) struct Worker {
    wire: Wire,
    /// `None` for a thread, which ends when the wire is dropped.
    process: Option<Process>,
    kind: Kind,
}

impl Worker {
    /// Gives the count of the document's pages too.
    pub fn open(kind: Kind, bytes: &[u8]) -> Result<(Self, usize), ComposeError> {
        let mut worker =
            Self::start(kind).map_err(|error| ComposeError::NoWorker(error.to_string()))?;
        match worker.wire.send_document(kind, bytes).and_then(|()| worker.wire.receive_count()) {
            Ok(count) => Ok((worker, count?)),
            Err(error) => Err(worker.cause_of_end(&error)),
        }
    }

    /// Draws a page, counted from 0, and gives itself back unless that was its end.
    pub fn page(
        mut self,
        index: usize,
        options: &ComposeOptions,
    ) -> (Result<Composed, ComposeError>, Option<Self>) {
        match self.wire.send_request(index, options).and_then(|()| self.wire.receive_page()) {
            Ok(made) => (made, Some(self)),
            Err(error) => (Err(self.cause_of_end(&error)), None),
        }
    }

    fn start(kind: Kind) -> io::Result<Self> {
        if Process::is_allowed() {
            return Process::start().map(|(process, wire)| Self {
                wire,
                process: Some(process),
                kind,
            });
        }
        let ((requests, to_worker), (from_worker, answers)) = (io::pipe()?, io::pipe()?);
        thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
            let mut wire = Wire::new(requests, answers);
            wire.receive_kind().and_then(|kind| serve(wire, kind, || {}))
        })?;
        Ok(Self { wire: Wire::new(from_worker, to_worker), process: None, kind })
    }

    fn cause_of_end(self, error: &io::Error) -> ComposeError {
        match self.process {
            _ if error.kind() == io::ErrorKind::FileTooLarge => {
                ComposeError::TooLarge("a file of over 4 GiB".to_owned())
            }
            Some(process) => process.cause_of_end(Limits::of(self.kind)),
            None => ComposeError::NoWorker(error.to_string()),
        }
    }
}
