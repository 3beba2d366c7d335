//! Arithmetic coding with a model that starts out flat and counts the runs as they pass, so that
//! the decoder needs no table.

use std::iter::successors;
use std::ops::Range;

use super::arithmetic::Encoder;
use super::runs::Runs;

/// What a run that was seen weighs, against 1 for each length that might come. Most never do.
const WEIGHT: u64 = 16;

/// The weights as a Fenwick tree: entry `n` sums the lowest set bit of `n` many, up to the `n`th.
#[derive(Clone)]
struct Model(Vec<u64>);

impl Model {
    fn new(alphabet: usize) -> Self {
        Self((0..=alphabet).map(|n| lowest_bit(n) as u64).collect())
    }

    /// The weight of all shorter runs.
    fn below(&self, run: usize) -> u64 {
        successors(Some(run), |&n| (n > 0).then(|| n - lowest_bit(n))).map(|n| self.0[n]).sum()
    }

    fn total(&self) -> u64 {
        self.below(self.0.len() - 1)
    }

    fn share(&self, run: usize) -> Range<u64> {
        self.below(run)..self.below(run + 1)
    }

    fn count(&mut self, run: usize) {
        let mut n = run + 1;
        while let Some(sum) = self.0.get_mut(n) {
            *sum += WEIGHT;
            n += lowest_bit(n);
        }
    }
}

fn lowest_bit(n: usize) -> usize {
    n & n.wrapping_neg()
}

pub fn encode(runs: &Runs) -> Vec<u8> {
    let (mut models, mut code) = (vec![Model::new(runs.alphabet()); 2], Encoder::new());
    for (colour, run) in runs.iter() {
        let model = &mut models[colour];
        code.put(model.share(run), model.total());
        model.count(run);
    }
    code.finish()
}

/// Gives the next run of a colour at each call.
#[cfg(test)]
pub fn decoder(code: &[u8], alphabet: usize) -> impl FnMut(usize) -> usize {
    let mut models = vec![Model::new(alphabet); 2];
    let mut code = super::arithmetic::Decoder::new(code);
    move |colour| {
        let model = &mut models[colour];
        let number = code.peek(model.total());
        let run = (0..alphabet).take_while(|&run| model.below(run + 1) <= number).count();
        code.take(model.share(run), model.total());
        model.count(run);
        run
    }
}
