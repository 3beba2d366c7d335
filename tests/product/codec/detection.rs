//! Raw streams with nothing said about them.

use faxwright::codec::*;
use faxwright::{Page, Resolution};

use crate::support::blotted_page;

#[test]
fn finds_the_coding_bit_order_and_width() {
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr] {
        for bit_order in [BitOrder::MsbFirst, BitOrder::LsbFirst] {
            for width in [153, 1728, 2001, 2432] {
                let page = blotted_page(width, 400, width.into());
                let mut options = EncodeOptions::new(coding);
                options.bit_order = bit_order;
                let stream = encode(&page, &options);
                let found = detect(&stream, &Hints::default()).unwrap();
                assert_eq!(decode(&stream, &found.options).unwrap().page, page, "{options:?}");
                assert_eq!(found.doubts, [], "{options:?}, {width}");
            }
        }
    }
}

#[test]
fn finds_rows_that_are_aligned_or_have_no_eols() {
    let page = blotted_page(1728, 100, 3);
    for (coding, alignment) in [
        (Coding::Mmr, Alignment::Byte),
        (Coding::Mh, Alignment::Byte),
        (Coding::Mh, Alignment::None),
    ] {
        let mut options = EncodeOptions::new(coding);
        (options.alignment, options.eols) = (alignment, Eols::Absent);
        let stream = encode(&page, &options);
        let found = detect(&stream, &Hints::default()).unwrap();
        assert_eq!(decode(&stream, &found.options).unwrap().page, page, "{options:?}");
    }
}

#[test]
fn doubts_a_width_that_the_stream_never_states() {
    let stream = encode(
        &Page::blank(2048, 100, Resolution::FINE).unwrap(),
        &EncodeOptions::new(Coding::Mmr),
    );
    let found = detect(&stream, &Hints::default()).unwrap();
    assert_eq!(found.options.width, 1728);
    assert!(found.doubts.contains(&Doubt::Width));
}

#[test]
fn sees_past_a_ruined_start() {
    let mut stream = encode(&blotted_page(1728, 2000, 5), &EncodeOptions::new(Coding::Mh));
    fastrand::Rng::with_seed(1).fill(&mut stream[..17_000]);
    let found = detect(&stream, &Hints::default()).unwrap().options;
    assert_eq!((found.coding, found.width), (Coding::Mh, 1728));
}

#[test]
fn sees_past_a_first_page_that_has_no_rows() {
    let stream = encode(&blotted_page(1728, 2000, 5), &EncodeOptions::new(Coding::Mh));
    let mut ruined = stream.clone();
    let before_the_end_mark = ruined.len() - 9;
    ruined.splice(2..before_the_end_mark, [0x55; 3000]);
    let file = [ruined, stream].concat();
    let found = detect(&file, &Hints::default()).unwrap().options;
    assert_eq!((found.coding, found.width), (Coding::Mh, 1728));
    assert_eq!(decode(&file, &found), Err(DecodeError::NoRows));
}

#[test]
fn refuses_random_bytes_and_endless_ones_or_zeros() {
    let mut random = fastrand::Rng::with_seed(2);
    for length in [0, 1, 4, 16, 40, 100, 1000, 20_000].repeat(25) {
        let mut junk = vec![0; length];
        random.fill(&mut junk);
        assert_eq!(detect(&junk, &Hints::default()), Err(DetectError::NotFax), "{length} bytes");
    }
    for byte in [0x00, 0xFF] {
        assert_eq!(detect(&[byte; 300], &Hints::default()), Err(DetectError::NotFax));
    }
}

#[test]
fn finds_the_width_of_mmr_whose_ink_reaches_the_edge() {
    for seed in 0..20 {
        let mut pixels = vec![0; 16 * 128];
        fastrand::Rng::with_seed(seed).fill(&mut pixels);
        let page = Page::from_packed(128, 128, Resolution::FINE, pixels).unwrap();
        let stream = encode(&page, &EncodeOptions::new(Coding::Mmr));
        assert_eq!(detect(&stream, &Hints::default()).map(|found| found.options.width), Ok(128));
    }
}

#[test]
fn a_few_bytes_that_end_like_a_page_do_not_make_a_file_a_fax() {
    let file = [&[0xC0, 0x04, 0x00, 0x40][..], &[0x02; 200]].concat();
    assert_eq!(detect(&file[..4], &Hints::default()).unwrap().options.coding, Coding::Mmr);
    assert_eq!(detect(&file, &Hints::default()), Err(DetectError::NotFax));
}
