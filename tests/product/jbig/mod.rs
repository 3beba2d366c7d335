//! JBIG through the codec's API.

mod damage;
mod vectors;

use faxwright::codec::{self, Coding, DecodeError, DecodeOptions, Decoded, EncodeOptions, Ending};
use faxwright::{Colour, Page, Resolution};

use crate::support::blotted_page;
use vectors::{bytes, pattern};

fn encode(page: &Page) -> Vec<u8> {
    codec::encode(page, &EncodeOptions::new(Coding::Jbig))
}

fn decode(stream: &[u8]) -> Result<Decoded, DecodeError> {
    codec::decode(stream, &DecodeOptions::new(Coding::Jbig, 1728))
}

#[track_caller]
fn assert_gives(stream: &[u8], page: &Page, length: usize) {
    let decoded = decode(stream).unwrap();
    assert_eq!(&decoded.page, page);
    assert!(decoded.damage.is_empty(), "{page:?}: {}", decoded.damage);
    assert_eq!((decoded.ending, decoded.consumed), (Ending::Height, length));
}

#[track_caller]
fn round_trip(page: &Page) -> Vec<u8> {
    let stream = encode(page);
    assert_gives(&stream, page, stream.len());
    stream
}

fn drawn(width: u32, height: u32, mut is_black: impl FnMut(u32, u32) -> bool) -> Page {
    let mut page = Page::blank(width, height, Resolution::FINE).unwrap();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        page.set_pixel(x, y, if is_black(x, y) { Colour::Black } else { Colour::White });
    }
    page
}

/// A header with one layer and one plane.
fn header(width: u32, height: u32, stripe_height: u32, options: u8) -> Vec<u8> {
    [0x100, width, height, stripe_height, options.into()].map(u32::to_be_bytes).concat()
}

#[test]
fn writes_the_same_bytes_as_jbigkit() {
    assert_eq!(encode(&pattern()), bytes(vectors::PLAIN));
}

#[test]
fn reads_each_option_and_stops_before_padding_or_the_next_page() {
    use vectors::*;
    for stream in [PLAIN, TWO_ROWS_AND_COMMENT, NO_PREDICTION, LATE_HEIGHT, RESETS].map(bytes) {
        for after in [&[][..], &[0; 200], &stream] {
            assert_gives(&[&stream, after].concat(), &pattern(), stream.len());
        }
    }
}

#[test]
fn takes_a_first_height_of_zero_as_unknown() {
    let mut stream = bytes(vectors::LATE_HEIGHT);
    stream[8..12].fill(0);
    assert_gives(&stream, &pattern(), stream.len());
}

#[test]
fn a_new_height_may_cut_off_rows_that_were_coded() {
    let page = blotted_page(800, 100, 1);
    let mut stream = encode(&page);
    stream[19] |= 0x20;
    stream.extend([0xFF, 0x05, 0, 0, 0, 30, 0xFF, 0x02]);
    let top = Page::from_packed(800, 30, Resolution::FINE, page.data()[..3000].to_vec()).unwrap();
    assert_gives(&stream, &top, stream.len());
}

#[test]
fn every_width_and_density_comes_back() {
    let mut random = fastrand::Rng::with_seed(1);
    for width in 1..=200 {
        for black_in_1000 in [0, 3, 100, 500, 997, 1000] {
            let height = random.u32(1..30);
            round_trip(&drawn(width, height, |_, _| random.u32(..1000) < black_in_1000));
        }
    }
}

#[test]
fn pages_of_several_stripes_come_back_either_way_round() {
    for (width, height) in [(1728, 127), (1728, 128), (2048, 129), (333, 700), (65_535, 3)] {
        let mut page = blotted_page(width, height, 2);
        round_trip(&page);
        page.invert();
        round_trip(&page);
    }
}

#[test]
fn a_halftone_is_coded_against_its_period() {
    let mut random = fastrand::Rng::with_seed(3);
    for period in 5..=16 {
        let cells: Vec<_> = (0..300).map(|_| random.u32(..)).collect();
        // Solid bands cross the halftone, so that runs meet the moved pixel.
        let page = drawn(900, 300, |x, y| match (x + y) / 150 {
            2 => false,
            4 => true,
            _ => cells[y as usize] >> (x % period) & 1 == 1,
        });
        let stream = round_trip(&page);
        assert_eq!(stream[20..28], [0xFF, 0x06, 0, 0, 0, 0, period as u8, 0]);
        assert_eq!(stream[16], period as u8, "the header allows the move");
    }
}

#[test]
fn a_code_that_a_repeating_pattern_ends_in_many_zeros_is_not_taken_for_damage() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..3000 {
        let (period, width) = (random.u32(2..9), random.u32(1..600));
        let cells = [(); 4].map(|()| random.u32(..));
        round_trip(&drawn(width, 4, |x, y| cells[y as usize] >> (x % period) & 1 == 1));
    }
}

#[test]
fn is_told_from_the_other_codings() {
    let page = blotted_page(1728, 60, 4);
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig] {
        let stream = codec::encode(&page, &EncodeOptions::new(coding));
        assert_eq!(codec::detect(&stream, &Default::default()).unwrap().options.coding, coding);
    }
}
