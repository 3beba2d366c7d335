//! Sending a page with error correction (T.30 annex A).

use super::{Sender, Verdict};
use crate::Page;
use crate::codec::{self, Coding, EncodeOptions};
use crate::t30::block::{self, FRAMES_IN_BLOCK};
use crate::t30::capabilities::FrameSize;
use crate::t30::signal::{After, BlockEnd};
use crate::t30::timers::T5;
use crate::t30::{CallError, Signal, Training};

/// After this many requests for frames, the sender must say whether it goes on (T.30 A.1.3).
const BURSTS_IN_ROUND: usize = 4;
/// A round is worth repeating at the same speed if it delivered half of the frames that were
/// missing, or this many: on a line that keeps dropping the carrier, a lower speed only does worse.
const GOOD_HEADWAY: usize = 32;

impl Sender<'_, '_> {
    pub(super) fn send_corrected(
        &mut self,
        page: &Page,
        options: &EncodeOptions,
        frame_size: FrameSize,
        after: After,
    ) -> Result<Verdict, CallError> {
        let data = codec::encode(page, options);
        let page = self.page_counter;
        self.page_counter = page.wrapping_add(1);
        let mut blocks = data.chunks(frame_size as usize * FRAMES_IN_BLOCK).enumerate().peekable();
        let mut verdict = Verdict::Good;
        while let Some((number, block)) = blocks.next() {
            let frames: Vec<_> = (0..=u8::MAX).zip(block.chunks(frame_size as usize)).collect();
            let after = blocks.peek().is_none().then_some(after);
            let end = BlockEnd { after, page, block: number as u8, frames: frames.len() };
            verdict = self.send_block(&frames, end, options.coding)?;
            if verdict == Verdict::Rejected && after.is_none() {
                // Whatever the settings say of rejections, the rest of this page was never sent.
                return Err(CallError::Disconnected);
            }
        }
        Ok(verdict)
    }

    /// Sends a block, and then the frames that are asked for, until none is.
    fn send_block(
        &mut self,
        frames: &[(u8, &[u8])],
        end: BlockEnd,
        coding: Coding,
    ) -> Result<Verdict, CallError> {
        let mut wanted = frames.to_vec();
        let mut training = Training::Short;
        let mut fewest = wanted.len();
        loop {
            for _ in 0..BURSTS_IN_ROUND {
                let carrier = self.speed.with(std::mem::replace(&mut training, Training::Short));
                self.session.send_checked_data(carrier, &block::burst(&wanted, self.speed))?;
                let command = Signal::Pps(BlockEnd { frames: wanted.len(), ..end });
                let is_answer = |signal: &Signal| {
                    matches!(signal, Signal::Ppr(_)) || Verdict::of(signal).is_some()
                };
                let map = match self.ask_patiently(&command, is_answer)? {
                    Signal::Ppr(map) => map,
                    response => return Ok(Verdict::of(&response).unwrap_or(Verdict::Rejected)),
                };
                wanted = frames.iter().copied().filter(|&(number, _)| map.wants(number)).collect();
                if wanted.is_empty() {
                    // The receiver has miscounted, and the whole block is the best cure.
                    wanted = frames.to_vec();
                }
                self.session.report.frames_resent += wanted.len() as u32;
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

    /// EOR lets the receiver keep a page with gaps, which is of use only where the coding recovers
    /// from them. Either way the page is not confirmed.
    fn give_up(&mut self, after: Option<After>, coding: Coding) -> Result<Verdict, CallError> {
        if coding <= Coding::Mr {
            self.ask_patiently(&Signal::Eor(after), |signal| {
                matches!(signal, Signal::Err | Signal::Rtn)
            })?;
        }
        Err(CallError::LineTooPoor)
    }

    /// Gives a command, and keeps asking for as long as the receiver says that it is busy.
    fn ask_patiently(
        &mut self,
        command: &Signal,
        wanted: impl Fn(&Signal) -> bool,
    ) -> Result<Signal, CallError> {
        let wanted = |signal: &Signal| *signal == Signal::Rnr || wanted(signal);
        let mut response = self.session.ask(command, wanted)?;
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
