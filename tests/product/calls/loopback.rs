use std::fs;

use faxwright::{Page, Resolution};

use super::office::{Office, json};
use crate::support::{Run, project, read_pbm, text, to_pbm};

#[test]
fn pages_arrive_exact_in_every_coding_and_better_ones_take_less_time() {
    let office = Office::new();
    let letter = project("samples/letter.pbm");
    let call = |flags: &str| {
        let mut command =
            office.faxwright(&format!("loopback --no-header --json -o got.tif {flags}"));
        let report = json(&command.arg(&letter).succeeds());
        assert!(office.pages_of("got.tif") == read_pbm(&letter), "{flags}");
        (report["coding"].as_str().unwrap().to_owned(), report["seconds"].as_f64().unwrap())
    };
    let calls = ["--no-ecm --coding mh", "--no-ecm", "--coding mmr", ""].map(call);
    assert_eq!(calls.each_ref().map(|call| call.0.as_str()), ["mh", "mr", "mmr", "jbig"]);
    assert!(calls.is_sorted_by(|one, next| one.1 > next.1), "{calls:?}");
}

#[test]
fn says_that_no_call_was_made_and_puts_a_header_line_above_each_page() {
    let office = Office::new();
    let report = text(&office.faxwright("loopback fax.pbm -o got.tif --max-speed 4800").succeeds());
    for line in ["No telephone call was made", "3 of 3 confirmed", "4800 bit/s", "Line time"] {
        assert!(report.contains(line), "{report}");
    }
    for (got, sent) in office.pages_of("got.tif").iter().zip(&office.pages) {
        let header = got.data().strip_suffix(sent.data()).unwrap();
        assert!(header.iter().any(|&byte| byte != 0));
    }
}

#[test]
fn the_cover_comes_first() {
    let office = Office::new();
    office.faxwright("loopback fax.pbm -o got.tif --no-header --to Registry").succeeds();
    assert!(office.pages_of("got.tif")[1..] == office.pages);
}

#[test]
fn a_trace_is_added_to_an_earlier_one_but_never_to_a_document() {
    let office = Office::new();
    for _ in 0..2 {
        office.faxwright("loopback fax.pbm -o got.tif --trace trace").succeeds();
    }
    assert_eq!(fs::read_to_string(office.path("trace")).unwrap().matches("ATDT").count(), 2);

    let message = office.faxwright("loopback fax.pbm -o lost.tif --trace fax.pbm").messages(1);
    assert!(message.contains("fax.pbm: the file exists and is not a trace"), "{message}");
    assert!(read_pbm(office.path("fax.pbm")) == office.pages);
    assert!(!office.path("lost.tif").exists());
}

#[test]
fn names_the_receivers_limit_that_ended_the_call() {
    let office = Office::new();
    let scroll = Page::blank(1728, 33_000, Resolution::FINE).unwrap();
    fs::write(office.path("scroll.pbm"), to_pbm(&[scroll])).unwrap();
    let message = office.faxwright("loopback scroll.pbm -o got.tif").messages(1);
    assert!(message.contains("32768 rows"), "{message}");
}
