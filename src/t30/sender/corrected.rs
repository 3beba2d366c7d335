//! Sending a page with error correction (T.30 annex A).

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Sender, Verdict};
use crate::Page;
use crate::codec::{self, Coding, EncodeOptions};
use crate::t30::block::{self, FRAMES_IN_BLOCK, FrameMap};
use crate::t30::capabilities::FrameSize;
use crate::t30::signal::{After, BlockEnd};
use crate::t30::timers::{T2, T4, T5};
use crate::t30::{CallError, CallOptions, Signal, Training};

/// After this many requests for frames, the sender must say whether it goes on (T.30 A.1.3).
const BURSTS_IN_ROUND: usize = 4;
/// A round is worth repeating at the same speed if it delivered half of the frames that were
/// missing, or this many: on a line that keeps dropping the carrier, a lower speed only does worse.
const GOOD_HEADWAY: usize = 32;
/// A burst this short is over before a receiver that lost its carrier has run out of T2.
const SAFE_BURST: Duration = Duration::from_secs(5);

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
    pub(super) fn send_corrected(
        &mut self,
        page: &Page,
        options: &EncodeOptions,
        frame_size: FrameSize,
        after: After,
    ) -> Result<Verdict, CallError> {
        let data = codec::encode(page, options);
        let page = self.corrected.page_counter;
        let mut blocks = data.chunks(frame_size as usize * FRAMES_IN_BLOCK).enumerate().peekable();
        let mut verdict = Verdict::Good;
        while let Some((number, block)) = blocks.next() {
            let frames: Vec<_> = (0..=u8::MAX).zip(block.chunks(frame_size as usize)).collect();
            let after = blocks.peek().is_none().then_some(after);
            let end = BlockEnd { after, page, block: number as u8, frames: frames.len() };
            verdict = self.send_block(&frames, end, options.coding)?;
            match (verdict, after) {
                // Whatever the settings say of rejections, the rest of this page was never sent.
                (Verdict::Abandoned, _) | (Verdict::Rejected, None) => {
                    return Ok(Verdict::Abandoned);
                }
                _ => {}
            }
        }
        self.corrected.page_counter = page.wrapping_add(1);
        Ok(verdict)
    }

    /// Sends a block, and then the frames that are asked for, until none is.
    fn send_block(
        &mut self,
        frames: &[Frame<'_>],
        end: BlockEnd,
        coding: Coding,
    ) -> Result<Verdict, CallError> {
        let mut wanted = frames.to_vec();
        let mut training = Training::Short;
        let mut fewest = wanted.len();
        let mut unsent: BTreeSet<u8> = frames.iter().map(|frame| frame.0).collect();
        loop {
            for _ in 0..BURSTS_IN_ROUND {
                let burst = self.next_burst(&wanted);
                unsent.retain(|&number| burst.iter().all(|frame| frame.0 != number));
                let training = std::mem::replace(&mut training, Training::Short);
                let map = match self.send_burst(
                    burst,
                    training,
                    BlockEnd { frames: wanted.len(), ..end },
                )? {
                    Signal::Ppr(map) => map,
                    Signal::Dis(_) => return Ok(Verdict::Abandoned),
                    // The receiver has not looked for the frames that were held back.
                    _ if !unsent.is_empty() => {
                        self.corrected.longest_burst = None;
                        return Ok(Verdict::Abandoned);
                    }
                    response => {
                        self.learn_from(burst, &FrameMap::default());
                        return Ok(Verdict::of(&response).unwrap_or(Verdict::Rejected));
                    }
                };
                self.learn_from(burst, &map);
                wanted = frames.iter().copied().filter(|&(number, _)| map.wants(number)).collect();
                if wanted.is_empty() {
                    // The receiver has miscounted, and the whole block is the best cure.
                    wanted = frames.to_vec();
                }
            }
            let headway = fewest.saturating_sub(wanted.len());
            if headway < GOOD_HEADWAY.min(fewest.div_ceil(2)) && !self.slow_down() && headway == 0 {
                return self.give_up(end.after, coding);
            }
            fewest = fewest.min(wanted.len());
            self.session.ask(&Signal::Ctc(self.speed), |signal| *signal == Signal::Ctr)?;
            self.session.report.speed = Some(self.speed.bit_rate);
            training = Training::Long;
        }
    }

    fn next_burst<'w, 'd>(&self, wanted: &'w [Frame<'d>]) -> &'w [Frame<'d>] {
        let bytes =
            self.corrected.longest_burst.map_or(usize::MAX, |time| self.speed.bytes_in(time));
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
        let longest = &mut self.corrected.longest_burst;
        if lost_at_end > self.speed.bytes_in(SAFE_BURST / 2) {
            *longest = Some(SAFE_BURST);
        } else if lost == 0 && longest.is_some_and(|time| sent > self.speed.bytes_in(time / 2)) {
            *longest = longest.map(|time| time * 2).filter(|&time| time < T5);
        }
    }

    /// Returns PPR, a verdict, or the DIS of a receiver that has given the page up.
    fn send_burst(
        &mut self,
        frames: &[Frame<'_>],
        training: Training,
        end: BlockEnd,
    ) -> Result<Signal, CallError> {
        let bits = block::burst(frames, self.speed);
        self.session.send_checked_data(self.speed.with(training), &bits)?;
        // Some receivers start T2 when they lose our carrier, and go back to phase B when it runs
        // out. Their first DIS collides with our PPS, and a second PPS would make them hang up, but
        // they take the page afresh. After EOM, a DIS may as well follow an MCF that we missed.
        let may_start_over =
            bits.len() > self.speed.bytes_in(T2) && end.after != Some(After::NewTerms);
        let wanted = |signal: &Signal| match signal {
            Signal::Ppr(_) => true,
            Signal::Dis(_) => may_start_over,
            other => Verdict::of(other).is_some(),
        };
        let response =
            self.ask_patiently(if may_start_over { T2 } else { T4 }, &Signal::Pps(end), wanted)?;
        if matches!(response, Signal::Dis(_)) {
            self.corrected.longest_burst = Some(SAFE_BURST);
        }
        Ok(response)
    }

    /// EOR lets the receiver keep a page with gaps, which is of use only where the coding recovers
    /// from them. Either way the page is not confirmed.
    fn give_up(&mut self, after: Option<After>, coding: Coding) -> Result<Verdict, CallError> {
        if coding <= Coding::Mr {
            self.ask_patiently(T4, &Signal::Eor(after), |signal| {
                matches!(signal, Signal::Err | Signal::Rtn)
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
