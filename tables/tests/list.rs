//! The checks that fail the build, and the code words that come out.

#[path = "../build/list.rs"]
mod list;

use faxwright_tables as entries;
use faxwright_tables::{Colour, RUNS, RunEntry, run_codes};

const CODES: &str = include_str!("../codes.txt");

#[test]
fn refuses_a_list_with_any_line_missing() {
    let needed = |line: &&str| line.starts_with("run") || line.starts_with("mode");
    for line in CODES.lines().filter(needed) {
        let error = list::read(&CODES.replace(&format!("{line}\n"), "")).unwrap_err();
        assert!(error.contains("incomplete"), "{line}: {error}");
    }
}

#[test]
fn refuses_a_misprinted_code() {
    let error = list::read(&CODES.replace(" 00110101 ", " 00110111 ")).unwrap_err();
    assert!(error.contains("white codes are not prefix-free"), "{error}");
    let error = list::read(&CODES.replace(" 00110101 ", " 001101010 ")).unwrap_err();
    assert!(error.contains("white codes are incomplete"), "{error}");
}

#[test]
fn every_listed_code_is_written_and_read_back() {
    let list = list::read(CODES).unwrap();
    for colour in [Colour::White, Colour::Black] {
        for (&run, &code) in &list.runs[colour as usize] {
            assert_eq!(run_codes(colour, run).next(), Some((run, code)));
            for following in [0, u64::MAX >> code.len] {
                let window = u64::from(code.bits) << (64 - code.len) | following;
                let entry = RUNS[colour as usize][RunEntry::index(window)];
                assert_eq!((entry.pixels(), entry.bits()), (run, code.len));
            }
        }
    }
}

#[test]
fn a_long_run_repeats_the_longest_make_up_code() {
    let pixels: Vec<_> = run_codes(Colour::Black, 5200).map(|(pixels, _)| pixels).collect();
    assert_eq!(pixels, [2560, 2560, 64, 16]);
}
