//! A bound on the work that JBIG data may ask for.
//!
//! Thirty bytes can describe a thousand million pixels of a fine pattern, which would take many
//! seconds to decode and more to use. Effort counts such pixels. Plain stretches cost nothing.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What each byte of code pays for. Print and photographs stay far below it.
const PER_BYTE: u64 = 1000;
/// More than all the pixels of a superfine A3 page.
const RESERVE: u64 = 50_000_000;

/// The effort that no bytes pay for. All the pages and strips of a file draw on the same one.
#[derive(Debug)]
pub(crate) struct Reserve(AtomicU64);

impl Default for Reserve {
    fn default() -> Self {
        Self(AtomicU64::new(RESERVE))
    }
}

/// What one stream may still spend.
pub(super) struct Effort<'a> {
    earned: u64,
    reserve: &'a Reserve,
}

impl<'a> Effort<'a> {
    pub fn new(reserve: &'a Reserve) -> Self {
        Self { earned: 0, reserve }
    }

    pub fn earn(&mut self, code: &[u8]) {
        self.earned += PER_BYTE * code.len() as u64;
    }

    /// False if there is not that much left.
    pub fn spend(&mut self, pixels: u32) -> bool {
        let owed = u64::from(pixels).saturating_sub(self.earned);
        self.earned = self.earned.saturating_sub(pixels.into());
        owed == 0
            || self.reserve.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(owed)).is_ok()
    }
}
