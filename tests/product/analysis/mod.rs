//! `faxwright analyze`.

use std::fs;

use faxwright::analysis::{Advice, Analysis, Line};
use faxwright::{Colour, Page, Resolution};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, blotted_page, faxwright, project, read_pbm, text, to_pbm};

fn folder_with(pages: &[Page]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("in.pbm"), to_pbm(pages)).unwrap();
    dir
}

fn report(dir: &TempDir, flags: &str) -> Value {
    let output = faxwright(dir, &format!("analyze in.pbm --json {flags}")).succeeds();
    serde_json::from_slice(&output).unwrap()
}

/// Row 1 is 2 black, 3 white, 2 black and 1721 white; row 2 is white.
fn two_rows() -> Page {
    let mut page = Page::blank(1728, 2, Resolution::FINE).unwrap();
    [0, 1, 5, 6].into_iter().for_each(|x| page.set_pixel(x, 0, Colour::Black));
    page
}

fn letter() -> Page {
    read_pbm(project("samples/letter.pbm")).remove(0)
}

fn advice(page: &Page) -> Vec<Advice> {
    Analysis::of(page, Line::default()).unwrap().advice()
}

#[test]
fn the_figures_of_a_small_page_are_those_worked_out_from_the_standard() {
    let page = &report(&folder_with(&[two_rows()]), "")["pages"][0];
    // White 0, 3, 1664 + 57 and 1728 + 0 take 8, 4, 6 + 8 and 9 + 8 bits.
    let white = json!({
        "runs": 4, "entropy": 2.0, "mh_bits": 10.75, "huffman_bits": 2.0, "efficiency": 2.0 / 10.75
    });
    let black =
        json!({"runs": 2, "entropy": 0.0, "mh_bits": 2.0, "huffman_bits": 1.0, "efficiency": 0.0});
    // Reading JSON can change a number's last digit, so both sides are read.
    let white: Value = white.to_string().parse().unwrap();
    assert_eq!((&page["white"], &page["black"]), (&white, &black));
    // 47 bits of runs, an EOL for each row and six for RTC.
    assert_eq!((&page["bytes"]["raw"], &page["bytes"]["mh"]), (&json!(432), &json!(18)));
}

#[test]
fn a_blank_page_has_numbers_for_its_missing_black_runs() {
    let blank = Page::blank(1728, 10, Resolution::FINE).unwrap();
    let black =
        json!({"runs": 0, "entropy": 0.0, "mh_bits": 0.0, "huffman_bits": 0.0, "efficiency": 0.0});
    assert_eq!(report(&folder_with(&[blank]), "")["pages"][0]["black"], black);
}

#[test]
fn the_sizes_are_those_of_the_files_that_encode_writes() {
    let dir = folder_with(&[blotted_page(1728, 200, 1)]);
    let bytes = &report(&dir, "")["pages"][0]["bytes"];
    for (coding, name) in [("mh", "a.g3"), ("mr", "b.g3"), ("mmr", "c.g4"), ("jbig", "d.jbg")] {
        faxwright(&dir, &format!("encode in.pbm --coding {coding} -o {name}")).succeeds();
        assert_eq!(bytes[coding], fs::metadata(dir.path().join(name)).unwrap().len(), "{coding}");
    }
}

#[test]
fn the_total_pools_the_runs_and_opens_the_call_once() {
    let pages = [blotted_page(1728, 100, 1), blotted_page(1728, 300, 2)];
    let pixels = [pages[0].data(), pages[1].data()].concat();
    let joined = Page::from_packed(1728, 400, Resolution::FINE, pixels).unwrap();
    let (both, joined) = (report(&folder_with(&pages), ""), report(&folder_with(&[joined]), ""));
    assert_eq!(both["total"]["white"], joined["pages"][0]["white"]);
    let figure = |report: &Value, name: &str| report[name]["mmr"].as_f64().unwrap();
    let sum = |name| figure(&both["pages"][0], name) + figure(&both["pages"][1], name);
    assert_eq!(figure(&both["total"], "bytes"), sum("bytes"));
    let opening = |total| figure(total, "call_seconds") - figure(total, "seconds");
    assert!((figure(&both["total"], "seconds") - sum("seconds")).abs() < 0.2);
    assert!((opening(&both["total"]) - opening(&joined["total"])).abs() < 0.2);
}

#[test]
fn the_times_follow_the_flags_of_a_call() {
    let dir = folder_with(&[blotted_page(1728, 500, 1)]);
    let total = |flags| report(&dir, flags)["total"].take();
    let (fast, slow) = (total("--no-ecm"), total("--no-ecm --max-speed 7200"));
    assert!(fast["seconds"]["mmr"].is_null() && fast["seconds"]["jbig"].is_null());
    let longer = slow["seconds"]["mh"].as_f64().unwrap() - fast["seconds"]["mh"].as_f64().unwrap();
    assert!((longer - fast["bytes"]["mh"].as_f64().unwrap() / 1800.0).abs() < 0.2);
}

#[test]
fn the_table_has_each_page_and_the_whole_document() {
    let table = text(
        &faxwright(folder_with(&[two_rows(), two_rows()]).path(), "analyze in.pbm").succeeds(),
    );
    let lines: Vec<_> =
        table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let count = |start: &str| lines.iter().filter(|line| line.starts_with(start)).count();
    assert_eq!((count("white 4 2.00 10.75 2.00 18.6%"), count("MH 18 24.0")), (2, 2), "{table}");
    assert_eq!((count("All 2 pages"), count("white 8 2.00"), count("MH 36 24.0")), (1, 1, 1));
}

#[test]
fn a_clean_letter_is_only_told_of_standard_resolution_unless_it_has_that() {
    assert!(matches!(advice(&letter())[..], [Advice::StandardResolution { .. }]));
    assert_eq!(advice(&letter().with_resolution(Resolution::STANDARD)), []);
    assert_eq!(advice(&Page::blank(1728, 2200, Resolution::FINE).unwrap()), []);
}

#[test]
fn standard_resolution_saves_what_the_advice_says() {
    let [Advice::StandardResolution { seconds: promised, .. }] = advice(&letter())[..] else {
        panic!("no advice");
    };
    let seconds = |flags| {
        let mut command =
            faxwright(project("samples"), &format!("analyze letter.tif --json {flags}"));
        let report: Value = serde_json::from_slice(&command.succeeds()).unwrap();
        report["total"]["seconds"]["mmr"].as_f64().unwrap()
    };
    assert!((seconds("") - seconds("--resolution standard") - promised).abs() < 0.3);
}

#[test]
fn specks_and_dither_are_told_apart() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut speckled, mut dithered) = (letter(), letter());
    for _ in 0..10_000 {
        speckled.set_pixel(random.u32(..1728), random.u32(..2000), Colour::Black);
    }
    for (x, y) in (0..600).flat_map(|x| (1500..2000).map(move |y| (x, y))) {
        dithered.set_pixel(x, y, if random.u32(..600) < x { Colour::Black } else { Colour::White });
    }
    use Advice::*;
    assert!(matches!(
        advice(&speckled)[..],
        [Speckled { specks: 8000..=10_000, .. }, StandardResolution { .. }]
    ));
    assert!(matches!(advice(&dithered)[..], [Dithered { .. }, StandardResolution { .. }]));
}

#[test]
fn a_row_shows_the_standards_code_words() {
    let dir = folder_with(&[blotted_page(1728, 9, 1), two_rows()]);
    let shown = text(&faxwright(&dir, "analyze in.pbm --pages 2 --row 1").succeeds());
    let expected = [
        "      0  white        0  00110101 (0)",
        "      0  black        2  11 (2)",
        "      2  white        3  1000 (3)",
        "      5  black        2  11 (2)",
        "      7  white     1721  011000 (1664) 01011010 (57)",
    ];
    assert_eq!(shown.lines().skip(2).collect::<Vec<_>>(), expected);
    let row = report(&dir, "--pages 2 --row 2");
    let words = json!([{"pixels": 1728, "code": "010011011"}, {"pixels": 0, "code": "00110101"}]);
    assert_eq!((&row["bits"], &row["runs"][0]["words"]), (&json!(17), &words));
}

#[test]
fn a_row_that_is_not_there_is_named() {
    let dir = folder_with(&[two_rows()]);
    let message = faxwright(&dir, "analyze in.pbm --row 3").messages(1);
    assert!(message.contains("in.pbm") && message.contains("1 to 2"), "{message}");
    faxwright(&dir, "analyze in.pbm --row 0").exits(2);
}

#[test]
fn a_files_name_stays_text_in_the_plot() {
    let dir = folder_with(&[two_rows()]);
    fs::rename(dir.path().join("in.pbm"), dir.path().join("<b>&\u{1}")).unwrap();
    let plot = text(&faxwright(&dir, "analyze <b>&\u{1} --plot -").succeeds());
    assert!(plot.starts_with("<svg ") && plot.ends_with("</svg>\n"));
    assert!(plot.contains("<title>&lt;b&gt;&amp;\u{FFFD}</title>") && !plot.contains("<b>"));
    assert!(!plot.contains("NaN") && !plot.contains("inf"));
}

#[test]
fn the_plot_never_replaces_the_input() {
    let dir = folder_with(&[two_rows()]);
    faxwright(&dir, "analyze in.pbm --plot in.pbm").exits(1);
    assert_eq!(read_pbm(dir.path().join("in.pbm")), [two_rows()]);
}

#[test]
fn compare_adds_the_textbook_methods_to_each_page_and_to_the_total() {
    let dir = folder_with(&[letter(), two_rows()]);
    assert!(report(&dir, "")["pages"][0].get("compare").is_none());
    let report = report(&dir, "--compare");
    let bytes = |of: &Value, method: &str| of["compare"][method].as_u64().unwrap();
    let (letter, small) = (&report["pages"][0], &report["pages"][1]);
    assert_eq!(letter["compare"].as_object().unwrap().len(), 8);
    // Four white runs of two bits each, and two black of one.
    assert_eq!(bytes(small, "huffman"), 2);
    assert!(
        ["ppm", "arithmetic", "huffman", "shannon_fano"].is_sorted_by_key(|it| bytes(letter, it))
    );
    assert_eq!(bytes(&report["total"], "lz77"), bytes(letter, "lz77") + bytes(small, "lz77"));
}
