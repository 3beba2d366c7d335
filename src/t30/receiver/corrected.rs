//! Receiving a page with error correction (T.30 annex A).

use super::{Carried, Due, Receiver, limits};
use crate::codec::{Coding, Decoded, Ending};
use crate::t30::capabilities::Terms;
use crate::t30::signal::{After, BlockEnd};
use crate::t30::{CallError, Signal, Training};

/// Less than this, with no frame in it, is a click.
const BLIP_BYTES: usize = 256;

#[derive(Default)]
pub(super) struct State {
    /// The blocks of this page that are over.
    data: Vec<u8>,
    /// Whether the sender gave up on some of their frames.
    has_gaps: bool,
    /// The page and block counters of a block whose missing frames have been asked for.
    open: Option<(u8, u8)>,
    last: Option<Ended>,
}

/// The last block to end, which the sender may ask about again.
struct Ended {
    /// Its page and block counters. EOR has none.
    counters: Option<(u8, u8)>,
    after: Option<After>,
    /// MCF or ERR, due once all is stored.
    response: Signal,
    /// Whether it ends a page that has yet to be counted as confirmed.
    confirms_page: bool,
}

impl Receiver<'_> {
    pub(super) fn take_burst(&mut self, data: &[u8]) -> Carried {
        let burst = self.block.take_burst(data);
        if burst.new_frames > 0 {
            self.idle_commands = 0;
        }
        match (burst.ended, burst.new_frames) {
            (true, _) => Carried::Whole,
            (false, 0) if data.len() < BLIP_BYTES => Carried::Nothing,
            (false, _) => Carried::Part,
        }
    }

    /// `None` for a command that makes no sense here.
    pub(super) fn obey_corrected(
        &mut self,
        command: Signal,
        terms: Terms,
    ) -> Result<Option<Due>, CallError> {
        // What the last block was is news only to a sender that has sent nothing since.
        let last = self
            .corrected
            .last
            .as_ref()
            .filter(|_| self.block.is_empty())
            .map(|last| (last.counters, last.after));
        match command {
            Signal::Rr if last.is_some() => {}
            Signal::Pps(end) if last == Some((Some((end.page, end.block)), end.after)) => {}
            Signal::Eor(after) if last == Some((None, after)) => {}
            Signal::Pps(end) => return self.end_burst(end, &terms).map(Some),
            Signal::Eor(after) => {
                self.give_up_block(terms.coding);
                self.end_block(None, after, &terms)?;
            }
            // Some senders change speed sooner than after the fourth PPR, so none is counted.
            Signal::Ctc(speed) => {
                self.terms = Some(terms.at(speed));
                self.session.report.speed = Some(speed.bit_rate);
                self.session.say(&[Signal::Ctr])?;
                return Ok(Some(Due::Page(Training::Long)));
            }
            _ => return Ok(None),
        }
        self.respond_when_stored().map(Some)
    }

    fn end_burst(&mut self, end: BlockEnd, terms: &Terms) -> Result<Due, CallError> {
        // A sender that has gone on without them has mixed the frames of two blocks.
        if self.corrected.open.is_some_and(|open| open != (end.page, end.block)) {
            return Err(CallError::Undecodable);
        }
        self.corrected.last = None;
        self.block.expect(end.frames);
        if let Some((map, count)) = self.block.missing() {
            self.complete = false;
            self.corrected.open = Some((end.page, end.block));
            self.session.report.frames_resent += count as u32;
            self.session.say(&[Signal::Ppr(map)])?;
            return Ok(Due::Page(Training::Short));
        }
        self.end_block(Some((end.page, end.block)), end.after, terms)?;
        self.respond_when_stored()
    }

    /// MH and MR find their feet after a gap. In the other codings, all that follows one is noise.
    fn give_up_block(&mut self, coding: Coding) {
        if coding > Coding::Mr {
            self.block.cut_at_gap();
        }
        self.close_block(coding);
        self.corrected.has_gaps = true;
    }

    fn close_block(&mut self, coding: Coding) {
        self.corrected.open = None;
        let data = self.block.take_data();
        if coding <= Coding::Mr || !self.corrected.has_gaps {
            self.corrected.data.extend(data);
        }
    }

    /// Adds the block to its page, and starts storing the page if that was all of it.
    fn end_block(
        &mut self,
        counters: Option<(u8, u8)>,
        after: Option<After>,
        terms: &Terms,
    ) -> Result<(), CallError> {
        self.close_block(terms.coding);
        limits::check_page_bytes(self.corrected.data.len())?;
        let confirms_page = after.is_some() && self.store_page(terms)?;
        let response = if counters.is_some() { Signal::Mcf } else { Signal::Err };
        self.corrected.last = Some(Ended { counters, after, response, confirms_page });
        Ok(())
    }

    /// Returns whether the page counts as confirmed once it is safe.
    fn store_page(&mut self, terms: &Terms) -> Result<bool, CallError> {
        let State { data, has_gaps, .. } = std::mem::take(&mut self.corrected);
        let decoded = self.decode(&data, terms)?;
        let sound = decoded.as_ref().is_some_and(|decoded| is_sound(decoded, terms.coding));
        match decoded.map(|decoded| self.label(decoded, terms)) {
            Some(page) if sound && !has_gaps => return self.keeper.accept(page),
            Some(page) => self.keeper.keep_damaged(page)?,
            None => self.keeper.note_missing_page(),
        }
        // Annex A has no way to reject a page whose frames all arrived, other than to hang up.
        if has_gaps { Ok(false) } else { Err(CallError::Undecodable) }
    }

    /// Gives the response to the last block, or RNR while its page is not yet safe.
    fn respond_when_stored(&mut self) -> Result<Due, CallError> {
        let is_safe = self.keeper.is_safe()?;
        let Some(last) = self.corrected.last.as_mut().filter(|_| is_safe) else {
            self.session.say(&[Signal::Rnr])?;
            return Ok(Due::Command);
        };
        if std::mem::take(&mut last.confirms_page) {
            self.session.note_confirmed();
        }
        self.complete = last.after == Some(After::End);
        self.session.say(std::slice::from_ref(&last.response))?;
        Ok(last.after.unwrap_or(After::NextPage).into())
    }

    pub(super) fn abandon_corrected_page(&mut self) -> Result<(), CallError> {
        let Some(terms) = self.terms else { return Ok(()) };
        self.block.cut_at_gap();
        self.close_block(terms.coding);
        let State { data, last, .. } = std::mem::take(&mut self.corrected);
        if last.is_some_and(|last| last.confirms_page) {
            // The sender did not wait for it, but the page is whole and will be in the file.
            self.keeper.await_safe()?;
            self.session.note_confirmed();
        }
        match self.decode(&data, &terms)? {
            Some(decoded) => self.keeper.reject(self.label(decoded, &terms)),
            None => Ok(()),
        }
    }
}

/// Whether a page that came without error is what the sender said it would be.
fn is_sound(decoded: &Decoded, coding: Coding) -> bool {
    match coding {
        Coding::Jbig => decoded.ending == Ending::Height,
        Coding::Mmr => decoded.ending != Ending::Fault,
        _ => decoded.damage.bad_rows() * 2 < decoded.page.height(),
    }
}
