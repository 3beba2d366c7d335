//! SANE's `test` and `pnm` back ends, through the real `scanimage`.

use std::fs;

use faxwright::Colour;

use super::{Desk, ink};
use crate::support::{Run, read_pbm};

const TEST: &str = r#""$FAXWRIGHT" scan --scanner sane:test:0 -o out.pbm"#;
const PNM: &str = r#""$FAXWRIGHT" scan --scanner sane:pnm:0 -o out.pbm"#;

#[test]
fn line_art_comes_through_pixel_for_pixel_and_not_inverted() {
    let desk = Desk::new();
    desk.isolated(&format!("{PNM} --sane-option filename=1.pbm")).succeeds();
    assert!(read_pbm(desk.path().join("out.pbm")) == desk.sheets[..1]);

    fs::write(desk.path().join("tiny.pbm"), b"P4\n8 1\n\xC4").unwrap();
    desk.isolated(&format!("{PNM} --sane-option filename=tiny.pbm --exact")).succeeds();
    assert_eq!(read_pbm(desk.path().join("out.pbm"))[0].data(), [0xC4]);
}

#[test]
fn grey_and_colour_scans_keep_their_true_size() {
    let desk = Desk::new();
    for (dpi, convert) in [(200, "cat"), (300, "pgmtoppm ivory")] {
        let (width, height) = (1728 * dpi / 204, 2150 * dpi / 196);
        let script = format!(
            "pamscale -width {width} -height {height} 2.pbm | {convert} >sheet.pnm
             {PNM} --sane-option filename=sheet.pnm --sane-option resolution={dpi}"
        );
        desk.isolated(&script).succeeds();
        desk.assert_holds("out.pbm", &[2]);
    }
}

#[test]
fn the_flatbed_gives_one_page_and_the_feeder_ten() {
    let desk = Desk::new();
    for (source, depth, count) in [("flatbed", 1, 1), ("flatbed", 16, 1), ("feeder", 8, 10)] {
        let options = format!("--sane-option test-picture=Grid --sane-option depth={depth}");
        desk.isolated(&format!("{TEST} --source {source} --paper a4 {options}")).succeeds();
        let pages = read_pbm(desk.path().join("out.pbm"));
        assert_eq!(pages.len(), count);
        // A chequerboard of 10 mm squares that starts with white, in the middle of the page.
        for (page, (column, row)) in pages.iter().flat_map(|page| squares().map(move |s| (page, s)))
        {
            let centre = |square: u32, dpi: u32| (square * 100 + 50) * dpi / 254;
            let colour = page.pixel(20 + centre(column, 204), centre(row, 196));
            assert_eq!(colour == Colour::Black, (column + row) % 2 == 1, "{column}, {row}");
        }
    }
}

fn squares() -> impl Iterator<Item = (u32, u32)> {
    (0..21).flat_map(|column| (0..29).map(move |row| (column, row)))
}

#[test]
fn a_feeder_chosen_in_the_back_ends_words_gives_all_its_pages() {
    let desk = Desk::new();
    let options = "--sane-option 'source=Automatic Document Feeder' --sane-option resolution=50";
    desk.isolated(&format!("{TEST} {options}")).succeeds();
    assert_eq!(read_pbm(desk.path().join("out.pbm")).len(), 10);
}

#[test]
fn one_bit_white_stays_white() {
    let desk = Desk::new();
    let options = "--sane-option depth=1 --sane-option 'test-picture=Solid white'";
    desk.isolated(&format!("{TEST} {options}")).succeeds();
    assert_eq!(ink(&read_pbm(desk.path().join("out.pbm"))[0]).count(), 0);
}

#[test]
fn each_forced_fault_has_its_own_message() {
    let desk = Desk::new();
    for (status, pnm_option, code, message) in [
        ("JAMMED", Some("jammed"), 1, "the paper is jammed"),
        ("COVER_OPEN", Some("coveropen"), 1, "the cover is open"),
        ("NO_DOCS", Some("nodocs"), 1, "the feeder is empty"),
        ("IO_ERROR", Some("ioerror"), 1, "stopped responding"),
        ("ACCESS_DENIED", Some("accessdenied"), 1, "permission denied"),
        ("NO_MEM", Some("nomem"), 1, "Out of memory"),
        ("EOF", Some("eof"), 1, "page 1: the picture cannot be decoded"),
        ("DEVICE_BUSY", None, 75, "the scanner is busy"),
        ("CANCELLED", None, 1, "cancelled at the scanner"),
        ("INVAL", None, 1, "Invalid argument"),
        ("UNSUPPORTED", None, 1, "Operation not supported"),
    ] {
        let test = format!("{TEST} --sane-option read-return-value=SANE_STATUS_{status} --source");
        let pnm =
            |name| format!("{PNM} --sane-option filename=1.pbm --sane-option status-{name}=yes");
        let sources = ["flatbed", "feeder"].map(|source| format!("{test} {source}"));
        for script in sources.into_iter().chain(pnm_option.map(pnm)) {
            let messages = desk.isolated(&script).messages(code);
            assert!(messages.contains("error: sane:") && messages.contains(message), "{messages}");
            assert!(!desk.path().join("out.pbm").exists());
        }
    }
}

#[test]
fn names_a_missing_device_source_or_option() {
    let desk = Desk::new();
    for (script, message) in [
        (TEST.replace("test:0", "nothing:0"), "SANE finds no such scanner"),
        (format!("{TEST} --source duplex"), "hint: use --source flatbed or feeder"),
        (format!("{TEST} --sane-option shine=9"), "unrecognized option '--shine=9'"),
    ] {
        let messages = desk.isolated(&script).messages(1);
        assert!(messages.contains(message), "{messages}");
    }
}

#[test]
fn needs_no_name_for_the_only_scanner_and_lists_them_if_there_are_several() {
    let desk = Desk::new();
    let scan = r#""$FAXWRIGHT" scan -o out.pbm"#;
    let messages = desk.isolated(scan).messages(2);
    assert!(messages.contains("sane:pnm:0") && messages.contains("sane:test:0"), "{messages}");
    let alone = r#"mkdir one; cp "$RIGS/sane/test.conf" one; echo test >one/dll.conf"#;
    desk.isolated(&format!("{alone}; SANE_CONFIG_DIR=one {scan}")).succeeds();
    assert_eq!(read_pbm(desk.path().join("out.pbm")).len(), 1);
}

#[test]
fn ctrl_c_ends_scanimage_keeps_the_pages_and_leaves_no_litter() {
    let desk = Desk::new();
    let script = format!(
        "mkdir 100%d; export TMPDIR=$PWD/100%d
         {TEST} --source feeder --sane-option read-delay=yes --sane-option read-delay-duration=20000 &
         timeout 60 sh -c 'until [ -e 100%d/*/3.pnm.part ]; do sleep 0.05; done'
         kill -INT $!; wait $! || echo \"exit $?\" >&2; rmdir 100%d"
    );
    let messages = desk.isolated(&script).messages(0);
    assert!(messages.contains("stopped on request") && messages.contains("exit 1"), "{messages}");
    assert!((1..10).contains(&read_pbm(desk.path().join("out.pbm")).len()));
}

#[test]
fn gives_up_on_a_back_end_that_hangs() {
    let desk = Desk::new();
    let script = format!("mkfifo never; {PNM} --sane-option filename=never --scan-timeout 2");
    assert!(desk.isolated(&script).messages(1).contains("did not respond for 2 s"));
}
