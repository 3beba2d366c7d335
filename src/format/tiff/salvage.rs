//! The pages of a damaged file: those with a directory, and between them those without.

use super::bilevel::zero_is_black;
use super::chain::{Chain, LEAST_GAP, Listed};
use super::directory::File;
use super::layout::{Layout, Scheme};
use super::resolution::stated_resolution;
use crate::codec::DecodeOptions;
use crate::format::raw::{Neighbour, Rescued};
use crate::format::{FormatError, Remarks};

/// Each takes a search, and the rest are only reported.
const MOST_GAPS_SEARCHED: usize = 64;

pub enum Entry {
    /// The offset of its directory.
    Listed(u64),
    Rescued(Rescued),
}

/// Every page in order. All that is wrong with the file as a whole goes into `remarks`.
pub fn pages(file: &File, repair: bool, remarks: &mut Remarks) -> Result<Vec<Entry>, FormatError> {
    let mut chain = Chain::follow(file, remarks)?;
    let is_sound = chain.breaks.is_empty() && chain.pages.iter().all(|page| page.data.is_some());
    let gaps = if is_sound { Vec::new() } else { chain.gaps(file) };
    let (mut entries, mut next) = (Vec::new(), 0);
    let listed = |range: std::ops::Range<usize>| {
        chain.pages[range].iter().map(|page| Entry::Listed(page.directory))
    };
    let mut losses = Vec::new();
    for (index, gap) in gaps.into_iter().enumerate() {
        let is_before = |page: &&Listed| page.data.is_some_and(|at| at < gap.start);
        let rest = chain.pages[next..].iter();
        let upto = rest.take_while(|page| page.data.is_none() || is_before(page));
        let before = upto.enumerate().filter(|(_, page)| page.data.is_some()).last();
        let count = before.map_or(0, |(last, _)| last + 1);
        entries.extend(listed(next..next + count));
        next += count;

        let found = match index < MOST_GAPS_SEARCHED {
            true => {
                let nearest = chain.pages.get(next.saturating_sub(1));
                let like = nearest.and_then(|page| neighbour(file, page.directory));
                Rescued::search(&file.source, gap.clone(), like, repair)
            }
            false => Vec::new(),
        };
        let unread = gap.end - gap.start - found.iter().map(Rescued::bytes).sum::<u64>();
        for page in found {
            chain.budget.admit(page.width(), page.height(), 1)?;
            entries.push(Entry::Rescued(page));
            losses.push(format!("page {} was rescued without its tags", entries.len()));
            // It stands for a page whose directory has lost track of its data.
            next += usize::from(chain.pages.get(next).is_some_and(|page| page.data.is_none()));
        }
        if unread >= LEAST_GAP && !(chain.breaks.is_empty() && losses.is_empty()) {
            losses.push(match entries.len() {
                0 => format!("{unread} bytes before page 1 cannot be read"),
                page => format!("{unread} bytes after page {page} cannot be read"),
            });
        }
    }
    entries.extend(listed(next..chain.pages.len()));
    if entries.is_empty() {
        let cause = "the TIFF file is cut short or damaged: no page can be found";
        return Err(FormatError::Malformed(cause));
    }
    let damaged = "the file is cut short or damaged";
    if !losses.is_empty() {
        const SHOWN: usize = 12;
        let more = losses.len().checked_sub(SHOWN + 1).map(|more| format!("and {} more", more + 1));
        let shown: Vec<_> = losses.into_iter().take(SHOWN).chain(more).collect();
        remarks.losses.push(format!("{damaged}: {}", shown.join("; ")));
    } else if let Some(&page) = chain.breaks.first() {
        remarks.losses.push(match page {
            0 => format!("{damaged} before page 1"),
            _ => format!("{damaged} after page {page}"),
        });
    }
    Ok(entries)
}

fn neighbour(file: &File, offset: u64) -> Option<Neighbour> {
    let directory = file.directory(offset).ok()??;
    let layout = Layout::of(&directory).ok()?;
    let Scheme::Fax { coding, eols, alignment } = layout.scheme else { return None };
    let options = DecodeOptions {
        eols,
        alignment,
        bit_order: layout.bit_order,
        height: layout.height.filter(|_| layout.is_one_piece()),
        ..DecodeOptions::new(coding, layout.width)
    };
    let (resolution, is_negative) = (stated_resolution(&directory), zero_is_black(&directory));
    Some(Neighbour { options, resolution, is_negative })
}
