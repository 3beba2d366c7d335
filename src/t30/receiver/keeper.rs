//! Seeing that each page is stored once: none lost, and none twice.
//!
//! T.30 does not say whether the page after an RTN is the same one again, and senders differ. So a
//! rejected page is held back until the next has come, and the two are compared by their pixels.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hasher};
use std::io;

use super::limits;
use crate::t30::{CallError, ReceivedPage, Storage};

/// How many of [`Storage::is_done`]'s waits a page may take: about as long as T5.
const STORAGE_WAITS: usize = 60;
/// Noise can turn a row into another that decodes well, and in MR the next three follow it.
const UNNOTICED_ROWS: usize = 4;

pub(super) struct Keeper<'a> {
    storage: &'a mut dyn Storage,
    rejected: Option<(ReceivedPage, Likeness)>,
    last_confirmed: Option<Likeness>,
    /// Whether the sender may have missed our confirmation of the last page, and send it again.
    in_doubt: bool,
    /// Whether a page was sent of which we have nothing, and which no later one is known to replace.
    missing: bool,
    stored: usize,
    stored_unconfirmed: bool,
    /// Once storing has failed, nothing is safe, though the storage has nothing left to do.
    failure: Option<io::ErrorKind>,
}

impl<'a> Keeper<'a> {
    pub fn new(storage: &'a mut dyn Storage) -> Self {
        Self {
            storage,
            rejected: None,
            last_confirmed: None,
            in_doubt: false,
            missing: false,
            stored: 0,
            stored_unconfirmed: false,
            failure: None,
        }
    }

    /// Starts storing a page that is to be confirmed. False if it is stored already.
    pub fn accept(&mut self, page: ReceivedPage) -> Result<bool, CallError> {
        let likeness = Likeness::of(&page);
        self.rejected
            .take_if(|(_, old)| old.is_part_of(&likeness) && !old.has_own_print(&likeness));
        self.store_rejected()?;
        if std::mem::take(&mut self.in_doubt) {
            if self.last_confirmed.as_ref().is_some_and(|last| last.is_same(&likeness)) {
                return Ok(false);
            }
            self.missing = true;
        }
        self.last_confirmed = Some(likeness);
        self.store(ReceivedPage { confirmed: true, ..page }).map(|()| true)
    }

    /// Holds a bad page back, in case no better copy comes.
    pub fn reject(&mut self, page: ReceivedPage) -> Result<(), CallError> {
        let likeness = Likeness::of(&page);
        let is_old = self.in_doubt
            && self.last_confirmed.as_ref().is_some_and(|last| likeness.is_part_of(last));
        if is_old || likeness.inked().next().is_none() {
            return Ok(());
        }
        match &self.rejected {
            Some((_, held)) if !held.is_part_of(&likeness) && !likeness.is_part_of(held) => {
                self.store_rejected()?
            }
            Some((_, held)) if held.inked().count() >= likeness.inked().count() => return Ok(()),
            _ => {}
        }
        self.rejected = Some((page, likeness));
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

    pub fn is_safe(&mut self) -> Result<bool, CallError> {
        let done = self.failure.map_or_else(|| self.storage.is_done(), |kind| Err(kind.into()));
        self.failure = done.as_ref().err().map(io::Error::kind);
        done.map_err(CallError::Storage)
    }

    pub fn await_safe(&mut self) -> Result<(), CallError> {
        for _ in 0..STORAGE_WAITS {
            if self.is_safe()? {
                return Ok(());
            }
        }
        Err(CallError::Storage(io::ErrorKind::TimedOut.into()))
    }

    /// Stores what was held back.
    pub fn finish(&mut self) -> Result<(), CallError> {
        self.store_rejected()?;
        self.await_safe()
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

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Row {
    Bad,
    White,
    Inked(u64),
}

/// Enough of a page to know it again.
struct Likeness(Vec<Row>);

impl Likeness {
    fn of(received: &ReceivedPage) -> Self {
        let summary = |pixels: &[u8]| {
            if pixels.iter().all(|&byte| byte == 0) {
                return Row::White;
            }
            let mut hasher = DefaultHasher::new();
            hasher.write(pixels);
            Row::Inked(hasher.finish())
        };
        let mut rows: Vec<_> = received.page.rows().map(summary).collect();
        for y in received.damage.spans().iter().cloned().flatten() {
            if let Some(row) = rows.get_mut(y as usize) {
                *row = Row::Bad;
            }
        }
        Self(rows)
    }

    fn inked(&self) -> impl Iterator<Item = &Row> {
        self.0.iter().filter(|row| matches!(row, Row::Inked(_)))
    }

    fn bad_rows(&self) -> usize {
        self.0.iter().filter(|&&row| row == Row::Bad).count()
    }

    /// The lengths of our stretches of inked rows that the other page lacks.
    fn strangers(&self, other: &Self) -> Vec<usize> {
        let known: HashSet<_> = other.inked().collect();
        self.stretches(|row| matches!(row, Row::Inked(_)) && !known.contains(row))
    }

    fn stretches(&self, is_in: impl Fn(&Row) -> bool) -> Vec<usize> {
        self.0.split(|row| !is_in(row)).map(<[Row]>::len).collect()
    }

    /// Whether the other page has all our ink, but for what the damage to either explains.
    fn is_part_of(&self, other: &Self) -> bool {
        let explained = match self.bad_rows() + other.bad_rows() {
            0 => 0,
            bad => bad + UNNOTICED_ROWS,
        };
        // However great the damage, a third of the rows must be found, or any page would match.
        let [ours, theirs] = [self, other].map(|page| page.inked().collect::<HashSet<_>>());
        ours.difference(&theirs).count() <= explained.min(ours.len() * 2 / 3)
    }

    /// Whether we have a line of print that the other page lacks, and that no gap in it could hide.
    fn has_own_print(&self, other: &Self) -> bool {
        let read = Self(self.0.iter().copied().filter(|&row| row != Row::Bad).collect());
        let hidden = other.longest_gap() + 2 * UNNOTICED_ROWS;
        read.strangers(other).into_iter().any(|rows| rows > hidden)
    }

    fn longest_gap(&self) -> usize {
        self.stretches(|&row| row == Row::Bad).into_iter().max().unwrap_or(0)
    }

    /// Whether only damage tells two pages apart. Two copies of a form may differ in one line of
    /// print, and a page is better stored twice than lost, so this is strict.
    fn is_same(&self, other: &Self) -> bool {
        if self.bad_rows() + other.bad_rows() == 0 {
            return self.0 == other.0;
        }
        [(self, other), (other, self)].into_iter().all(|(one, two)| {
            let hidden = two.longest_gap() + UNNOTICED_ROWS;
            one.is_part_of(two) && one.strangers(two).iter().all(|&rows| rows <= hidden)
        })
    }
}
