//! What a call is given, and what it gives back.

use std::io;
use std::time::Duration;

use super::{CallError, Ident};
use crate::codec::{self, BitOrder, Coding, Damage, DecodeOptions, Effort};
use crate::{Page, Resolution};

/// What our end of a call offers and asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallOptions {
    /// Our number, as the far end shows it.
    pub ident: Ident,
    /// Whether to use error correction where the far end has it. MMR and JBIG need it.
    pub ecm: bool,
    /// The highest bit rate to use. At 9600 and below, V.17 is left out.
    pub max_speed: u32,
    /// The best coding to use.
    pub best_coding: Coding,
    /// The mailbox to send to, or the document to poll.
    #[doc(alias("SUB", "SEP"))]
    pub subaddress: Option<Ident>,
    /// The password that the far end wants, for sending or for polling.
    #[doc(alias("PWD", "SID"))]
    pub password: Option<Ident>,
    /// Count a page as confirmed though the far end rejects it, for machines that reject them all.
    pub ignore_rtn: bool,
    /// Mend by a guess the damaged rows of a page received without error correction. What the sender
    /// is told of the page stays the same.
    pub repair: bool,
    /// Assume from the start that the line drops carriers, as a redial does after a call broke off.
    pub(crate) short_bursts: bool,
}

impl Default for CallOptions {
    fn default() -> Self {
        Self {
            ident: Ident::default(),
            ecm: true,
            max_speed: 14_400,
            best_coding: Coding::Jbig,
            subaddress: None,
            password: None,
            ignore_rtn: false,
            repair: true,
            short_bursts: false,
        }
    }
}

/// The shape of a page on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PageFormat {
    /// One of [`FAX_WIDTHS`](crate::FAX_WIDTHS).
    pub width: u32,
    /// Standard, fine or superfine.
    pub resolution: Resolution,
}

/// The pages to send, counted from 0.
pub(crate) trait PageSource {
    fn count(&self) -> usize;

    /// The format in which a page would lose nothing.
    fn format(&self, index: usize) -> PageFormat;

    /// A page in the format that was agreed, shrunk if it has more rows than `max_height`. The far
    /// end is waiting, so this should take under two seconds.
    fn page(
        &mut self,
        index: usize,
        format: PageFormat,
        max_height: Option<u32>,
    ) -> io::Result<Page>;
}

/// A page as it arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ReceivedPage {
    pub page: Page,
    pub damage: Damage,
    pub coding: Coding,
    pub speed: u32,
    pub remote_ident: Ident,
    pub subaddress: Option<Ident>,
    /// False for a page that was rejected and never sent again, or that the call broke off in.
    pub confirmed: bool,
    /// The data as it came, if its damage is to be repaired.
    pub to_repair: Option<Vec<u8>>,
}

impl ReceivedPage {
    /// With its damage mended as far as can be while the sender waits.
    pub fn repaired(mut self) -> Self {
        let Some(data) = self.to_repair.take() else { return self };
        let mut options = DecodeOptions::new(self.coding, self.page.width());
        (options.bit_order, options.resolution) = (BitOrder::LsbFirst, self.page.resolution());
        let (plain, mut effort) =
            (codec::decode(&data, &options), Effort::during_a_call(data.len()));
        if let Ok(mended) = codec::repair(&data, &options, plain, &mut effort) {
            (self.page, self.damage) = (mended.page, mended.damage);
        }
        self
    }
}

/// Where received pages go.
pub(crate) trait PageSink {
    /// Returns once the page is safe. Only then is it confirmed to the sender.
    fn store(&mut self, page: ReceivedPage) -> io::Result<()>;
}

/// A [`PageSink`] that works while the call goes on, so that a slow disk does not lose the call.
pub(crate) trait PageStore {
    /// Whether to take pages from the sender, who has now named itself and the subaddress.
    fn admits(&self, _: &CallReport) -> bool {
        true
    }

    fn begin(&mut self, page: ReceivedPage);

    /// Whether every page that was begun is safe. May wait for about a second.
    fn is_done(&mut self) -> io::Result<bool>;
}

/// A step in a call. Pages count from 0 in each call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallEvent {
    /// A fax machine is at the far end.
    #[non_exhaustive]
    Connected {
        /// What it calls itself, which may be nothing.
        remote_ident: Ident,
    },
    /// The modems are trying a speed.
    #[non_exhaustive]
    #[doc(alias = "TCF")]
    Training {
        /// Bits a second.
        speed: u32,
    },
    /// A page is on its way.
    #[non_exhaustive]
    PageStarted {
        /// Which page.
        index: usize,
    },
    /// A page was rejected, and is on its way again.
    #[non_exhaustive]
    PageResent {
        /// Which page.
        index: usize,
    },
    /// The receiver has the page.
    #[non_exhaustive]
    #[doc(alias = "MCF")]
    PageConfirmed {
        /// Which page.
        index: usize,
    },
}

/// What happened in a call, however it ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallReport {
    /// What the far end calls itself, which may be nothing.
    pub remote_ident: Ident,
    /// The subaddress that a caller sent.
    pub subaddress: Option<Ident>,
    /// The password that a caller sent.
    pub password: Option<Ident>,
    /// The pages that the receiver has confirmed, from the first on.
    pub pages_confirmed: usize,
    /// How many of those the receiver in fact rejected, under [`CallOptions::ignore_rtn`].
    pub pages_rejected: usize,
    /// The last bit rate that was agreed.
    pub speed: Option<u32>,
    /// The last coding that was agreed.
    pub coding: Option<Coding>,
    /// Whether error correction was used.
    pub ecm: bool,
    /// How often a whole page was sent again.
    pub pages_resent: u32,
    /// How many frames error correction asked for again.
    pub frames_resent: u32,
    /// Whether V.17 was tried and given up, so that another call had better not begin with it.
    pub(crate) v17_failed: bool,
    /// The time from the first fax signal to the last.
    pub duration: Duration,
}

/// The end of a call.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub report: CallReport,
    pub result: Result<(), CallError>,
}
