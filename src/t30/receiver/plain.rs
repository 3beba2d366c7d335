//! Receiving a page without error correction.

use std::time::Duration;

use super::{Carried, Due, Receiver};
use crate::codec::{Decoded, Ending};
use crate::t30::capabilities::Terms;
use crate::t30::signal::After;
use crate::t30::timers::REPEAT_WINDOW;
use crate::t30::{CallError, ReceivedPage, Signal};

/// A carrier shorter than this, with no RTC, is a click.
const BLIP: Duration = Duration::from_millis(250);
/// A page with no RTC can be whole only if its command has ended this soon after it. Any later, and
/// the sender went on with rows that we never heard.
const PROMPT_COMMAND: Duration = Duration::from_millis(2500);
/// The share of bad rows, in percent, up to which a page is good, and up to which it is legible.
const GOOD_PERCENT: u32 = 2;
const LEGIBLE_PERCENT: u32 = 10;
/// The longest stretch of bad rows that cannot hide a line of small print, as a part of an inch.
const GAPS_IN_AN_INCH: u32 = 16;
/// More EOLs than the rest of an RTC and the junk of a falling carrier hold.
const STRAY_EOLS: usize = 24;
/// The bits of a few rows of dense print.
const HARMLESS_LOSS: usize = 4096;
/// By this time after our verdict, a sender that missed it has had all three tries.
const LAST_REPEAT: Duration = Duration::from_secs(12);

#[derive(Default)]
pub(super) struct State {
    /// The page that awaits its command.
    arrived: Option<Arrived>,
    /// Whether any carrier was heard since our last verdict.
    heard_carrier: bool,
    last: Option<Answered>,
    /// Whether the last page seemed whole but for its RTC.
    lacked_rtc: bool,
}

struct Arrived {
    page: ReceivedPage,
    ending: Ending,
    at: Duration,
}

struct Answered {
    after: After,
    verdict: Signal,
    at: Duration,
}

impl Receiver<'_> {
    pub(super) fn take_plain_page(
        &mut self,
        data: &[u8],
        terms: Terms,
    ) -> Result<Carried, CallError> {
        self.plain.heard_carrier = true;
        let at = self.session.now();
        let Some(decoded) = self.decode(data, &terms)? else {
            return Ok(Carried::Nothing);
        };
        let ending = decoded.ending;
        if ending != Ending::EndMark && data.len() < terms.speed.bytes_in(BLIP) {
            return Ok(Carried::Nothing);
        }
        // Noise can imitate RTC, and then the rest of the page follows it.
        let unread = &data[decoded.consumed.min(data.len())..];
        let ending = if count_eols(unread) > STRAY_EOLS { Ending::Fault } else { ending };
        let carried = if ending == Ending::EndOfData { Carried::Part } else { Carried::Whole };
        let ending = if has_swallowed_rows(&decoded) { Ending::Fault } else { ending };
        self.plain.arrived = Some(Arrived { page: self.label(decoded, &terms), ending, at });
        Ok(carried)
    }

    /// Answers MPS, EOM or EOP (phase D).
    pub(super) fn end_plain_page(&mut self, after: After) -> Result<Due, CallError> {
        let now = self.session.now();
        let heard_carrier = std::mem::take(&mut self.plain.heard_carrier);
        let verdict = match (self.plain.arrived.take(), self.plain.last.take()) {
            (Some(arrived), _) => self.judge(arrived)?,
            (None, Some(last)) if last.after == after => {
                // A page can have come in between, even after RTP if the sender did not train.
                let may_be_new = after == After::NextPage && last.verdict != Signal::Rtn;
                if may_be_new && (heard_carrier || now > last.at + REPEAT_WINDOW) {
                    if now < last.at + LAST_REPEAT {
                        self.keeper.doubt_last_verdict();
                    }
                    Signal::Rtn
                } else {
                    last.verdict
                }
            }
            (None, _) => Signal::Rtn,
        };
        // After EOP, any page that follows is the same one again.
        if verdict == Signal::Rtn && after != After::End {
            self.keeper.note_rejection();
        }
        self.complete = after == After::End && verdict != Signal::Rtn;
        self.session.say(std::slice::from_ref(&verdict))?;
        let due = match (&verdict, after) {
            (Signal::Mcf, _) | (Signal::Rtp, After::NewTerms) => after.into(),
            _ => Due::Command,
        };
        self.plain.last = Some(Answered { after, verdict, at: self.session.now() });
        Ok(due)
    }

    /// Stores a page if it is good enough, and returns the verdict on it.
    fn judge(&mut self, Arrived { page, ending, at }: Arrived) -> Result<Signal, CallError> {
        // One page with no RTC may have lost its last rows. Two running show a sender's habit.
        let lacks_rtc = ending == Ending::EndOfData && self.session.now() < at + PROMPT_COMMAND;
        let lacked_rtc = std::mem::replace(&mut self.plain.lacked_rtc, lacks_rtc);
        let whole = ending == Ending::EndMark || (lacks_rtc && lacked_rtc);
        let within = |percent| page.damage.bad_rows() * 100 <= page.page.height() * percent;
        let (good, legible) = (within(GOOD_PERCENT), within(LEGIBLE_PERCENT));
        let longest_gap = page.page.resolution().y() / GAPS_IN_AN_INCH;
        if !whole || !legible || page.damage.longest_span() > longest_gap {
            self.keeper.reject(page)?;
            return Ok(Signal::Rtn);
        }
        self.idle_commands = 0;
        if self.keeper.accept(page)? {
            self.keeper.await_safe()?;
            self.session.note_confirmed();
        }
        Ok(if good { Signal::Mcf } else { Signal::Rtp })
    }

    pub(super) fn abandon_plain_page(&mut self) -> Result<(), CallError> {
        (self.plain.heard_carrier, self.plain.last) = (false, None);
        self.plain.arrived.take().map_or(Ok(()), |arrived| self.keeper.reject(arrived.page))
    }
}

/// Noise wipes out EOLs with their rows, so a long burst of it shows as only a few bad ones. This
/// reckons from the bits that it took whether it could hide a line of print.
fn has_swallowed_rows(decoded: &Decoded) -> bool {
    let row_bits = decoded.consumed * 8 / decoded.page.height() as usize;
    let longest_gap = (decoded.page.resolution().y() / GAPS_IN_AN_INCH) as usize;
    decoded.longest_loss > HARMLESS_LOSS.max(row_bits * longest_gap)
}

/// Counts the ones that follow eleven or more zeros.
fn count_eols(data: &[u8]) -> usize {
    let bits = data.iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1));
    let mut zeros = 0_usize;
    bits.filter(|&bit| {
        let before = zeros;
        zeros = if bit == 0 { zeros + 1 } else { 0 };
        bit == 1 && before >= 11
    })
    .count()
}
