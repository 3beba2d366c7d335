//! Making a page of the stretches that can be read, each in its place.

use std::ops::Range;

use super::scanner::{Row, Trail};
use crate::codec::changes::Changes;
use crate::codec::decode::Canvas;
use crate::codec::decode::reader::Position;
use crate::codec::kernel::Portable;
use crate::codec::{Coding, DecodeOptions};

/// The rows of a page that can be read, in pieces between which some are lost.
pub struct Pieces {
    pub earlier: Vec<Trail>,
    pub trail: Trail,
    /// The code of the rows that rest on a guess.
    pub guesses: Vec<Range<Position>>,
}

impl Pieces {
    pub fn rows(&self) -> usize {
        self.earlier.iter().chain([&self.trail]).map(|trail| trail.rows.len() - 1).sum()
    }
}

/// The rows to put before each piece but the first. A known height says how many there are in all;
/// otherwise they are taken to have been as dense as the rest.
fn lost_rows(trails: &[Trail], missing: Option<usize>) -> Vec<usize> {
    let gaps: Vec<_> =
        trails.windows(2).map(|pair| pair[1].start_of(1).saturating_sub(pair[0].at) + 1).collect();
    let lost_bits: usize = gaps.iter().sum();
    let mut left = missing.unwrap_or_else(|| {
        let rows: usize = trails.iter().map(|trail| trail.rows.len() - 1).sum();
        let bits: usize = trails.iter().map(|trail| trail.at - trail.start_of(1)).sum();
        (rows as f64 * lost_bits as f64 / bits.max(lost_bits) as f64) as usize + gaps.len()
    });
    let mut bits_left = lost_bits;
    let share = |&bits: &usize| {
        let rows = (left as u64 * bits as u64 / bits_left as u64) as usize;
        (left, bits_left) = (left - rows, bits_left - bits);
        rows
    };
    gaps.iter().map(share).collect()
}

/// `is_whole` says that the last piece reaches the end of the page.
pub fn paint(pieces: Pieces, options: &DecodeOptions, is_whole: bool) -> Option<Canvas> {
    let (rows, height) = (pieces.rows(), options.height.map(|height| height as usize));
    let Pieces { earlier: mut trails, trail, guesses } = pieces;
    trails.push(trail);
    // Noise can read as more rows than it ruined. The last piece keeps its place from the bottom.
    let height_to_fill = height.filter(|_| is_whole);
    let mut excess = height_to_fill.map_or(0, |height| rows.saturating_sub(height));
    for trail in trails.iter_mut().rev().skip(1) {
        let dropped = excess.min(trail.rows.len() - 1);
        trail.rewind(trail.rows.len() - dropped);
        excess -= dropped;
    }
    let lost = lost_rows(&trails, height_to_fill.map(|height| height.saturating_sub(rows)));

    let (mut canvas, mut row) = (Canvas::new(options).ok()?, Changes::new(options.width));
    for (trail, lost) in trails.iter().zip([0].into_iter().chain(lost)) {
        for _ in 0..lost {
            if !canvas.lacks(0) {
                canvas.break_off().ok()?;
            }
        }
        let mut is_guess = false;
        for (index, Row { start, changes, .. }) in trail.rows.iter().enumerate().skip(1) {
            if canvas.lacks(0) {
                break;
            }
            row.set(changes);
            canvas.paint(Portable, &row).ok()?;
            // A guess is handed down from row to row, as far as the next white one.
            let end = trail.start_of(index + 1);
            is_guess = is_guess && !changes.is_empty() && options.coding != Coding::Mh
                || guesses.iter().any(|guess| guess.start < end && *start < guess.end);
            if is_guess {
                canvas.report_guess();
            }
        }
    }
    if !is_whole && !canvas.lacks(0) {
        canvas.break_off().ok()?;
    }
    Some(canvas)
}
