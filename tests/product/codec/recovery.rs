//! Damage costs only the rows that it touches.

use faxwright::Page;
use faxwright::codec::*;

use super::{EOL, bits, bytes};
use crate::support::blotted_page;

const HEIGHT: u32 = 24;

fn page() -> Page {
    blotted_page(1728, HEIGHT, 7)
}

fn wrong_rows(got: &Page) -> Vec<u32> {
    assert_eq!(got.height(), HEIGHT);
    let sent = page();
    (0..HEIGHT).filter(|&y| got.row(y) != sent.row(y)).collect()
}

/// The stream as text, and where each row's EOL starts.
fn stream(options: &EncodeOptions) -> (String, Vec<usize>) {
    let stream = bits(&encode(&page(), options));
    let eols = stream.match_indices(EOL).map(|(at, _)| at).collect();
    (stream, eols)
}

fn flipped(stream: &str, bit: usize, coding: Coding) -> Decoded {
    let mut data = bytes(stream);
    data[bit / 8] ^= 0x80 >> (bit % 8);
    decode(&data, &DecodeOptions::new(coding, 1728)).unwrap()
}

#[test]
fn no_single_wrong_bit_in_mh_changes_the_height_or_costs_two_rows() {
    for min_row_bits in [0, 400] {
        let mut options = EncodeOptions::new(Coding::Mh);
        options.min_row_bits = min_row_bits;
        let (stream, eols) = stream(&options);
        for bit in 0..eols[HEIGHT as usize + 5] {
            let decoded = flipped(&stream, bit, Coding::Mh);
            assert_eq!(
                decoded.page.height(),
                HEIGHT,
                "bit {bit}, fill {min_row_bits}, {}",
                decoded.damage
            );
            assert!(wrong_rows(&decoded.page).len() <= 1, "bit {bit}");
        }
    }
}

#[test]
fn a_wrong_bit_in_an_eol_costs_nothing_but_is_reported() {
    // Where an MR stream loses an EOL's one, the rest of the row may well read as a whole one.
    for (coding, eol_bits) in [(Coding::Mh, 12), (Coding::Mr, 11)] {
        let (stream, eols) = stream(&EncodeOptions::new(coding));
        for (row, &eol) in eols[..HEIGHT as usize].iter().enumerate().skip(1) {
            for bit in eol..eol + eol_bits {
                let decoded = flipped(&stream, bit, coding);
                assert_eq!(
                    wrong_rows(&decoded.page),
                    [0_u32; 0],
                    "{coding}, row {row}, bit {}",
                    bit - eol
                );
                assert!(!decoded.damage.is_empty(), "{coding}, bit {bit}");
            }
        }
    }
}

#[test]
fn a_bad_row_repeats_the_last_good_one() {
    let (mut stream, eols) = stream(&EncodeOptions::new(Coding::Mh));
    stream.insert_str(eols[9] + EOL.len(), "11011");
    let decoded = decode(&bytes(&stream), &DecodeOptions::new(Coding::Mh, 1728)).unwrap();
    assert_eq!(decoded.damage.to_string(), "row 10");
    assert_eq!(decoded.page.row(9), page().row(8));
    assert_eq!(wrong_rows(&decoded.page), [9]);
}

#[test]
fn a_burst_of_zeros_does_not_split_a_row() {
    let (sound, eols) = stream(&EncodeOptions::new(Coding::Mh));
    for row in 1..HEIGHT as usize {
        let (mut stream, middle) = (sound.clone(), (eols[row] + eols[row + 1]) / 2);
        stream.replace_range(middle..middle + 16, &"0".repeat(16));
        let decoded = decode(&bytes(&stream), &DecodeOptions::new(Coding::Mh, 1728)).unwrap();
        assert_eq!(decoded.damage.to_string(), format!("row {}", row + 1));
    }
}

#[test]
fn rows_swallowed_by_a_long_burst_keep_their_place_if_the_height_is_known() {
    let (mut stream, eols) = stream(&EncodeOptions::new(Coding::Mh));
    let burst = eols[5] + 20..eols[8] + 20;
    stream.replace_range(burst.clone(), &"1".repeat(burst.len()));
    let mut options = DecodeOptions::new(Coding::Mh, 1728);
    options.height = Some(HEIGHT);
    let decoded = decode(&bytes(&stream), &options).unwrap();
    assert_eq!(decoded.damage.to_string(), "rows 6-9");
    assert_eq!(wrong_rows(&decoded.page), [5, 6, 7, 8]);
}

#[test]
fn mr_picks_up_at_the_next_one_dimensional_row() {
    let (mut stream, eols) = stream(&EncodeOptions::new(Coding::Mr));
    stream.insert_str(eols[9] + EOL.len() + 1, "001 000000011111 00110101");
    let decoded = decode(&bytes(&stream), &DecodeOptions::new(Coding::Mr, 1728)).unwrap();
    assert_eq!(decoded.damage.to_string(), "rows 10-12");
    assert_eq!(wrong_rows(&decoded.page), [9, 10, 11]);
}

#[test]
fn mmr_keeps_the_rows_before_a_fault() {
    let mut data = encode(&page(), &EncodeOptions::new(Coding::Mmr));
    let middle = data.len() / 2;
    data[middle..middle + 2].fill(0);
    let decoded = decode(&data, &DecodeOptions::new(Coding::Mmr, 1728)).unwrap();
    let good_rows = decoded.page.height() - 1;
    assert!(good_rows > 5);
    assert_eq!(
        (decoded.ending, decoded.damage.to_string()),
        (Ending::Fault, format!("row {}", good_rows + 1))
    );
    assert!(
        decoded.page.rows().take(good_rows as usize).eq(page().rows().take(good_rows as usize))
    );
}

#[test]
fn a_truncated_stream_gives_the_rows_that_it_has() {
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr] {
        let data = encode(&page(), &EncodeOptions::new(coding));
        let mut options = DecodeOptions::new(coding, 1728);
        options.height = Some(HEIGHT);
        let mut good_before = 0;
        for length in data.len() / 4..data.len() * 3 / 4 {
            let decoded = decode(&data[..length], &options).unwrap();
            let good = HEIGHT - decoded.damage.bad_rows();
            assert!((good_before..HEIGHT).contains(&good), "{coding}, {length} bytes");
            assert!(wrong_rows(&decoded.page).iter().all(|&row| row >= good));
            good_before = good;
        }
        assert!(good_before > HEIGHT / 2);
    }
}
