//! Prediction by partial matching, of order 2, with escape method C and exclusion.
//!
//! A run is coded by what has followed the same two runs before. If it has never followed them, an
//! escape leads to the one run before, then to none, and last to all lengths alike.

use std::collections::HashMap;
use std::ops::Range;

use super::arithmetic::Encoder;
use super::runs::Runs;

/// The colour to come, and the runs before it that count, the latest first.
type Context = (usize, Option<usize>, Option<usize>);

/// The runs that one step may choose from, each with its count. `None` is the escape.
type Choices = [(Option<usize>, u64)];

struct Model {
    alphabet: usize,
    followers: HashMap<Context, Vec<(usize, u64)>>,
    latest: [usize; 2],
    /// The runs that an escape has ruled out.
    excluded: Vec<bool>,
}

impl Model {
    fn new(alphabet: usize) -> Self {
        let excluded = vec![false; alphabet];
        Self { alphabet, followers: HashMap::new(), latest: [0; 2], excluded }
    }

    /// Has `choose` code one step after another until one gives a run, and learns that.
    fn code(&mut self, colour: usize, mut choose: impl FnMut(&Choices) -> Option<usize>) -> usize {
        let [last, before] = self.latest.map(Some);
        let contexts = [(colour, last, before), (colour, last, None), (colour, None, None)];
        let (mut tried, mut ruled_out) = (0, Vec::new());
        let found = contexts.iter().find_map(|context| {
            tried += 1;
            let followers = self.followers.get(context)?.iter();
            let open = followers.filter(|&&(run, _)| !self.excluded[run]);
            let mut choices: Vec<_> = open.map(|&(run, count)| (Some(run), count)).collect();
            choices.push((None, choices.len().max(1) as u64));
            choose(&choices).or_else(|| {
                ruled_out.extend(choices.iter().filter_map(|&(run, _)| run));
                ruled_out.iter().for_each(|&run| self.excluded[run] = true);
                None
            })
        });
        let run = found.unwrap_or_else(|| {
            let new = (0..self.alphabet).filter(|&run| !self.excluded[run]);
            choose(&new.map(|run| (Some(run), 1)).collect::<Vec<_>>()).unwrap_or_default()
        });
        ruled_out.into_iter().for_each(|run| self.excluded[run] = false);
        for &context in &contexts[..tried] {
            let followers = self.followers.entry(context).or_default();
            match followers.iter_mut().find(|(known, _)| *known == run) {
                Some((_, count)) => *count += 1,
                None => followers.push((run, 1)),
            }
        }
        self.latest = [run, self.latest[0]];
        run
    }
}

fn shares(choices: &Choices) -> impl Iterator<Item = (Option<usize>, Range<u64>)> {
    choices.iter().scan(0, |end, &(run, count)| {
        *end += count;
        Some((run, *end - count..*end))
    })
}

fn total(choices: &Choices) -> u64 {
    choices.iter().map(|&(_, count)| count).sum()
}

pub fn encode(runs: &Runs) -> Vec<u8> {
    let (mut model, mut code) = (Model::new(runs.alphabet()), Encoder::new());
    for (colour, run) in runs.iter() {
        model.code(colour, |choices| {
            let (choice, share) = shares(choices).find(|(it, _)| it.is_none_or(|it| it == run))?;
            code.put(share, total(choices));
            choice
        });
    }
    code.finish()
}

/// Gives the next run of a colour at each call.
#[cfg(test)]
pub fn decoder(code: &[u8], alphabet: usize) -> impl FnMut(usize) -> usize {
    let (mut model, mut code) = (Model::new(alphabet), super::arithmetic::Decoder::new(code));
    move |colour| {
        model.code(colour, |choices| {
            let number = code.peek(total(choices));
            let (choice, share) = shares(choices).find(|(_, share)| share.contains(&number))?;
            code.take(share, total(choices));
            choice
        })
    }
}
