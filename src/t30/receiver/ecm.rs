//! Receiving a page with ECM (T.30 annex A).
//!
//! A burst does not say which block it is of, so its frames join none until its PPS has come. From
//! there the counters decide: a changed page counter ends a page, whatever the commands were.

use std::time::Duration;

use super::decoding::{check, decode, has_end};
use super::response::Response;
use super::{BLIP, Carried, Due, Receiver, limits};
use crate::codec::{Coding, Decoded, Ending};
use crate::t30::block::{self, Block};
use crate::t30::capabilities::Dcs;
use crate::t30::session::Arrival;
use crate::t30::signal::{FRAMES_IN_BLOCK, PostPage, Pps};
use crate::t30::{Burst, CallError, Signal, Training};

#[derive(Default)]
pub(super) struct State {
    /// The frames that await their PPS.
    burst: Block,
    /// The block whose missing frames have been asked for.
    open: Option<(Pps, Block)>,
    /// The last block to end, which the sender may ask about again.
    last: Option<Ended>,
    /// The page and block counters of the last block that had any.
    counters: Option<(u8, u8)>,
    page: PageSoFar,
    /// Whether any frame has come in this call.
    has_had_frames: bool,
}

/// The blocks of a page that are over.
#[derive(Default)]
struct PageSoFar {
    data: Vec<u8>,
    /// Whether some of their frames never came.
    has_gaps: bool,
}

struct Ended {
    /// The PPS that ended it. `None` if EOR did.
    pps: Option<Pps>,
    post_page: Option<PostPage>,
    block: Block,
}

impl State {
    pub fn has_burst(&self) -> bool {
        !self.burst.is_empty()
    }
}

impl PageSoFar {
    fn is_begun(&self) -> bool {
        self.has_gaps || !self.data.is_empty()
    }

    /// MH and MR find their feet after a gap. In the other codings, all that follows one is noise.
    fn add(&mut self, block: &mut Block, is_whole: bool, coding: Coding) {
        if coding > Coding::Mr {
            block.cut_at_gap();
        }
        if coding <= Coding::Mr || !self.has_gaps {
            self.data.extend(block.data());
        }
        self.has_gaps |= !is_whole;
    }
}

impl Receiver<'_> {
    pub(super) fn receive_burst(
        &mut self,
        dcs: &Dcs,
        training: Training,
        within: Duration,
    ) -> Result<Arrival<Carried>, CallError> {
        let carrier = dcs.speed.with(training);
        let limit = limits::carrier_bytes(dcs, self.session.now());
        self.session
            .await_data(within, |line, left| line.await_burst(carrier, left, limit))?
            .and_then(|burst| Ok(self.take_burst(&burst)))
    }

    fn take_burst(&mut self, burst: &Burst) -> Carried {
        let frames = Block::of(&burst.frames);
        if !frames.agrees_with(&self.ecm.burst) {
            // The sender has gone on to another block, and we never heard the end of that one.
            self.ecm.burst = Block::default();
            self.keeper.note_missing_page();
        }
        self.ecm.has_had_frames |= self.ecm.burst.merge(frames);
        match block::has_rcp(&burst.frames) {
            true => Carried::Whole,
            false if burst.duration < BLIP => Carried::Blip,
            false => Carried::Part,
        }
    }

    /// `None` for a command that makes no sense here.
    pub(super) fn obey_ecm(&mut self, command: Signal, dcs: Dcs) -> Result<Option<Due>, CallError> {
        // What the last block was is news only to a sender that has sent nothing since.
        let has_sent_more = self.ecm.has_burst() || self.ecm.open.is_some();
        let last = self.ecm.last.as_ref().filter(|_| !has_sent_more);
        let is_repeat = last.is_some_and(|last| match command {
            // After a carrier, it may be the next page's, from a sender that does not count them.
            Signal::Pps(pps) => last.pps == Some(pps) && self.last_response.is_some(),
            Signal::Eor(post_page) => last.pps.is_none() && last.post_page == post_page,
            Signal::Rr => {
                matches!(&self.last_response, Some(last) if matches!(last.response, Response::Rnr))
            }
            _ => false,
        });
        match command {
            _ if is_repeat => self.respond_when_stored().map(Some),
            Signal::Rr => self.repeat_response(),
            Signal::Pps(pps) => self.end_burst(pps, &dcs).map(Some),
            Signal::Eor(post_page) => self.give_up_block(post_page, &dcs).map(Some),
            // Some senders change speed sooner than after the fourth PPR, so none is counted.
            Signal::Ctc(speed) => {
                self.dcs = Some(dcs.at(speed));
                self.session.report.speed = Some(speed.bit_rate);
                self.respond(Response::Ctr, Due::Page(Training::Long)).map(Some)
            }
            Signal::PostPage(post_page) if self.ecm.has_had_frames => {
                self.end_burst_without_pps(post_page, &dcs)
            }
            // Some senders name ECM in DCS and then do without. That page is lost, but not the next.
            Signal::PostPage(post_page) => {
                self.allow_ecm(false)?;
                self.end_non_ecm_page(post_page).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn end_burst(&mut self, pps: Pps, dcs: &Dcs) -> Result<Due, CallError> {
        let mut block = std::mem::take(&mut self.ecm.burst);
        let (mut post_page, mut has_news, mut was_asked_for) =
            (pps.post_page, !block.is_empty(), false);
        match self.ecm.open.take() {
            Some((first, mut open))
                if first.counters() == pps.counters() && open.agrees_with(&block) =>
            {
                has_news = open.merge(block);
                // After a resend, some senders forget that the block ends its page.
                (block, post_page, was_asked_for) = (open, post_page.or(first.post_page), true);
            }
            // The sender has gone on without the frames that we asked for.
            Some((first, mut open)) => {
                self.follow_counters(first.counters(), dcs)?;
                self.ecm.page.add(&mut open, false, dcs.coding);
                self.end_page_unasked(dcs)?;
            }
            None => {}
        }
        if has_news {
            self.idle_commands = 0;
        }
        // Some senders write the count itself, not one less, and so announce a full block as 1.
        let is_full =
            !was_asked_for && post_page.is_none() && pps.frames == 1 && block.extent() > 1;
        block.expect(if is_full { FRAMES_IN_BLOCK } else { pps.frames });
        // A sender that has counted a frame too many cannot send it, however often it is asked.
        let is_miscounted =
            |block: &Block| was_asked_for && !has_news && self.ends_page(block, dcs);
        if let Some((map, count)) = block.missing().filter(|_| !is_miscounted(&block)) {
            self.complete = false;
            self.ecm.open = Some((Pps { post_page, ..pps }, block));
            self.session.report.frames_resent += count as u32;
            return self.respond(Response::Ppr(map), Due::Page(Training::Short));
        }
        // Some senders send a block again although it was confirmed.
        let earlier = self.ecm.last.take().filter(|last| {
            last.pps.is_some_and(|last| last.counters() == pps.counters()) && last.block == block
        });
        match earlier.map(|earlier| earlier.post_page) {
            Some(earlier) if earlier == post_page => {}
            Some(None) => self.end_page(dcs)?,
            _ => {
                self.follow_counters(pps.counters(), dcs)?;
                self.add_block(&mut block, true, post_page, dcs)?;
            }
        }
        self.ecm.last = Some(Ended { pps: Some(pps), post_page, block });
        self.respond_when_stored()
    }

    /// Makes up the PPS that a sender has put another command in place of, if the frames show what
    /// it must have been.
    pub(super) fn end_burst_without_pps(
        &mut self,
        post_page: PostPage,
        dcs: &Dcs,
    ) -> Result<Option<Due>, CallError> {
        let State { burst, open, counters, page, .. } = &self.ecm;
        let (page, block) = match *counters {
            None => (0, 0),
            Some((counter, block)) if page.is_begun() => (counter, block.wrapping_add(1)),
            Some((counter, _)) => (counter.wrapping_add(1), 0),
        };
        let pps = Pps { post_page: None, page, block, frames: burst.extent() };
        let pps = match open {
            _ if burst.is_empty() => return Ok(None),
            Some((first, _)) => *first,
            None if self.ends_page(burst, dcs) => Pps { post_page: Some(post_page), ..pps },
            None if pps.frames == FRAMES_IN_BLOCK => pps,
            None => return Ok(None),
        };
        self.end_burst(pps, dcs).map(Some)
    }

    /// Whether this block, as it is, brings the page to its end mark.
    fn ends_page(&self, block: &Block, dcs: &Dcs) -> bool {
        let data = [&self.ecm.page.data[..], &block.data()].concat();
        let checked = || check(&data, dcs).ok().flatten();
        !block.is_empty() && !block.has_gap() && checked().is_some_and(|page| has_end(page.ending))
    }

    fn has_end_mark(&self, dcs: &Dcs) -> bool {
        check(&self.ecm.page.data, dcs).ok().flatten().is_some_and(|page| has_end(page.ending))
    }

    fn give_up_block(&mut self, post_page: Option<PostPage>, dcs: &Dcs) -> Result<Due, CallError> {
        let mut block = self.take_unfinished_block(dcs)?;
        self.add_block(&mut block, false, post_page, dcs)?;
        self.ecm.last = Some(Ended { pps: None, post_page, block });
        self.respond_when_stored()
    }

    fn take_unfinished_block(&mut self, dcs: &Dcs) -> Result<Block, CallError> {
        let burst = std::mem::take(&mut self.ecm.burst);
        let Some((pps, mut block)) = self.ecm.open.take() else { return Ok(burst) };
        self.follow_counters(pps.counters(), dcs)?;
        if block.agrees_with(&burst) {
            block.merge(burst);
        }
        Ok(block)
    }

    /// Ends the page so far if the next block is not of it, and notes whether any was passed over.
    fn follow_counters(&mut self, (page, block): (u8, u8), dcs: &Dcs) -> Result<(), CallError> {
        let Some((last_page, last_block)) = self.ecm.counters.replace((page, block)) else {
            return Ok(());
        };
        let continues = page == last_page && self.ecm.page.is_begun();
        let follows = if continues && block > 0 {
            block.wrapping_sub(last_block) <= 1
        } else {
            // Some senders count from 0 again after EOM, and some never count.
            block == 0 && (page == 0 || page.wrapping_sub(last_page) <= 1)
        };
        if !follows {
            self.keeper.note_missing_page();
        }
        if page != last_page {
            self.end_page_unasked(dcs)?;
        } else if block == 0 && last_block > 0 {
            self.give_up_page(dcs)?;
        }
        Ok(())
    }

    /// Adds the block to its page, and starts storing the page if that was all of it.
    fn add_block(
        &mut self,
        block: &mut Block,
        is_whole: bool,
        post_page: Option<PostPage>,
        dcs: &Dcs,
    ) -> Result<(), CallError> {
        // Rows after an end mark would never be read. Mere padding may follow one.
        if self.has_end_mark(dcs) && check(&block.data(), dcs)?.is_some() {
            self.end_page_unasked(dcs)?;
        }
        self.ecm.page.add(block, is_whole, dcs.coding);
        limits::check_page_bytes(self.ecm.page.data.len())?;
        if post_page.is_some() { self.end_page(dcs) } else { Ok(()) }
    }

    /// Stores the page that a command has ended.
    fn end_page(&mut self, dcs: &Dcs) -> Result<(), CallError> {
        let has_gaps = self.ecm.page.has_gaps;
        let is_accepted = self.store_page(dcs, |decoded| is_sound(decoded, dcs.coding))?;
        // Annex A has no way to reject a page whose frames all arrived, other than to hang up.
        if is_accepted || has_gaps { Ok(()) } else { Err(CallError::Undecodable) }
    }

    /// Stores a page that no command has ended, so that only its data can show it to be whole.
    fn end_page_unasked(&mut self, dcs: &Dcs) -> Result<(), CallError> {
        if self.ecm.page.is_begun() {
            self.store_page(dcs, |decoded| {
                has_end(decoded.ending) && is_sound(decoded, dcs.coding)
            })?;
        }
        Ok(())
    }

    /// Returns whether the page counts as confirmed once it is safe.
    fn store_page(
        &mut self,
        dcs: &Dcs,
        is_good: impl Fn(&Decoded) -> bool,
    ) -> Result<bool, CallError> {
        let PageSoFar { data, has_gaps } = std::mem::take(&mut self.ecm.page);
        let decoded = decode(&data, dcs)?;
        let is_accepted = !has_gaps && decoded.as_ref().is_some_and(is_good);
        let unread = decoded.as_ref().and_then(|page| data.get(page.consumed..));
        match decoded.map(|decoded| self.label(decoded, dcs)) {
            Some(page) if is_accepted => self.keeper.accept(page)?,
            Some(page) => self.keeper.keep_damaged(page)?,
            None => self.keeper.note_missing_page(),
        }
        self.keep_rows_after_end_mark(unread.unwrap_or_default(), dcs)?;
        Ok(is_accepted)
    }

    /// A sender that copies a TIFF file's strips leaves an end mark after each. Padding may hold
    /// anything, but no print with an end mark of its own.
    fn keep_rows_after_end_mark(&mut self, mut rest: &[u8], dcs: &Dcs) -> Result<(), CallError> {
        const MOST_STRIPS: usize = 100;
        const FRAME_BYTES: usize = 256;
        // In MH and MR, a last frame that is padded with stale data can read well.
        let padding = if dcs.coding > Coding::Mr { 0 } else { FRAME_BYTES };
        for _ in 0..MOST_STRIPS {
            let strip = if rest.len() > padding { decode(rest, dcs)? } else { None };
            let Some(strip) = strip.filter(|strip| has_end(strip.ending)) else { return Ok(()) };
            rest = rest.get(strip.consumed..).unwrap_or_default();
            if !strip.page.is_blank() {
                self.keeper.keep_damaged(self.label(strip, dcs))?;
            }
        }
        self.keeper.note_missing_page();
        Ok(())
    }

    /// Gives the response to the last block, or RNR while its page is not yet safe.
    fn respond_when_stored(&mut self) -> Result<Due, CallError> {
        let (Some(receipt), Some(last)) = (self.keeper.receipt()?, &self.ecm.last) else {
            return self.respond(Response::Rnr, Due::Command);
        };
        self.complete = last.post_page == Some(PostPage::Eop);
        let response = if last.pps.is_some() { Response::Mcf } else { Response::Err };
        self.respond(response(receipt), last.post_page.unwrap_or(PostPage::Mps).into())
    }

    pub(super) fn abandon_ecm_page(&mut self) -> Result<(), CallError> {
        let Some(dcs) = self.dcs else { return Ok(()) };
        self.ecm.last = None;
        let mut block = self.take_unfinished_block(&dcs)?;
        block.cut_at_gap();
        // A page whose last block was confirmed will not come again, whatever its PPS said.
        if self.has_end_mark(&dcs) {
            self.end_page_unasked(&dcs)?;
        }
        self.ecm.page.add(&mut block, true, dcs.coding);
        self.give_up_page(&dcs)
    }

    /// Holds the page so far back, in case the sender does not begin it again.
    fn give_up_page(&mut self, dcs: &Dcs) -> Result<(), CallError> {
        match decode(&std::mem::take(&mut self.ecm.page).data, dcs)? {
            Some(decoded) => self.keeper.reject(self.label(decoded, dcs)),
            None => Ok(()),
        }
    }
}

/// Whether a page that came without error is what the sender said it would be.
fn is_sound(decoded: &Decoded, coding: Coding) -> bool {
    let last_row = decoded.page.height() - 1;
    match coding {
        // Some senders leave the end mark out, but none stops in the middle of a row.
        _ if decoded.ending == Ending::EndOfData && decoded.damage.contains(last_row) => false,
        Coding::Jbig => decoded.ending == Ending::Height,
        Coding::Mmr => decoded.ending != Ending::Fault,
        _ => decoded.damage.bad_rows() * 2 < decoded.page.height(),
    }
}
