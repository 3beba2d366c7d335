use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::analysis::huffman::{entropy, mean_length};
use crate::{Colour, Resolution};

/// Rows of runs up to a length that differs from page to page. Each starts in either colour.
fn pages() -> impl Strategy<Value = Page> {
    (1..400_u32, 1..60_u32, 0..9_u32, any::<u64>()).prop_map(|(width, height, scale, seed)| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut page = Page::blank(width, height, Resolution::FINE).unwrap();
        for y in 0..height {
            let mut x = random.u32(0..=1 << scale);
            while x < width {
                let end = width.min(x + random.u32(1..=1 << scale));
                (x..end).for_each(|x| page.set_pixel(x, y, Colour::Black));
                x = end + random.u32(1..=2 << scale);
            }
        }
        page
    })
}

/// Runs of a few kinds of byte, some longer than a match or the window.
fn byte_strings() -> impl Strategy<Value = Vec<u8>> {
    let run =
        (prop_oneof![0..3_u8, any::<u8>()], prop_oneof![30 => 1..4_usize, 1 => 1..5000_usize]);
    let runs = prop::collection::vec(run, 0..200);
    runs.prop_map(|runs| runs.into_iter().flat_map(|(byte, length)| vec![byte; length]).collect())
}

/// Draws a page from nothing but its size and a decoder.
fn redrawn(like: &Page, mut next_run: impl FnMut(usize) -> usize) -> Page {
    let mut page = Page::blank(like.width(), like.height(), like.resolution()).unwrap();
    for y in 0..page.height() {
        let (mut x, mut colour) = (0, 0);
        while x < page.width() {
            let end = x + next_run(colour) as u32;
            (x..end).for_each(|x| page.set_pixel(x, y, [Colour::White, Colour::Black][colour]));
            (x, colour) = (end, colour ^ 1);
        }
    }
    page
}

/// A figure for each run, summed over both colours.
fn in_all(runs: &Runs, per_run: fn(&[u64]) -> f64) -> f64 {
    let of_colour = |table: &runs::Table| {
        per_run(&table.counts().map(|(_, count)| count).collect::<Vec<_>>()) * table.total() as f64
    };
    runs.tables.iter().map(of_colour).sum()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_coder_of_runs_decodes_its_own_output(page in pages()) {
        let runs = Runs::of(&page);
        let (tables, alphabet) = (&runs.tables, runs.alphabet());
        let pages = [
            redrawn(&page, shannon_fano::decoder(&shannon_fano::encode(&runs), tables)),
            redrawn(&page, huffman::decoder(&huffman::encode(&runs), tables)),
            redrawn(&page, arithmetic::decoder(&arithmetic::encode(&runs), tables)),
            redrawn(&page, adaptive::decoder(&adaptive::encode(&runs), alphabet)),
            redrawn(&page, ppm::decoder(&ppm::encode(&runs), alphabet)),
        ];
        prop_assert_eq!(pages.map(|decoded| decoded == page), [true; 5]);
    }

    #[test]
    fn every_coder_of_bytes_decodes_its_own_output(bytes in byte_strings()) {
        prop_assert_eq!(&lz77::decode(&lz77::encode(&bytes)), &bytes);
        prop_assert_eq!(&lz78::decode(&lz78::encode(&bytes)), &bytes);
        prop_assert_eq!(&lz78_rl::decode(&lz78_rl::encode(&bytes)), &bytes);
    }

    #[test]
    fn the_fixed_models_keep_to_their_bounds(page in pages()) {
        let (runs, sizes) = (Runs::of(&page), Comparison::of(&page).unwrap());
        let (least, count) = (in_all(&runs, entropy), in_all(&runs, |_| 1.0));
        let bytes = |bits: f64| (bits / 8.0).ceil() as u64;
        let within = |low: f64, high| (low / 8.0) as u64..=bytes(high);
        prop_assert!(within(least + count, least + 2.0 * count).contains(&sizes.shannon_fano));
        prop_assert!(within(least - 1.0, least * 1.001 + 1.0).contains(&sizes.arithmetic));
        prop_assert_eq!(sizes.huffman, bytes(in_all(&runs, mean_length).round()));
    }
}

#[test]
fn lz78_splits_a_string_into_its_shortest_new_phrases() {
    let phrases = lz78::read(&lz78::encode(b"0111111"), 8);
    let phrases: Vec<_> = phrases.iter().map(|phrase| String::from_utf16_lossy(phrase)).collect();
    assert_eq!(phrases, ["0", "1", "11", "111"]);
}

#[test]
fn the_run_length_pass_writes_each_length_in_binary() {
    let shown = |symbol| if symbol == lz78_rl::SPARE { '0' } else { char::from(symbol as u8) };
    assert_eq!(lz78_rl::shorten(b"aaabbacccc").map(shown).collect::<String>(), "aab0ac00");
}

#[test]
fn lz77_reaches_back_4096_bytes_and_no_further() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut growth = |period| {
        let once: Vec<_> = (0..period).map(|_| random.u8(..)).collect();
        lz77::encode(&once.repeat(2)).len() - lz77::encode(&once).len()
    };
    assert!(growth(4096) <= 17 * 28 / 8 + 1);
    assert!(growth(4097) > 4097);
}

#[test]
fn ppm_learns_an_order_that_counts_alone_cannot_see() {
    let mut page = Page::blank(1000, 50, Resolution::FINE).unwrap();
    for (x, y) in (0..1000).flat_map(|x| (0..50).map(move |y| (x, y))) {
        if [1, 4, 5, 9].contains(&(x % 10)) {
            page.set_pixel(x, y, Colour::Black);
        }
    }
    let sizes = Comparison::of(&page).unwrap();
    assert!(sizes.ppm * 20 < sizes.arithmetic, "{sizes:?}");
}
