//! Seeing that each page is stored once: none lost, and none twice.
//!
//! T.30 does not say whether the page after an RTN is the same one again, and senders differ. So a
//! rejected page is held back until the next has come, and the two are compared by their pixels.

use std::io;

use super::fingerprint::PageFingerprint;
use super::limits;
use crate::t30::{CallError, CallReport, PageStore, ReceivedPage};

/// How many of [`PageStore::is_done`]'s waits a page may take: about as long as T5.
const STORAGE_WAITS: usize = 60;

/// Shows that every page given to the keeper so far is safe. No confirmation is sent without one.
pub(super) struct Receipt(());

pub(super) struct Keeper<'a> {
    storage: &'a mut dyn PageStore,
    rejected: Option<(ReceivedPage, PageFingerprint)>,
    last_confirmed: Option<PageFingerprint>,
    /// Whether the sender may have missed our confirmation of the last page, and send it again.
    in_doubt: bool,
    /// Whether a page was sent of which we have nothing, and which no later one is known to replace.
    missing: bool,
    stored: usize,
    /// How many of those are to be confirmed.
    accepted: usize,
    stored_unconfirmed: bool,
    /// Once storing has failed, nothing is safe, though the storage has nothing left to do.
    failure: Option<io::ErrorKind>,
}

impl<'a> Keeper<'a> {
    pub fn new(storage: &'a mut dyn PageStore) -> Self {
        Self {
            storage,
            rejected: None,
            last_confirmed: None,
            in_doubt: false,
            missing: false,
            stored: 0,
            accepted: 0,
            stored_unconfirmed: false,
            failure: None,
        }
    }

    pub fn check_sender(&self, report: &CallReport) -> Result<(), CallError> {
        self.storage.admits(report).then_some(()).ok_or(CallError::Junk)
    }

    /// Starts storing a page that is to be confirmed, unless it is stored already.
    pub fn accept(&mut self, page: ReceivedPage) -> Result<(), CallError> {
        let fingerprint = PageFingerprint::of(&page);
        self.rejected
            .take_if(|(_, old)| old.is_part_of(&fingerprint) && !old.has_own_print(&fingerprint));
        self.store_rejected()?;
        if std::mem::take(&mut self.in_doubt) {
            if self.last_confirmed.as_ref().is_some_and(|last| last.is_same(&fingerprint)) {
                return Ok(());
            }
            self.missing = true;
        }
        self.last_confirmed = Some(fingerprint);
        self.store(ReceivedPage { confirmed: true, ..page })?;
        self.accepted += 1;
        Ok(())
    }

    pub fn accepted(&self) -> usize {
        self.accepted
    }

    /// Holds a bad page back, in case no better copy comes.
    pub fn reject(&mut self, page: ReceivedPage) -> Result<(), CallError> {
        let fingerprint = PageFingerprint::of(&page);
        let is_old = self.in_doubt
            && self.last_confirmed.as_ref().is_some_and(|last| fingerprint.is_part_of(last));
        if is_old || fingerprint.inked_rows() == 0 {
            return Ok(());
        }
        match &self.rejected {
            Some((_, held)) if !held.is_part_of(&fingerprint) && !fingerprint.is_part_of(held) => {
                self.store_rejected()?
            }
            Some((_, held)) if held.inked_rows() >= fingerprint.inked_rows() => return Ok(()),
            _ => {}
        }
        self.rejected = Some((page, fingerprint));
        Ok(())
    }

    /// Starts storing a bad page that the sender will not send again.
    pub fn keep_damaged(&mut self, page: ReceivedPage) -> Result<(), CallError> {
        self.store_rejected()?;
        self.stored_unconfirmed = true;
        self.store(page)
    }

    pub fn doubt_last_verdict(&mut self) {
        self.in_doubt = true;
    }

    /// With nothing to compare it to, the next page cannot show that it is the rejected one again.
    pub fn note_rejection(&mut self) {
        self.missing |= self.rejected.is_none() && !self.in_doubt;
    }

    pub fn note_missing_page(&mut self) {
        self.missing = true;
    }

    /// Whether the fax has a page that is damaged or missing.
    pub fn has_unconfirmed(&self) -> bool {
        self.stored_unconfirmed || self.missing
    }

    /// `None` while a page is still being stored.
    pub fn receipt(&mut self) -> Result<Option<Receipt>, CallError> {
        let done = self.failure.map_or_else(|| self.storage.is_done(), |kind| Err(kind.into()));
        self.failure = done.as_ref().err().map(io::Error::kind);
        Ok(done.map_err(CallError::Storage)?.then_some(Receipt(())))
    }

    pub fn await_receipt(&mut self) -> Result<Receipt, CallError> {
        for _ in 0..STORAGE_WAITS {
            if let Some(receipt) = self.receipt()? {
                return Ok(receipt);
            }
        }
        Err(CallError::Storage(io::ErrorKind::TimedOut.into()))
    }

    /// Stores what was held back.
    pub fn finish(&mut self) -> Result<Receipt, CallError> {
        self.store_rejected()?;
        self.await_receipt()
    }

    fn store_rejected(&mut self) -> Result<(), CallError> {
        self.rejected.take().map_or(Ok(()), |(page, _)| self.keep_damaged(page))
    }

    fn store(&mut self, page: ReceivedPage) -> Result<(), CallError> {
        self.stored += 1;
        limits::check_pages(self.stored)?;
        self.storage.begin(page);
        Ok(())
    }
}
