//! Sending a page without error correction.

use std::time::Duration;

use super::{Sender, Verdict};
use crate::Page;
use crate::codec::{self, EncodeOptions};
use crate::t30::signal::After;
use crate::t30::timers::UNMISTAKABLE_PAGE;
use crate::t30::{CallError, Signal, Training};

/// Zeros before the page. Modems garble the first bytes of a carrier, and HylaFAX throws away those
/// that arrive while it sets up its port.
const LEAD_IN: Duration = Duration::from_millis(300);
/// Zeros after it, since some modems cut off the end of their buffer.
const TAIL: [u8; 24] = [0; 24];

impl Sender<'_, '_> {
    pub(super) fn send_plain(
        &mut self,
        page: &Page,
        mut options: EncodeOptions,
        row_time: Duration,
        after: After,
    ) -> Result<Verdict, CallError> {
        let bits_per_row =
            |time: Duration, rows: u32| (self.speed.bytes_in(time) * 8).div_ceil(rows as usize);
        let mut min_row_bits = bits_per_row(row_time, 1);
        // If a short page were lost whole, its command would pass for a repeat of the last one, and
        // the receiver would confirm it.
        if self.session.report.pages_confirmed > 0 && after == After::NextPage {
            min_row_bits = min_row_bits.max(bits_per_row(UNMISTAKABLE_PAGE, page.height()));
        }
        options.min_row_bits = min_row_bits.try_into().unwrap_or(u16::MAX);
        let lead_in = vec![0; self.speed.bytes_in(LEAD_IN)];
        let data = [lead_in, codec::encode(page, &options), TAIL.into()].concat();

        self.session.send_data(self.speed.with(Training::Short), &data)?;
        let response =
            self.session.ask(&Signal::PageEnd(after), |signal| Verdict::of(signal).is_some())?;
        Ok(Verdict::of(&response).unwrap_or(Verdict::Rejected))
    }
}
