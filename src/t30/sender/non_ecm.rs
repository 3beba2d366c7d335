//! Sending a page without ECM.

use std::time::Duration;

use super::{Sender, Verdict};
use crate::Page;
use crate::codec::{self, EncodeOptions};
use crate::t30::signal::PostPage;
use crate::t30::timers::REPEAT_WINDOW;
use crate::t30::{CallError, Signal};

impl Sender<'_, '_> {
    pub(super) fn send_non_ecm(
        &mut self,
        page: &Page,
        mut options: EncodeOptions,
        min_scan_time: Duration,
        post_page: PostPage,
    ) -> Result<Verdict, CallError> {
        let bits =
            |time: Duration| (time.as_millis() * u128::from(self.speed.bit_rate)).div_ceil(1000);
        let mut min_row_bits = bits(min_scan_time);
        // If a short page were lost whole, its command would pass for a repeat of the last one, and
        // the receiver would confirm it.
        if self.session.report.pages_confirmed > 0 {
            min_row_bits = min_row_bits.max(bits(REPEAT_WINDOW).div_ceil(page.height().into()));
        }
        options.min_row_bits = min_row_bits.try_into().unwrap_or(u16::MAX);
        let data = codec::encode(page, &options);

        self.session.take_turn()?.send_page(self.speed, &data)?;
        let verdict = |response: &Signal| Verdict::of(response, Some(post_page));
        let response =
            self.session.ask(&Signal::PostPage(post_page), |signal| verdict(signal).is_some())?;
        Ok(verdict(&response).unwrap_or(Verdict::Rejected))
    }
}
