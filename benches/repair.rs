//! What repair saves of the eight CCITT charts, under each kind of damage.

#[expect(dead_code, reason = "there is no race here")]
mod support;

use std::time::Duration;

use fastrand::Rng;
use faxwright::Page;
use faxwright::codec::{self, Coding, DecodeOptions, EncodeOptions};

/// Each chart is damaged so many times over.
const ROUNDS: u64 = 10;
const ONE_BIT: &[usize] = &[0];
/// What V.17's and V.29's descrambler makes of one wrong bit.
const THREE_BITS: &[usize] = &[0, 18, 23];

type Harm = fn(&mut [u8], &mut Rng);

const KINDS: [(&str, Coding, Harm); 8] = [
    ("one bit in 10,000", Coding::Mh, |data, rng| flip(data, data.len() / 1250, ONE_BIT, rng)),
    ("the same, tripled", Coding::Mh, |data, rng| flip(data, data.len() / 1250, THREE_BITS, rng)),
    ("one bit in 10,000", Coding::Mr, |data, rng| flip(data, data.len() / 1250, ONE_BIT, rng)),
    ("one bit a page", Coding::Mmr, |data, rng| flip(data, 1, ONE_BIT, rng)),
    ("the same, tripled", Coding::Mmr, |data, rng| flip(data, 1, THREE_BITS, rng)),
    ("five bits a page", Coding::Mmr, |data, rng| flip(data, 5, ONE_BIT, rng)),
    ("64 bytes a page", Coding::Mmr, |data, rng| {
        let start = rng.usize(..data.len() - 64);
        rng.fill(&mut data[start..start + 64]);
    }),
    ("one bit in 300", Coding::Mh, |data, rng| flip(data, data.len() * 8 / 300, ONE_BIT, rng)),
];

fn flip(data: &mut [u8], errors: usize, pattern: &[usize], rng: &mut Rng) {
    for _ in 0..errors {
        let first = rng.usize(..(data.len() - 3) * 8);
        for bit in pattern.iter().map(|offset| first + offset) {
            data[bit / 8] ^= 0x80 >> (bit % 8);
        }
    }
}

fn wrong_rows(chart: &Page, data: &[u8], coding: Coding, repair: bool) -> usize {
    let mut options = DecodeOptions::new(coding, chart.width());
    (options.height, options.repair) = (Some(chart.height()), repair);
    codec::decode(data, &options).map_or(chart.height() as usize, |decoded| {
        decoded.page.rows().zip(chart.rows()).filter(|(got, sent)| got != sent).count()
    })
}

fn main() {
    println!(
        "{:<24}{:>11}{:>10}{:>8}{:>13}{:>9}",
        "", "wrong rows", "repaired", "share", "exact pages", "slowest"
    );
    let charts = support::charts();
    for (name, coding, harm) in KINDS {
        let (mut before, mut after, mut exact, mut slowest) = (0, 0, 0, Duration::ZERO);
        for (chart, seed) in charts.iter().cycle().zip(0..ROUNDS * 8) {
            let mut data = codec::encode(chart, &EncodeOptions::new(coding));
            harm(&mut data, &mut Rng::with_seed(seed));
            before += wrong_rows(chart, &data, coding, false);
            let mut wrong = 0;
            slowest = slowest.max(support::time(|| wrong = wrong_rows(chart, &data, coding, true)));
            (after, exact) = (after + wrong, exact + u32::from(wrong == 0));
        }
        let (kind, share) = (format!("{coding}, {name}"), 100.0 * after as f64 / before as f64);
        println!("{kind:<24}{before:>11}{after:>10}{share:>7.1}%{exact:>13}{slowest:>9.0?}");
    }
}
