//! MH and MR with EOLs, where a fault lies between one one-dimensional row and the next.
//!
//! The stream is mended first and then decoded as any other, so what cannot be mended is recovered
//! from as well as ever.

use super::flips::{Flip, History, SPREAD, Verdict};
use super::scanner::{Scanner, Step, Trail};
use crate::codec::decode::decode_mended;
use crate::codec::decode::reader::{self, EOL_ZEROS, Position};
use crate::codec::{DecodeOptions, Decoded};

/// T.4's largest K is 24, and this many rows hold a fault that went unseen at first.
const MOST_ROWS: usize = 24;
/// Longer than any row of print. The search takes the square of a row's length.
const LONGEST_WINDOW: usize = 6000;
/// Rows that the model finds far dearer than their code are noise, though they have the right width.
const MOST_COST_PER_BIT: f32 = 1.5;
const COST_ALLOWANCE: f32 = 100.0;

pub fn mend(mut scanner: Scanner, options: &DecodeOptions) -> Option<Decoded> {
    let mut trail = Trail::new(reader::next_eol(&scanner.data, 0)?.end, Box::default());
    let (mut history, mut turned) = (History::default(), Vec::new());
    let (mut rows, mut odd_rows) = (0, 0);
    while !scanner.effort.is_spent() {
        let before = trail.rows.len();
        let step = scanner.follow(&mut trail, |trail| trail.rows.len() > before + 1000);
        rows += trail.rows.len() - before;
        let (fault, odd_row) = match step {
            None => continue,
            Some(Step::Fault(at)) => (at, None),
            Some(Step::OddRow(next)) => (next, Some(next)),
            _ => break,
        };
        let single = find_flip(&mut scanner, &trail, fault, &history).map(|best| vec![best.flip]);
        if let Some(flips) = single.or_else(|| find_pair(&mut scanner, &trail, &history)) {
            for flip in flips {
                flip.apply(&mut scanner.data);
                history.note(flip);
                turned.extend(flip.bits());
                trail.rewind(trail.index_of(flip.first));
            }
        } else if let Some(next) = odd_row {
            scanner.set_latest(trail.last());
            scanner.step(trail.at);
            scanner.keep(&mut trail, next);
            odd_rows += 1;
            scanner.is_strict = odd_rows < 3 + rows / 200;
        } else if let Some(next) = next_one_dimensional_row(&scanner, trail.at) {
            trail = Trail::new(next, trail.last().into());
        } else {
            break;
        }
    }
    if turned.is_empty() {
        return None;
    }
    turned.sort_unstable();
    decode_mended(&scanner.data, options, &turned).ok()
}

fn next_one_dimensional_row(scanner: &Scanner, at: Position) -> Option<Position> {
    row_starts(scanner, at).find(|&start| scanner.is_one_dimensional(start))
}

fn row_starts<'a>(scanner: &'a Scanner, at: Position) -> impl Iterator<Item = Position> + 'a {
    let next = |&at: &Position| Some(reader::next_eol(&scanner.data, at)?.end);
    std::iter::successors(next(&at), next)
}

fn find_flip(
    scanner: &mut Scanner,
    trail: &Trail,
    fault: Position,
    history: &History,
) -> Option<Verdict> {
    // The error may be in the EOL before the last row that stands on its own, or in the next EOL.
    let starts = (1..=trail.rows.len()).rev().take(MOST_ROWS).map(|index| trail.start_of(index));
    let group = starts.clone().find(|&start| scanner.is_one_dimensional(start)).or(starts.min())?;
    let below: Vec<_> = row_starts(scanner, trail.at).take(MOST_ROWS).collect();
    let end = below.first().map_or(scanner.end(), |&next| next).min(fault + SPREAD + EOL_ZEROS);
    let start = group.saturating_sub(SPREAD).max(trail.start_of(1));
    let window = start.max(end.saturating_sub(LONGEST_WINDOW))..end;
    // A mended row is judged with all that is coded against it, and with two rows more.
    let horizon = below.iter().skip_while(|&&start| !scanner.is_one_dimensional(start)).nth(2);
    let horizon = horizon.map_or(scanner.end(), |&start| start).min(end + 4 * LONGEST_WINDOW);

    let survivors = scanner.survivors(trail, Flip::all(window), horizon);
    let reach = |at: Position| at.min(horizon);
    let furthest = survivors.iter().map(|survivor| reach(survivor.reach.at)).max();
    let furthest = furthest.filter(|&at| at >= fault.min(horizon))?;
    let best = survivors.iter().filter(|survivor| reach(survivor.reach.at) == furthest);
    let flips: Vec<_> = best.map(|survivor| survivor.flip).collect();
    let verdict = *scanner.ranked(trail, &flips, horizon, history).first()?;
    (verdict.cost < verdict.bits as f32 * MOST_COST_PER_BIT + COST_ALLOWANCE).then_some(verdict)
}

/// Two errors in the trail's next row, of which one has forged an EOL. Two are too many to look for
/// in every row, but these would add a row to the page and move all that follows.
fn find_pair(scanner: &mut Scanner, trail: &Trail, history: &History) -> Option<Vec<Flip>> {
    let eol = reader::next_eol(&scanner.data, trail.at).filter(|eol| eol.len() <= 2 * EOL_ZEROS)?;
    let step = |scanner: &mut Scanner, at| {
        scanner.set_latest(trail.last());
        scanner.step(at)
    };
    // With two bits to choose, a row can be made of noise, and a two-dimensional one of anything.
    let follows_a_row = trail.rows.len() > 1;
    let stands_alone = scanner.is_one_dimensional(trail.at) && scanner.is_one_dimensional(eol.end);
    if !follows_a_row
        || !stands_alone
        || scanner.effort.is_low()
        || !matches!(step(scanner, eol.end), Step::Fault(_))
    {
        return None;
    }
    let pairs = (eol.start..eol.end - 1).map(Flip::single).filter_map(|forger| {
        forger.apply(&mut scanner.data);
        let other = match step(scanner, trail.at) {
            Step::Fault(at) => find_flip(scanner, trail, at, history),
            _ => None,
        };
        let other = other.filter(|other| {
            other.flip.apply(&mut scanner.data);
            let joins = matches!(step(scanner, trail.at), Step::Row(next) if next > eol.end);
            other.flip.apply(&mut scanner.data);
            joins
        });
        forger.apply(&mut scanner.data);
        Some((forger, other?))
    });
    let (forger, other) = pairs.min_by(|(_, a), (_, b)| a.total.total_cmp(&b.total))?;
    Some(vec![forger, other.flip])
}
