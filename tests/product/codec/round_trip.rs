//! What is written, and that it is read back.

use std::num::NonZeroU8;

use faxwright::codec::*;
use faxwright::{Page, Resolution};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{EOL, bits, bytes};
use crate::support::{blotted_page, hayro, page_of_runs};

#[test]
fn codes_the_worked_example() {
    let page = page_of_runs(&[[200, 10, 10, 84, 884]]);
    let row = "010111 10011 0000100 00111 0000001111 00001101000 011010010 01010101";
    let expected = bytes(&format!("{EOL} {row} {}", EOL.repeat(6)));
    assert_eq!(encode(&page, &EncodeOptions::new(Coding::Mh)), expected);
}

#[test]
fn one_row_in_k_stands_alone() {
    let tags = |resolution, k| {
        let mut options = EncodeOptions::new(Coding::Mr);
        options.k = NonZeroU8::new(k);
        let stream = bits(&encode(&Page::blank(1728, 6, resolution).unwrap(), &options));
        stream.split(EOL).skip(1).map(|row| &row[..1]).collect::<String>()
    };
    assert_eq!(tags(Resolution::STANDARD, 0), "101010111111");
    assert_eq!(tags(Resolution::FINE, 0), "100010111111");
    assert_eq!(tags(Resolution::FINE, 3), "100100111111");
}

#[test]
fn fill_makes_every_row_last_the_minimum_scan_time() {
    for coding in [Coding::Mh, Coding::Mr] {
        let mut options = EncodeOptions::new(coding);
        options.min_row_bits = 192;
        let stream = bits(&encode(&Page::blank(1728, 5, Resolution::FINE).unwrap(), &options));
        let eols: Vec<_> = stream.match_indices(EOL).map(|(at, _)| at).take(6).collect();
        assert_eq!(eols, [0, 192, 384, 576, 768, 960]);
    }
}

#[test]
fn aligned_eols_end_on_byte_boundaries() {
    let mut options = EncodeOptions::new(Coding::Mh);
    (options.alignment, options.end_mark) = (Alignment::Byte, EndMark::Absent);
    let stream = bits(&encode(&blotted_page(1728, 50, 1), &options));
    assert_eq!(stream.match_indices(EOL).filter(|(at, _)| (at + 12) % 8 == 0).count(), 50);
}

#[test]
fn the_widest_rows_survive_whether_empty_or_chequered() {
    let chequered = vec![1; 65_535];
    let page = page_of_runs(&[&[65_535][..], &chequered, &[0, 65_535], &chequered, &[65_534, 1]]);
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr] {
        let stream = encode(&page, &EncodeOptions::new(coding));
        assert_eq!(decode(&stream, &DecodeOptions::new(coding, 65_535)).unwrap().page, page);
    }
}

#[test]
fn pages_that_follow_one_another_are_read_in_turn() {
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr] {
        let pages: Vec<_> = (0..16).map(|seed| blotted_page(300, 20, seed)).collect();
        let stream: Vec<u8> =
            pages.iter().flat_map(|page| encode(page, &EncodeOptions::new(coding))).collect();
        let mut rest = &stream[..];
        for page in &pages {
            let decoded = decode(rest, &DecodeOptions::new(coding, 300)).unwrap();
            assert_eq!((&decoded.page, decoded.ending), (page, Ending::EndMark), "{coding}");
            assert!(decoded.damage.is_empty());
            rest = &rest[decoded.consumed..];
        }
        assert!(rest.is_empty());
    }
}

fn pages() -> impl Strategy<Value = Page> {
    let width = prop_oneof![1..70_u32, 1..3000_u32, 5000..6000_u32];
    (width, 1..12_u32, 0..9_u32, any::<u64>()).prop_map(|(width, height, coarseness, seed)| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut edges: Vec<u32> = Vec::new();
        let rows = (0..height).map(|_| {
            // Most changes stay near those above, as in print; some go, and some are new.
            edges.retain(|_| random.u8(..10) > 0);
            edges.iter_mut().for_each(|x| *x = (*x + random.u32(..9)).saturating_sub(4).min(width));
            edges.extend((0..random.u32(..=width >> coarseness)).map(|_| random.u32(..=width)));
            edges.sort_unstable();
            let starts = [0].into_iter().chain(edges.iter().copied());
            starts.zip(edges.iter().chain([&width])).map(|(start, end)| end - start).collect()
        });
        page_of_runs(&rows.collect::<Vec<Vec<u32>>>())
    })
}

fn layouts() -> impl Strategy<Value = EncodeOptions> {
    use proptest::sample::select;
    (
        select(&[Coding::Mh, Coding::Mr, Coding::Mmr]),
        select(&[BitOrder::MsbFirst, BitOrder::LsbFirst]),
        select(&[Alignment::None, Alignment::Byte, Alignment::Word]),
        select(&[Eols::Present, Eols::Present, Eols::Absent]),
        select(&[EndMark::Present, EndMark::Absent]),
        select(&[0, 0, 100, 576]),
        0..6_u8,
    )
        .prop_map(|(coding, bit_order, alignment, eols, end_mark, min_row_bits, k)| {
            let mut options = EncodeOptions::new(coding);
            (options.bit_order, options.alignment, options.eols) = (bit_order, alignment, eols);
            (options.end_mark, options.min_row_bits, options.k) =
                (end_mark, min_row_bits, NonZeroU8::new(k));
            options
        })
}

fn reading(layout: &EncodeOptions, width: u32) -> DecodeOptions {
    let mut options = DecodeOptions::new(layout.coding, width);
    (options.bit_order, options.alignment, options.eols) =
        (layout.bit_order, layout.alignment, layout.eols);
    options
}

fn in_pieces(stream: &[u8], options: &DecodeOptions, cut: usize) -> Result<Decoded, DecodeError> {
    let mut decoder = Decoder::new(options)?;
    decoder.push(&stream[..cut])?;
    stream[cut..].chunks(1 + cut % 7).try_for_each(|piece| decoder.push(piece))?;
    decoder.finish()
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_page_survives_any_layout(page in pages(), layout in layouts(), height_is_known: bool) {
        let mut options = reading(&layout, page.width());
        options.height = height_is_known.then_some(page.height());
        let decoded = decode(&encode(&page, &layout), &options).unwrap();
        prop_assert_eq!(decoded.damage, Damage::default());
        prop_assert_eq!(decoded.page, page);
    }

    #[test]
    fn hayro_reads_what_we_write(page in pages(), coding in proptest::sample::select(&[Coding::Mh, Coding::Mr, Coding::Mmr])) {
        let stream = encode(&page, &EncodeOptions::new(coding));
        prop_assert_eq!(hayro::decode(&stream, coding, page.width(), page.height()).unwrap(), page.data());
    }

    #[test]
    fn the_cuts_never_change_the_result(layout in layouts(), width in 1..200_u32, faults in 0..5, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut stream = encode(&blotted_page(width, 8, seed), &layout);
        for _ in 0..faults {
            let at = random.usize(..stream.len());
            stream[at] = random.choice([0, stream[at] ^ 1 << (seed % 8), !stream[at]]).unwrap();
        }
        let options = reading(&layout, width);
        let whole = in_pieces(&stream, &options, stream.len());
        for cut in 0..stream.len().min(150) {
            prop_assert_eq!(&in_pieces(&stream, &options, cut), &whole, "cut at {}", cut);
        }
    }
}
