//! Knowing a page again by its rows, although either copy may be damaged.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hasher};

use crate::Resolution;
use crate::t30::ReceivedPage;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Row {
    Bad,
    White,
    Inked(u64),
}

/// Enough of a page to know it again.
pub(super) struct PageFingerprint {
    rows: Vec<Row>,
    /// Noise can turn a row into another that decodes well, and in MR up to K rows with it.
    unnoticed: usize,
}

impl PageFingerprint {
    pub fn of(received: &ReceivedPage) -> Self {
        let summary = |pixels: &[u8]| {
            if pixels.iter().all(|&byte| byte == 0) {
                return Row::White;
            }
            let mut hasher = DefaultHasher::new();
            hasher.write(pixels);
            Row::Inked(hasher.finish())
        };
        let mut rows: Vec<_> = received.page.rows().map(summary).collect();
        for y in received.damage.spans().iter().cloned().flatten() {
            if let Some(row) = rows.get_mut(y as usize) {
                *row = Row::Bad;
            }
        }
        let is_standard = received.page.resolution().y() < Resolution::FINE.y();
        Self { rows, unnoticed: if is_standard { 2 } else { 4 } }
    }

    fn inked(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| matches!(row, Row::Inked(_)))
    }

    pub fn inked_rows(&self) -> usize {
        self.inked().count()
    }

    fn bad_rows(&self) -> usize {
        self.rows.iter().filter(|&&row| row == Row::Bad).count()
    }

    /// The lengths of our stretches of inked rows that the other page lacks.
    fn strangers(&self, other: &Self) -> Vec<usize> {
        let known: HashSet<_> = other.inked().collect();
        self.stretches(|row| matches!(row, Row::Inked(_)) && !known.contains(row))
    }

    fn stretches(&self, is_in: impl Fn(&Row) -> bool) -> Vec<usize> {
        self.rows.split(|row| !is_in(row)).map(<[Row]>::len).collect()
    }

    /// Whether the other page has all our ink, but for what the damage to either explains.
    pub fn is_part_of(&self, other: &Self) -> bool {
        let explained = match self.bad_rows() + other.bad_rows() {
            0 => 0,
            bad => bad + self.unnoticed,
        };
        // However great the damage, a third of the rows must be found, or any page would match.
        let [ours, theirs] = [self, other].map(|page| page.inked().collect::<HashSet<_>>());
        ours.difference(&theirs).count() <= explained.min(ours.len() * 2 / 3)
    }

    /// Whether we have a line of print that the other page lacks, and that no gap in it could hide.
    pub fn has_own_print(&self, other: &Self) -> bool {
        let rows = self.rows.iter().copied().filter(|&row| row != Row::Bad).collect();
        let read = Self { rows, ..*self };
        let hidden = other.longest_gap() + 2 * self.unnoticed;
        read.strangers(other).into_iter().any(|rows| rows > hidden)
    }

    fn longest_gap(&self) -> usize {
        self.stretches(|&row| row == Row::Bad).into_iter().max().unwrap_or(0)
    }

    /// Whether only damage tells two pages apart. Two copies of a form may differ in one line of
    /// print, and a page is better stored twice than lost, so this is strict.
    pub fn is_same(&self, other: &Self) -> bool {
        if self.bad_rows() + other.bad_rows() == 0 {
            return self.rows == other.rows;
        }
        [(self, other), (other, self)].into_iter().all(|(one, two)| {
            let hidden = two.longest_gap() + self.unnoticed;
            one.is_part_of(two) && one.strangers(two).iter().all(|&rows| rows <= hidden)
        })
    }
}
