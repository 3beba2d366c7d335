//! The bound on the work of repair. It is counted, not timed, so a page is mended alike everywhere.

/// What is left of a page's allowance, in steps that each take about as long as reading one bit.
#[derive(Debug)]
pub(crate) struct Effort {
    left: usize,
    allowance: usize,
}

impl Effort {
    const MOST: usize = 250_000_000;
    /// A file of many tiny pages must not get the most for each.
    const PER_BYTE: usize = 15_000;

    /// For a page whose code takes so many bytes.
    pub fn for_page(bytes: usize) -> Self {
        let allowance = bytes.saturating_mul(Self::PER_BYTE).min(Self::MOST);
        Self { left: allowance, allowance }
    }

    /// Likewise, but even on a slow machine no longer than a sender waits for its answer.
    #[cfg(feature = "station")]
    pub fn during_a_call(bytes: usize) -> Self {
        Self::for_page(bytes.min(Self::MOST / Self::PER_BYTE / 2))
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.left = self.left.saturating_sub(steps);
    }

    pub(super) fn spent(&self) -> usize {
        self.allowance - self.left
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Whether only the cheap and fruitful searches should go on.
    pub(super) fn is_low(&self) -> bool {
        self.left <= self.allowance / 3
    }
}
