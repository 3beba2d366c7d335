//! MMR, and any other stream without EOLs, where a fault may show only long after its cause.

use super::flips::{Flip, History, Reach, SPREAD};
use super::pieces::{Pieces, paint};
use super::restart;
use super::scanner::{Scanner, Step, Trail};
use crate::codec::decode::reader::{self, EOL_ZEROS, Position};
use crate::codec::{DecodeOptions, Decoded, Ending};
use crate::limits;

/// How far before a fault its cause is looked for, in bits: further only if need be.
const WINDOWS: [usize; 3] = [1500, 6000, 24_000];
/// Where rows are so long that a window takes this much, a fault shows soon, and none is wider.
const STEPS_TO_WIDEN: usize = 6_000_000;
/// An error is followed through so many zeros after the fault, and must get through the fewer.
const HORIZON: u32 = 1000;
const PROOF: u32 = 150;
/// So many of the likeliest errors are followed to the end of the page.
const FINALISTS: usize = 12;
/// An odd row that the stream outlives by so many bits is the encoder's own doing.
const OUTLIVED: usize = 8000;

pub fn mend(
    mut scanner: Scanner,
    options: &DecodeOptions,
    plain: Option<&Decoded>,
) -> Option<Decoded> {
    let page_bytes = end_of_page(&scanner.data, plain.map_or(0, |plain| plain.end));
    scanner.data.truncate(page_bytes);
    let trail = Trail::new(0, Box::default());
    let mut pieces = Pieces { earlier: Vec::new(), trail, guesses: Vec::new() };
    let (mut history, mut odd_rows) = (History::default(), 0);
    let most_rows = limits::max_height(options.width) as usize;
    let is_whole = loop {
        let room = most_rows.checked_sub(pieces.rows() + 1 - pieces.trail.rows.len())?;
        let fault = match scanner.follow(&mut pieces.trail, |trail| trail.rows.len() > room)? {
            Step::Fault(at) | Step::OddRow(at) => at,
            _ => break true,
        };
        let Pieces { earlier, trail, guesses } = &mut pieces;
        let height = options.height.filter(|_| earlier.is_empty());
        if let Some(flip) = find_flip(&mut scanner, trail, fault, height, &history) {
            flip.apply(&mut scanner.data);
            history.note(flip);
            guesses.push(flip.first..trail.at.max(flip.last()) + 1);
            trail.rewind(trail.index_of(flip.first));
        } else if outlives_odd_row(&mut scanner, trail) {
            odd_rows += 1;
            scanner.is_strict &= odd_rows < 3;
        } else if let Some(next) = scanner.restart(&trail.rows, fault) {
            guesses.push(next.start_of(1)..next.start_of(1) + 1);
            earlier.push(std::mem::replace(trail, next));
        } else {
            break false;
        }
    };
    let fits = is_whole && options.height == Some(pieces.rows() as u32);
    // A page that was read to its stated height is given up only for one that is right in all.
    let seemed_sound = plain.is_some_and(|plain| plain.damage.is_empty());
    if pieces.guesses.is_empty() || seemed_sound && !fits && pieces.earlier.is_empty() {
        return None;
    }
    // Some way through a few rows can be found in any bytes.
    let is_proven =
        |trail: &Trail| trail.at > scanner.after_zeros(trail.start_of(1), restart::PROOF);
    let is_one_piece = is_whole && pieces.earlier.is_empty();
    if !is_one_piece && !pieces.earlier.iter().chain([&pieces.trail]).any(is_proven) {
        return None;
    }
    let ending = match reader::eol_at(&scanner.data, pieces.trail.at) {
        _ if !is_whole => Ending::Fault,
        _ if fits => Ending::Height,
        Some(_) => Ending::EndMark,
        None => Ending::EndOfData,
    };
    let end = if is_whole { scanner.end() } else { pieces.trail.at };
    let (page, damage) = paint(pieces, options, is_whole)?.finish().ok()?;
    Some(Decoded { page, damage, ending, consumed: end.div_ceil(8), end, longest_loss: 0 })
}

/// The bytes up to the end of the first EOFB that plain decoding did not get past.
fn end_of_page(data: &[u8], stopped_at: Position) -> usize {
    const EOL_BITS: usize = EOL_ZEROS + 1;
    let first = reader::next_eol(data, stopped_at.saturating_sub(2 * EOL_BITS + 8));
    let ends = std::iter::successors(first, |eol| reader::next_eol(data, eol.end));
    let mut ends = ends.map(|eol| eol.end);
    let eofb = ends.find(|&end| reader::eol_at(data, end) == Some(end + EOL_BITS));
    eofb.map_or(data.len(), |end| (end + EOL_BITS).div_ceil(8))
}

fn find_flip(
    scanner: &mut Scanner,
    trail: &Trail,
    fault: Position,
    height: Option<u32>,
    history: &History,
) -> Option<Flip> {
    let (proof, horizon) = (scanner.after_zeros(fault, PROOF), scanner.after_zeros(fault, HORIZON));
    // Reaching the end is best, and at the right height best of all.
    let merit = |reach: Reach| match reach.is_end {
        true => {
            Position::MAX - usize::from(height.is_some_and(|rows| rows as usize + 1 != reach.rows))
        }
        false => reach.at,
    };
    let (mut end, mut best) = (fault + SPREAD, None);
    let mut survivors = Vec::new();
    let spent_before = scanner.effort.spent();
    for window in WINDOWS {
        if scanner.effort.is_low() || scanner.effort.spent() - spent_before > STEPS_TO_WIDEN {
            break;
        }
        let start = fault.saturating_sub(window).max(trail.start_of(1));
        let found = scanner.survivors(trail, Flip::all(start..end), horizon);
        end = start;
        let known = survivors.len();
        survivors.extend(found.into_iter().filter(|s| s.reach.is_end || s.reach.at > proof));
        let reach = |reach: Reach| if reach.is_end { horizon } else { reach.at.min(horizon) };
        let Some(furthest) = survivors[known..].iter().map(|s| reach(s.reach)).max() else {
            continue;
        };
        let furthest = survivors.iter().map(|s| reach(s.reach)).fold(furthest, Position::max);
        let flips: Vec<_> =
            survivors.iter().filter(|s| reach(s.reach) == furthest).map(|s| s.flip).collect();
        let mut winner: Option<(Flip, Position)> = None;
        for verdict in scanner.ranked(trail, &flips, horizon, history).into_iter().take(FINALISTS) {
            let merit = merit(scanner.try_flip(trail, verdict.flip, Position::MAX, |_| {}));
            let is_better = |&(_, other): &(Flip, Position)| {
                merit == Position::MAX || merit > other.saturating_add(WINDOWS[0])
            };
            if winner.as_ref().is_none_or(is_better) {
                winner = Some((verdict.flip, merit));
            }
            if merit == Position::MAX {
                break;
            }
        }
        let Some((flip, merit)) = winner else { break };
        best = Some(flip);
        if merit == Position::MAX || merit != Position::MAX - 1 && merit > horizon {
            break;
        }
    }
    best
}

/// Takes the trail's next row as it is, if it is odd and yet the stream goes on.
fn outlives_odd_row(scanner: &mut Scanner, trail: &mut Trail) -> bool {
    let (index, start) = (trail.rows.len(), trail.at);
    let was_strict = std::mem::replace(&mut scanner.is_strict, false);
    let stop = scanner.follow(trail, |trail| trail.at > start + OUTLIVED);
    scanner.is_strict = was_strict;
    let goes_on = trail.rows.len() > index && matches!(stop, None | Some(Step::End));
    trail.rewind(index + usize::from(goes_on));
    goes_on
}
