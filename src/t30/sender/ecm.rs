//! Sending a page with ECM (T.30 annex A).

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Sender, Verdict};
use crate::Page;
use crate::codec::{self, Coding, EncodeOptions};
use crate::t30::block;
use crate::t30::capabilities::FrameSize;
use crate::t30::signal::{FRAMES_IN_BLOCK, FrameMap, PostPage, Pps};
use crate::t30::timers::{T2, T4, T5};
use crate::t30::{CallError, CallOptions, Carrier, Signal, Training};

/// After this many requests for frames, the sender must say whether it goes on (T.30 A.1.3).
const BURSTS_IN_ROUND: usize = 4;
/// A round is worth repeating at the same speed if it delivered half of the frames that were
/// missing, or this many: on a line that keeps dropping the carrier, a lower speed only does worse.
const GOOD_HEADWAY: usize = 32;
/// Enough rounds that deliver nothing to try every speed.
const IDLE_ROUNDS: usize = 8;
/// A burst this short is over before a receiver that lost its carrier has run out of T2.
const SAFE_BURST: Duration = Duration::from_secs(5);
/// What flags, frame heads and checksums add to a burst of about that length.
const BURST_OVERHEAD: Duration = Duration::from_millis(500);

/// A frame of a block, with its number.
type Frame<'d> = (u8, &'d [u8]);

pub(super) struct State {
    /// The pages sent, modulo 256.
    page_counter: u8,
    /// How long a burst may be, once the line has dropped a carrier. The receiver takes the frames
    /// that are held back for lost ones, and asks for them.
    longest_burst: Option<Duration>,
}

impl State {
    pub fn new(settings: &CallOptions) -> Self {
        Self { page_counter: 0, longest_burst: settings.short_bursts.then_some(SAFE_BURST) }
    }
}

impl Sender<'_, '_> {
    pub(super) fn send_ecm(
        &mut self,
        page: &Page,
        options: &EncodeOptions,
        frame_size: FrameSize,
        post_page: PostPage,
    ) -> Result<Verdict, CallError> {
        let mut data = codec::encode(page, options);
        // T.4 allows a short last frame, but not every receiver does.
        data.resize(data.len().next_multiple_of(frame_size as usize), 0);
        let page = self.ecm.page_counter;
        let mut blocks = data.chunks(frame_size as usize * FRAMES_IN_BLOCK).enumerate().peekable();
        let mut verdict = Verdict::Good;
        while let Some((number, block)) = blocks.next() {
            let frames: Vec<_> = (0..=u8::MAX).zip(block.chunks(frame_size as usize)).collect();
            let post_page = blocks.peek().is_none().then_some(post_page);
            let pps = Pps { post_page, page, block: number as u8, frames: frames.len() };
            verdict = self.send_block(&frames, pps, options.coding)?;
            match (verdict, post_page) {
                (Verdict::Abandoned | Verdict::Missed, _) => return Ok(verdict),
                // Whatever the settings say of rejections, the rest of this page was never sent.
                (Verdict::Rejected, None) => return Ok(Verdict::Abandoned),
                _ => {}
            }
        }
        self.ecm.page_counter = page.wrapping_add(1);
        Ok(verdict)
    }

    /// Sends a block, and then the frames that are asked for, until none is.
    fn send_block(
        &mut self,
        frames: &[Frame<'_>],
        pps: Pps,
        coding: Coding,
    ) -> Result<Verdict, CallError> {
        let mut wanted = frames.to_vec();
        let mut training = Training::Short;
        let (mut fewest, mut idle_rounds, mut copies) = (wanted.len(), 0, 1);
        let mut unsent: BTreeSet<u8> = frames.iter().map(|frame| frame.0).collect();
        loop {
            for _ in 0..BURSTS_IN_ROUND {
                let burst = self.next_burst(&wanted);
                unsent.retain(|&number| burst.iter().all(|frame| frame.0 != number));
                let carrier = self.speed.with(std::mem::replace(&mut training, Training::Short));
                let pps = Pps { frames: wanted.len(), ..pps };
                let response = self.send_burst(&burst.repeat(copies), carrier, pps)?;
                let map = match (Verdict::of(&response, pps.post_page), response) {
                    (_, Signal::Ppr(map)) => map,
                    // CTR again: the receiver missed the burst, and expects a long training.
                    (None, _) => {
                        training = Training::Long;
                        continue;
                    }
                    // The receiver has not looked for the frames that were held back.
                    (Some(Verdict::Good | Verdict::Poor | Verdict::Rejected), _)
                        if !unsent.is_empty() =>
                    {
                        self.ecm.longest_burst = None;
                        return Ok(Verdict::Abandoned);
                    }
                    (Some(verdict @ (Verdict::Abandoned | Verdict::Missed)), _) => {
                        return Ok(verdict);
                    }
                    (Some(verdict), _) => {
                        self.learn_from(burst, &FrameMap::default());
                        return Ok(verdict);
                    }
                };
                self.learn_from(burst, &map);
                let was_alone = wanted.len() == 1;
                wanted = frames.iter().copied().filter(|&(number, _)| map.wants(number)).collect();
                if wanted.is_empty() {
                    // The receiver has miscounted, and the whole block is the best cure.
                    wanted = frames.to_vec();
                }
                // Some receivers never hear a burst's first frame, and others dislike a double.
                copies = if was_alone && wanted.len() == 1 { 3 - copies } else { 1 };
            }
            let (headway, speed) = (fewest.saturating_sub(wanted.len()), self.speed);
            idle_rounds = if headway == 0 { idle_rounds + 1 } else { 0 };
            let is_stuck = headway < GOOD_HEADWAY.min(fewest.div_ceil(2)) && !self.slow_down();
            if (is_stuck && headway == 0) || idle_rounds == IDLE_ROUNDS {
                return self.give_up(pps.post_page, coding);
            }
            fewest = fewest.min(wanted.len());
            let is_response =
                |signal: &Signal| matches!(signal, Signal::Ctr | Signal::Ppr(_) | Signal::Dis(_));
            match self.session.ask(&Signal::Ctc(self.speed), is_response)? {
                Signal::Ctr => training = Training::Long,
                // It has counted fewer PPRs than we have, and expects the frames as before.
                Signal::Ppr(_) => self.speed = speed,
                _ => return Ok(Verdict::Abandoned),
            }
            self.session.report.speed = Some(self.speed.bit_rate);
        }
    }

    fn next_burst<'w, 'd>(&self, wanted: &'w [Frame<'d>]) -> &'w [Frame<'d>] {
        let bytes = self.ecm.longest_burst.map_or(usize::MAX, |time| self.speed.bytes_in(time));
        &wanted[..wanted.len().min(bytes.div_ceil(wanted[0].1.len()))]
    }

    /// Keeps bursts short while the line drops carriers, and lets them grow when it stops.
    fn learn_from(&mut self, burst: &[Frame<'_>], map: &FrameMap) {
        let is_lost = |&&(number, _): &&Frame<'_>| map.wants(number);
        let sent: usize = burst.iter().map(|frame| frame.1.len()).sum();
        let lost = burst.iter().filter(is_lost).count();
        let lost_at_end: usize =
            burst.iter().rev().take_while(is_lost).map(|frame| frame.1.len()).sum();
        self.session.report.frames_resent += lost as u32;
        let longest = &mut self.ecm.longest_burst;
        if lost_at_end > self.speed.bytes_in(SAFE_BURST / 2) {
            *longest = Some(SAFE_BURST);
        } else if lost == 0 && longest.is_some_and(|time| sent > self.speed.bytes_in(time / 2)) {
            *longest = longest.map(|time| time * 2).filter(|&time| time < T5);
        }
    }

    /// Returns PPR, CTR, or what counts as a verdict.
    fn send_burst(
        &mut self,
        frames: &[Frame<'_>],
        carrier: Carrier,
        pps: Pps,
    ) -> Result<Signal, CallError> {
        self.session.take_turn()?.send_burst(carrier, &block::burst(frames))?;
        // Some receivers start T2 when they lose our carrier, and go back to phase B when it runs
        // out. Their first DIS collides with our PPS, and a second PPS would make them hang up, but
        // they take the page afresh.
        let bytes: usize = frames.iter().map(|frame| frame.1.len()).sum();
        let may_start_over = self.speed.time_for(bytes) + BURST_OVERHEAD > T2
            && pps.post_page != Some(PostPage::Eom);
        let wanted = |signal: &Signal| {
            matches!(signal, Signal::Ppr(_) | Signal::Ctr)
                || Verdict::of(signal, pps.post_page).is_some()
        };
        let response =
            self.ask_patiently(if may_start_over { T2 } else { T4 }, &Signal::Pps(pps), wanted)?;
        if may_start_over && matches!(response, Signal::Dis(_)) {
            self.ecm.longest_burst = Some(SAFE_BURST);
        }
        Ok(response)
    }

    /// EOR lets the receiver keep a page with gaps, which is of use only where the coding recovers
    /// from them. Either way the page is not confirmed.
    fn give_up(
        &mut self,
        post_page: Option<PostPage>,
        coding: Coding,
    ) -> Result<Verdict, CallError> {
        if coding <= Coding::Mr {
            self.ask_patiently(T4, &Signal::Eor(post_page), |signal| {
                matches!(signal, Signal::Err | Signal::Rtn | Signal::Dis(_))
            })?;
        }
        Err(CallError::LineTooPoor)
    }

    /// Gives a command, and keeps asking for as long as the receiver says that it is busy.
    fn ask_patiently(
        &mut self,
        first_wait: Duration,
        command: &Signal,
        wanted: impl Fn(&Signal) -> bool,
    ) -> Result<Signal, CallError> {
        let wanted = |signal: &Signal| *signal == Signal::Rnr || wanted(signal);
        let mut response = self.session.ask_within(first_wait, command, wanted)?;
        let deadline = self.session.now() + T5;
        while response == Signal::Rnr {
            if self.session.now() >= deadline {
                return Err(CallError::ReceiverBusy);
            }
            response = self.session.ask(&Signal::Rr, wanted)?;
        }
        Ok(response)
    }
}
