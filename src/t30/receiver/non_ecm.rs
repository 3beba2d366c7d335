//! Receiving a page without ECM.

use std::time::Duration;

use super::decoding::{decode, decode_at, has_bad_rows_within, is_legible};
use super::response::Response;
use super::{BLIP, Carried, Due, Receiver, limits};
use crate::codec::{Decoded, Ending};
use crate::t30::capabilities::Dcs;
use crate::t30::session::Arrival;
use crate::t30::signal::PostPage;
use crate::t30::timers::LAST_REPEAT;
use crate::t30::{CallError, PageData, ReceivedPage};

/// A page with no RTC can be whole only if its command has ended this soon after it. Any later, and
/// the sender went on with rows that we never heard.
const PROMPT_COMMAND: Duration = Duration::from_millis(2500);
/// The share of bad rows, in percent, up to which a page is good.
const GOOD_PERCENT: u32 = 2;
/// The longest stretch of bad rows that cannot hide a line of small print, as a part of an inch.
const GAPS_IN_AN_INCH: u32 = 16;
/// More good rows than the junk after an RTC holds by chance.
const STRAY_ROWS: u32 = 16;
/// The bits of a few rows of dense print.
const HARMLESS_LOSS: usize = 4096;

#[derive(Default)]
pub(super) struct State {
    /// The page that awaits its command.
    arrived: Option<Arrived>,
    last: Option<Answered>,
    /// Whether the last page seemed whole but for its RTC.
    lacked_rtc: bool,
}

struct Arrived {
    decoded: Decoded,
    to_repair: Option<Vec<u8>>,
    dcs: Dcs,
    at: Duration,
}

struct Answered {
    post_page: PostPage,
    was_confirmed: bool,
    at: Duration,
}

impl State {
    pub fn has_page(&self) -> bool {
        self.arrived.is_some()
    }
}

impl Receiver<'_> {
    pub(super) fn receive_non_ecm_page(
        &mut self,
        dcs: &Dcs,
        within: Duration,
    ) -> Result<Arrival<Carried>, CallError> {
        let limit = limits::carrier_bytes(dcs, self.session.now());
        self.session
            .await_data(within, |line, left| line.await_page(dcs.speed, left, limit))?
            .and_then(|page| self.take_page(&page, dcs))
    }

    fn take_page(&mut self, page: &PageData, dcs: &Dcs) -> Result<Carried, CallError> {
        let (data, at) = (&page.bytes[..], self.session.now());
        let Some(mut decoded) = decode(data, dcs)? else { return Ok(Carried::Blip) };
        if decoded.ending != Ending::EndMark && data.len() < dcs.speed.bytes_in(BLIP) {
            return Ok(Carried::Blip);
        }
        let carried =
            if decoded.ending == Ending::EndOfData { Carried::Part } else { Carried::Whole };
        let has_gap = |gap| gap < decoded.consumed || decoded.ending != Ending::EndMark;
        if page.first_gap.is_some_and(has_gap)
            || has_rows_after_rtc(&decoded, data, dcs)
            || has_swallowed_rows(&decoded)
        {
            decoded.ending = Ending::Fault;
        }
        // A page that is still here has had no command, and will get none.
        self.reject_arrived()?;
        let to_repair =
            (self.session.settings.repair && !decoded.damage.is_empty()).then(|| data.to_vec());
        self.non_ecm.arrived = Some(Arrived { decoded, to_repair, dcs: *dcs, at });
        limits::check_page_bytes(data.len())?;
        Ok(carried)
    }

    /// Answers MPS, EOM or EOP (phase D).
    pub(super) fn end_non_ecm_page(&mut self, post_page: PostPage) -> Result<Due, CallError> {
        let same_command = self.non_ecm.last.take().filter(|last| last.post_page == post_page);
        let verdict = match (self.non_ecm.arrived.take(), same_command) {
            (Some(arrived), _) => self.judge(arrived)?,
            (None, Some(last)) => {
                if let Some(due) = self.repeat_response()? {
                    self.non_ecm.last = Some(Answered { at: self.session.now(), ..last });
                    return Ok(due);
                }
                if last.was_confirmed && self.session.now() < last.at + LAST_REPEAT {
                    self.keeper.doubt_last_verdict();
                }
                Response::Rtn
            }
            (None, None) => Response::Rtn,
        };
        let was_confirmed = verdict.confirms();
        // After EOP, any page that follows is the same one again.
        if !was_confirmed && post_page != PostPage::Eop {
            self.keeper.note_rejection();
        }
        self.complete = was_confirmed && post_page == PostPage::Eop;
        let due = match (&verdict, post_page) {
            (Response::Mcf(_), _) | (Response::Rtp(_), PostPage::Eom) => post_page.into(),
            _ => Due::Command,
        };
        let due = self.respond(verdict, due)?;
        self.non_ecm.last = Some(Answered { post_page, was_confirmed, at: self.session.now() });
        Ok(due)
    }

    /// Stores a page if it is good enough, and returns the verdict on it.
    fn judge(
        &mut self,
        Arrived { decoded, to_repair, dcs, at }: Arrived,
    ) -> Result<Response, CallError> {
        let delay = self.session.now() - at;
        // One page with no RTC may have lost its last rows. Two running show a sender's habit.
        let lacks_rtc = decoded.ending == Ending::EndOfData && delay < PROMPT_COMMAND;
        let lacked_rtc = std::mem::replace(&mut self.non_ecm.lacked_rtc, lacks_rtc);
        let whole = decoded.ending == Ending::EndMark || (lacks_rtc && lacked_rtc);
        let legible =
            is_legible(&decoded) && decoded.damage.longest_span() <= longest_gap(&decoded);
        let good = has_bad_rows_within(&decoded, GOOD_PERCENT);
        let page = ReceivedPage { to_repair, ..self.label(decoded, &dcs) };
        // A command that comes after its last try is about a later page, which we did not hear.
        if !whole || !legible || delay > LAST_REPEAT {
            self.keeper.reject(page)?;
            return Ok(Response::Rtn);
        }
        self.idle_commands = 0;
        self.keeper.accept(page)?;
        let receipt = self.keeper.await_receipt()?;
        Ok(if good { Response::Mcf(receipt) } else { Response::Rtp(receipt) })
    }

    pub(super) fn abandon_non_ecm_page(&mut self) -> Result<(), CallError> {
        self.non_ecm.last = None;
        self.reject_arrived()
    }

    fn reject_arrived(&mut self) -> Result<(), CallError> {
        let Some(Arrived { decoded, to_repair, dcs, .. }) = self.non_ecm.arrived.take() else {
            return Ok(());
        };
        self.keeper.reject(ReceivedPage { to_repair, ..self.label(decoded, &dcs) })
    }
}

fn longest_gap(decoded: &Decoded) -> u32 {
    decoded.page.resolution().y() / GAPS_IN_AN_INCH
}

/// Noise can imitate RTC, and then the rest of the page follows it. Mere junk may follow a real one.
fn has_rows_after_rtc(decoded: &Decoded, data: &[u8], dcs: &Dcs) -> bool {
    let unread = &data[decoded.consumed.min(data.len())..];
    let rest = decode_at(unread, dcs, decoded.page.width()).ok().flatten();
    rest.is_some_and(|rest| rest.page.height().saturating_sub(rest.damage.bad_rows()) > STRAY_ROWS)
}

/// Noise wipes out EOLs with their rows, so a long burst of it shows as only a few bad ones. This
/// reckons from the bits that it took whether it could hide a line of print.
fn has_swallowed_rows(decoded: &Decoded) -> bool {
    let row_bits = decoded.consumed * 8 / decoded.page.height() as usize;
    decoded.longest_loss > HARMLESS_LOSS.max(row_bits * longest_gap(decoded) as usize)
}
