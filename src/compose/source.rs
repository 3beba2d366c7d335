//! A picture, PDF or text file, whose pages can be made in any order.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::{ComposeError, ComposeWarning};
use super::kind::Kind;
use super::options::ComposeOptions;
use super::remark::Composed;
use super::worker::Worker;
use crate::limits::MAX_PAGES;

/// An open document. Several threads may make its pages at once, each with a worker of its own.
pub(crate) struct Source {
    kind: Kind,
    bytes: Vec<u8>,
    page_count: usize,
    idle: Mutex<Vec<Worker>>,
}

impl Source {
    /// Counts the pages, and makes none.
    pub fn open(bytes: Vec<u8>, kind: Kind) -> Result<Self, ComposeError> {
        if let Kind::Foreign(name) = kind {
            return Err(ComposeError::Unsupported(name));
        }
        match Worker::open(kind, &bytes)? {
            (_, 0) => Err(ComposeError::Empty),
            (_, count) if count > MAX_PAGES as usize => Err(ComposeError::TooManyPages),
            (worker, page_count) => {
                Ok(Self { kind, bytes, page_count, idle: Mutex::new(vec![worker]) })
            }
        }
    }

    pub fn page_count(&self) -> usize {
        self.page_count
    }

    /// Makes one page, counted from 0.
    pub fn page(&self, index: usize, options: &ComposeOptions) -> Result<Composed, ComposeError> {
        let idle = self.idle().pop();
        let worker = idle
            .map_or_else(|| Worker::open(self.kind, &self.bytes).map(|(worker, _)| worker), Ok)?;
        let (made, worker) = worker.page(index, options);
        self.idle().extend(worker);
        let mut composed = made?;
        if composed.page.is_blank() {
            composed.remarks.push(ComposeWarning::Blank.into());
        }
        Ok(composed)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
