//! Streams that are cut, garbled or made to do harm.

use faxwright::PageError;

use super::*;

#[track_caller]
fn assert_sound_rows_match(decoded: &Decoded, page: &Page) {
    for y in 0..decoded.page.height() {
        if !decoded.damage.spans().iter().any(|span| span.contains(&y)) {
            assert_eq!(decoded.page.row(y), page.row(y), "row {y} is not among {}", decoded.damage);
        }
    }
}

#[test]
fn a_stream_cut_anywhere_gives_only_true_rows_and_names_the_rest() {
    let page = blotted_page(300, 300, 5);
    let stream = encode(&page);
    let mut most_good_rows = 0;
    for length in 0..stream.len() {
        for padding in [0, 40] {
            let Ok(decoded) = decode(&[&stream[..length], &vec![0; padding]].concat()) else {
                assert!(length < 40, "no page from {length} bytes");
                continue;
            };
            assert_eq!((decoded.ending, decoded.page.height()), (Ending::EndOfData, 300));
            assert!(!decoded.damage.is_empty());
            assert_sound_rows_match(&decoded, &page);
            most_good_rows = most_good_rows.max(300 - decoded.damage.bad_rows());
        }
    }
    assert!(most_good_rows > 280, "{most_good_rows}");
}

#[test]
fn a_cut_stream_of_unknown_height_ends_with_one_bad_row() {
    let stream = bytes(vectors::LATE_HEIGHT);
    let decoded = decode(&stream[..stream.len() * 2 / 3]).unwrap();
    assert!((5..20).contains(&decoded.page.height()), "{decoded:?}");
    assert_eq!((decoded.damage.bad_rows(), decoded.ending), (1, Ending::EndOfData));
    assert_sound_rows_match(&decoded, &pattern());
}

#[test]
fn an_abort_keeps_the_rows_before_it() {
    let page = blotted_page(1728, 400, 6);
    let stream = encode(&page);
    let decoded = decode(&[&stream[..stream.len() / 2], &[0xFF, 0x04]].concat()).unwrap();
    assert_eq!(decoded.ending, Ending::Fault);
    assert!((150..250).contains(&decoded.damage.bad_rows()), "{}", decoded.damage);
    assert_sound_rows_match(&decoded, &page);
}

#[test]
fn a_changed_byte_is_noticed() {
    let page = blotted_page(1728, 600, 7);
    let stream = encode(&page);
    for at in (20..stream.len() * 3 / 4).step_by(41) {
        let mut garbled = stream.clone();
        garbled[at] ^= 0x10;
        if let Ok(decoded) = decode(&garbled) {
            assert!(decoded.page == page || !decoded.damage.is_empty(), "byte {at}");
        }
    }
}

#[test]
fn reading_goes_on_after_a_garbled_stripe_that_ends_with_a_reset() {
    let mut stream = bytes(vectors::RESETS);
    stream.splice(22..22, [0x5A; 60]);
    let decoded = decode(&stream).unwrap();
    assert_eq!(decoded.damage.to_string(), "rows 1-8");
    assert_sound_rows_match(&decoded, &pattern());
}

#[test]
fn says_why_a_header_is_refused() {
    let refusal = |stream: &[u8]| decode(stream).unwrap_err().to_string();
    assert!(refusal(&bytes(vectors::PROGRESSIVE)).contains("progressive"));
    assert!(refusal(&header(8, 8, 8, 0)[..19]).contains("cut short"));
    assert!(refusal(&header(8, 8, 0, 0)).contains("malformed"));
    assert_eq!(decode(&header(8, 8, 8, 0)), Err(DecodeError::NoRows));
}

#[test]
fn the_page_limits_hold() {
    for (width, height, options) in [(65_536, 1, 0), (1728, u32::MAX, 0), (1728, u32::MAX, 0x20)] {
        let stream = [header(width, height, u32::MAX, options), vec![0xFF, 0x02]].concat();
        assert_eq!(decode(&stream), Err(PageError::TooLarge { width, height }.into()));
    }
}

#[test]
fn a_tiny_stream_of_a_huge_fine_pattern_is_given_up() {
    // Once this pattern has been learnt, the zeros that a decoder supplies continue it for ever.
    let stream = encode(&drawn(65_535, 3, |x, y| (x + y) % 2 == 0));
    let huge = [&header(65_535, 16_384, 16_384, stream[19]), &stream[20..]].concat();
    let decoded = decode(&huge).unwrap();
    assert_eq!(decoded.ending, Ending::Fault);
    assert!((15_000..16_000).contains(&decoded.damage.bad_rows()), "{}", decoded.damage);
}

#[test]
fn nonsense_never_panics() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..5000 {
        let options = random.u8(..) & 0x68;
        let mut stream = header(random.u32(1..300), random.u32(..40), random.u32(1..20), options);
        for _ in 0..random.u32(..12) {
            match random.u8(..4) {
                0 => {
                    stream.extend([0xFF, random.u8(..8), 0, 0, 0, random.u8(..9), random.u8(..), 0])
                }
                1 => stream.extend([0xFF, random.u8(2..4)]),
                _ => stream.extend((0..random.u8(..20)).map(|_| random.u8(..))),
            }
        }
        if let Ok(decoded) = decode(&stream) {
            assert!(decoded.consumed <= stream.len());
            assert!(
                decoded.ending == Ending::Height || !decoded.damage.is_empty(),
                "{stream:02X?}"
            );
        }
    }
}
