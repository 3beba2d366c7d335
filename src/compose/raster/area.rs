//! A rectangle of whole pixels.

use std::ops::Range;

use hayro_interpret::kurbo::Rect;

/// No page comes near this many pixels, and sums of a few such numbers cannot overflow.
pub(super) const FAR: f64 = 1e7;

/// The right and bottom edges are outside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::compose) struct Area {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Area {
    pub fn of_size(width: u32, height: u32) -> Self {
        Self { left: 0, top: 0, right: width as i32, bottom: height as i32 }
    }

    /// Every pixel that the rectangle touches.
    pub fn around(rect: Rect) -> Self {
        let Rect { x0, y0, x1, y1 } = rect.abs().expand();
        let [left, top, right, bottom] = [x0, y0, x1, y1].map(|at| at.clamp(-FAR, FAR) as i32);
        Self { left, top, right, bottom }
    }

    pub fn rect(self) -> Rect {
        Rect::new(self.left.into(), self.top.into(), self.right.into(), self.bottom.into())
    }

    pub fn width(self) -> u32 {
        self.columns().len() as u32
    }

    pub fn height(self) -> u32 {
        self.rows().len() as u32
    }

    pub fn columns(self) -> Range<i32> {
        self.left..self.right
    }

    pub fn rows(self) -> Range<i32> {
        self.top..self.bottom
    }

    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub fn contains(self, x: i32, y: i32) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    pub fn intersect(self, other: Self) -> Self {
        let common = Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        };
        if common.is_empty() { Self::default() } else { common }
    }

    pub fn union(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self {
                left: self.left.min(other.left),
                top: self.top.min(other.top),
                right: self.right.max(other.right),
                bottom: self.bottom.max(other.bottom),
            },
        }
    }

    pub fn moved(self, (x, y): (i32, i32)) -> Self {
        let Self { left, top, right, bottom } = self;
        Self { left: left + x, top: top + y, right: right + x, bottom: bottom + y }
    }

    pub fn grown(self, by: i32) -> Self {
        let Self { left, top, right, bottom } = self;
        Self { left: left - by, top: top - by, right: right + by, bottom: bottom + by }
    }

    /// The numbers of the words that a row lies in. Word `n` holds 64 pixels from `64 * n` on, the
    /// first in its high bit.
    pub(super) fn words(self) -> Range<i32> {
        if self.is_empty() { 0..0 } else { self.left >> 6..(self.right + 63) >> 6 }
    }

    /// Which pixels of one of its [`Self::words`] are in the area.
    pub(super) fn bits_of(self, word: i32) -> u64 {
        let from = |x: i32| u64::MAX.checked_shr((x - word * 64).max(0) as u32).unwrap_or(0);
        from(self.left) & !from(self.right)
    }
}
