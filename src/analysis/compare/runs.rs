//! The symbols that the statistical coders work on: the length of each run, with its colour.

use std::ops::Range;

use crate::{Page, codec};

pub struct Runs<'a> {
    page: &'a Page,
    /// For white and for black. A coder with a fixed model is not charged for these.
    pub tables: [Table; 2],
}

impl<'a> Runs<'a> {
    pub fn of(page: &'a Page) -> Self {
        let mut counts = [(); 2].map(|()| vec![0; page.width() as usize + 1]);
        each_run(page).for_each(|(colour, run)| counts[colour][run] += 1);
        Self { page, tables: counts.map(Table::new) }
    }

    /// How many lengths a run can have.
    pub fn alphabet(&self) -> usize {
        self.page.width() as usize + 1
    }

    /// Each run's colour, 0 for white, and length.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        each_run(self.page)
    }
}

fn each_run(page: &Page) -> impl Iterator<Item = (usize, usize)> {
    let runs = page.rows().flat_map(|row| codec::runs(row, page.width()).enumerate());
    runs.map(|(index, run)| (index % 2, run as usize))
}

/// How often each length comes, as a share of the numbers from 0 to the total.
pub struct Table {
    starts: Vec<u64>,
}

impl Table {
    fn new(counts: Vec<u64>) -> Self {
        let ends = counts.into_iter().scan(0, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        Self { starts: [0].into_iter().chain(ends).collect() }
    }

    pub fn total(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    pub fn share(&self, run: usize) -> Range<u64> {
        self.starts[run]..self.starts[run + 1]
    }

    /// The lengths that come at all, and how often.
    pub fn counts(&self) -> impl Iterator<Item = (usize, u64)> {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).enumerate().filter(|&(_, n)| n > 0)
    }

    /// The length whose share holds a number.
    #[cfg(test)]
    pub fn run_at(&self, number: u64) -> usize {
        self.starts.partition_point(|&start| start <= number) - 1
    }
}
