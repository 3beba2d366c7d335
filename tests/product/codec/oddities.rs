//! Streams that bend the standard, as other software writes them. Rows here are 8 pixels wide.

use faxwright::PageError;
use faxwright::codec::*;

use super::{EOL, bytes};

/// 2 white, 3 black, 3 white.
const ROW: &str = "0111 10 1000";
const PIXELS: u8 = 0b0011_1000;

fn read(coding: Coding, height: Option<u32>, bits: &str) -> (Vec<u8>, String) {
    let mut options = DecodeOptions::new(coding, 8);
    options.height = height;
    let decoded = decode(&bytes(bits), &options).unwrap();
    (decoded.page.into_data(), decoded.damage.to_string())
}

fn sound(rows: &[u8]) -> (Vec<u8>, String) {
    (rows.to_vec(), "no rows".into())
}

#[test]
fn keeps_the_last_row_with_no_end_mark_however_it_is_padded() {
    for padding in ["00", "11"] {
        assert_eq!(read(Coding::Mh, None, &format!("{EOL} {ROW} {padding}")), sound(&[PIXELS]));
    }
    assert_eq!(read(Coding::Mmr, Some(1), "001 0111 10 1 111111"), sound(&[PIXELS]));
    assert_eq!(read(Coding::Mmr, None, "001 0111 10 1 000000"), sound(&[PIXELS]));
}

#[test]
fn skips_any_amount_of_fill() {
    let rows: String =
        (0..8).chain([500]).map(|fill| format!("{}{EOL}{ROW}", "0".repeat(fill))).collect();
    assert_eq!(read(Coding::Mh, None, &(rows + &EOL.repeat(6))), sound(&[PIXELS; 9]));
}

#[test]
fn before_the_first_eol_junk_is_dropped_and_a_row_is_kept() {
    assert_eq!(
        read(Coding::Mh, None, &format!("11111111 1101 {EOL} {ROW} {EOL}")),
        sound(&[PIXELS])
    );
    assert_eq!(read(Coding::Mh, None, &format!("{ROW} {EOL} {ROW} {EOL}")), sound(&[PIXELS; 2]));
}

#[test]
fn spare_eols_are_no_rows_and_five_end_the_page() {
    let (lead, rtc) = (EOL.repeat(7), EOL.repeat(5));
    let stream = format!("{lead} {ROW} {EOL}{EOL} {ROW} {rtc} 1101 1011 {EOL} 0101");
    assert_eq!(read(Coding::Mh, None, &stream), sound(&[PIXELS; 2]));
}

#[test]
fn empty_runs_within_a_row_change_nothing() {
    let (white_0, black_0) = ("00110101", "0000110111");
    let row = format!("000111 {black_0} 000111 010 {white_0} 11 1000");
    assert_eq!(read(Coding::Mh, None, &format!("{EOL} {row}")), sound(&[PIXELS]));
    let trailing = format!("{EOL} {ROW} {black_0} {EOL} {ROW} {black_0} {white_0} {EOL}");
    assert_eq!(read(Coding::Mh, None, &trailing), sound(&[PIXELS; 2]));
    let endless = format!("{EOL} {} {ROW}", format!("{white_0} {black_0} ").repeat(500));
    assert_eq!(read(Coding::Mh, None, &endless), sound(&[PIXELS]));
}

#[test]
fn the_next_row_is_coded_against_the_changes_of_an_empty_run() {
    let first = "001 000111 0000110111  001 000111 10  1";
    let passing_over_it = "0001 111";
    assert_eq!(read(Coding::Mmr, None, &format!("{first} {passing_over_it}")), sound(&[PIXELS; 2]));
}

#[test]
fn short_rows_that_follow_one_another_each_keep_their_place() {
    let stream = format!("{EOL} {ROW} {} {EOL} {ROW}", format!("{EOL} 0111").repeat(4));
    assert_eq!(read(Coding::Mh, None, &stream), (vec![PIXELS; 6], "rows 2-5".into()));
}

#[test]
fn an_early_end_mark_leaves_white_rows_and_says_so() {
    let stream = format!("001 0111 10 1  111 {EOL}{EOL}");
    assert_eq!(
        read(Coding::Mmr, Some(4), &stream),
        (vec![PIXELS, PIXELS, 0, 0], "rows 3-4".into())
    );
}

#[test]
fn a_make_up_code_with_no_terminating_code_costs_one_row() {
    let stream = format!("{EOL} {ROW} {EOL} 11011 {EOL} 10011 {EOL}");
    assert_eq!(read(Coding::Mh, None, &stream), (vec![PIXELS, PIXELS, 0], "row 2".into()));
}

#[test]
fn reads_uncompressed_mode_in_both_kinds_of_row() {
    // 01, 1, 001, an exit to white, then a white run of 2.
    let alone = format!("{EOL} 000000001111 01 1 001 00000010 0111 {EOL}");
    assert_eq!(read(Coding::Mh, None, &alone), sound(&[0b0110_0100]));
    // Five white, an exit with one more white to black, then black to the edge; and the same row again.
    assert_eq!(read(Coding::Mmr, None, "0000001111 000001 000000011 1  11"), sound(&[0b11, 0b11]));
}

#[test]
fn uncompressed_mode_runs_on_from_one_row_into_the_next() {
    // 1, 01, 001, then 0001 across the edge, 00001 and an exit with one more white.
    let stream = format!("0000001111 1 01 001 0001 00001 000000010 {EOL}{EOL}");
    assert_eq!(read(Coding::Mmr, None, &stream), sound(&[0b1010_0100, 0b0100_0010]));
}

#[test]
fn a_first_row_that_is_nearly_an_eol_is_a_row() {
    // 11 white and 18 black.
    let stream = bytes(&format!("{EOL} 01000 0000001000 {}", EOL.repeat(6)));
    let decoded = decode(&stream, &DecodeOptions::new(Coding::Mh, 29)).unwrap();
    assert_eq!(decoded.page.data(), [0x00, 0x1F, 0xFF, 0xF8]);
}

#[test]
fn uncompressed_mode_reads_alike_wherever_the_pieces_are_cut() {
    const WIDTH: u32 = 200;
    let (enter, leave) = ("000000001111", "00000010");
    // A white run of 3 ends in three zeros, which make an EOL of the code that enters the mode.
    let imitation = format!("1000 {enter} 1 {leave}").repeat(5);
    let after_make_up = format!("11011 {enter} {} {leave}", "1".repeat(136));
    for row in [format!("{imitation} {enter} {} {leave}", "1".repeat(180)), after_make_up] {
        for (eols, eol) in [(Eols::Present, EOL), (Eols::Absent, "")] {
            let stream = bytes(&format!("{eol} {row} {eol} {row} {}", EOL.repeat(6)));
            let mut options = DecodeOptions::new(Coding::Mh, WIDTH);
            options.eols = eols;
            let whole = decode(&stream, &options).unwrap();
            assert_eq!((whole.page.height(), whole.damage.bad_rows()), (2, 0));
            for size in 1..20 {
                let mut decoder = Decoder::new(&options).unwrap();
                stream.chunks(size).for_each(|piece| decoder.push(piece).unwrap());
                assert_eq!(decoder.finish().unwrap(), whole, "{row} in pieces of {size}");
            }
        }
    }
}

#[test]
fn mmr_may_have_an_eol_before_each_row() {
    let stream = format!("{EOL} 001 0111 10 1 {EOL} 111 {EOL}{EOL}");
    assert_eq!(read(Coding::Mmr, None, &stream), sound(&[PIXELS; 2]));
}

#[test]
fn a_stream_with_no_row_is_an_error_and_no_blank_page() {
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr] {
        for stream in [vec![], vec![0; 100], bytes(&EOL.repeat(6))] {
            let mut options = DecodeOptions::new(coding, 1728);
            options.height = Some(100);
            assert_eq!(decode(&stream, &options), Err(DecodeError::NoRows));
        }
    }
}

#[test]
fn a_stream_that_expands_beyond_the_limits_is_refused() {
    let result = decode(&[0xFF; 140_000], &DecodeOptions::new(Coding::Mmr, 8));
    assert!(matches!(result, Err(DecodeError::Size(PageError::TooLarge { .. }))), "{result:?}");
}
