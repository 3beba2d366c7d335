//! eSCL over TCP: the settings, and the habits of real scanners.

use std::fs;
use std::path::PathBuf;

use faxwright::{Page, Resolution};

use super::{Desk, SCAN, SHEETS, assert_scanned, blotted_sheet};
use crate::support::{Run, project, read_pbm, text};

/// Scans from each source, and has sane-airscan do the same from the same simulator.
fn check_capabilities(file: PathBuf, expected_jobs: [&str; 3]) {
    let desk = Desk::new();
    let simulator = format!("--capabilities '{}' --two-sided {SHEETS}", file.display());
    let sources = [("flatbed", &[1][..]), ("feeder", &[1, 3]), ("duplex", &[1, 2, 3])];
    for ((source, sheets), job) in sources.into_iter().zip(expected_jobs) {
        desk.with_escl(&simulator, &format!("{SCAN} --source {source} -o out.pbm")).succeeds();
        desk.assert_holds("out.pbm", sheets);
        let log = desk.text("log");
        assert!(log.contains(job), "{log}");
        assert!(!log.contains("Expect") && !log.contains("Connection"), "{log}");
    }

    let configuration = "[devices]\n\"Rig\" = http://127.0.0.1:8090/eSCL, escl\n\
                         [options]\ndiscovery = disable\nws-discovery = off\n";
    fs::write(desk.path().join("airscan.conf"), configuration).unwrap();
    fs::write(desk.path().join("dll.conf"), "airscan\n").unwrap();
    let script = r#"export SANE_CONFIG_DIR=$PWD
        "$FAXWRIGHT" devices | grep 'scanner  none found'
        "$FAXWRIGHT" devices --network | grep 'scanner  sane:airscan:e0:Rig'
        "$FAXWRIGHT" scan --scanner sane:airscan:e0:Rig --source flatbed -o glass.pbm
        "$FAXWRIGHT" scan --scanner sane:airscan:e0:Rig --source duplex -o out.pbm"#;
    desk.with_escl(&simulator, script).succeeds();
    desk.assert_holds("glass.pbm", &[1]);
    desk.assert_holds("out.pbm", &[1, 2, 3]);
}

#[test]
fn scans_from_each_source_as_sane_airscan_does() {
    let jobs = ["Platen 200x200 Grayscale8", "AdfSimplex 200x200", "AdfDuplex 300x300"];
    check_capabilities(project("tests/interop/rigs/usb/escl-capabilities.xml"), jobs);
}

#[test]
#[ignore = "needs the replies of real devices, in $SHARED/devices"]
fn shared_capabilities_of_real_scanners() {
    let folder = PathBuf::from(std::env::var_os("SHARED").unwrap()).join("devices");
    for model in ["HP-LaserJet-MFP-M426fdn", "Kyocera-ECOSYS-M2040dn"] {
        let jobs = ["Platen 200x200 Grayscale8", "AdfSimplex 200x200", "AdfDuplex 200x200"];
        check_capabilities(folder.join(format!("{model}-ScannerCapabilities.xml")), jobs);
    }
}

#[test]
#[ignore = "needs the replies of real devices, in $SHARED/devices"]
fn shared_status_of_real_scanners() {
    let script = r#""$FAXWRIGHT" devices --probe --modem none --scanner http://127.0.0.1:8090"#;
    for (model, verdict) in [
        ("HP-LaserJet-MFP-M426fdn", "ready: Rig Test MFP"),
        ("Kyocera-ECOSYS-M2040dn", "the scanner is busy"),
    ] {
        let simulator = format!(r#"--status "$SHARED/devices/{model}-ScannerStatus.xml""#);
        let report = text(&Desk::new().with_escl(&simulator, script).exits(1).stdout);
        assert!(report.contains(verdict), "{report}");
    }
}

fn scans_all_three(simulator: &str) {
    let desk = Desk::new();
    let script = format!("{SCAN} --source feeder -o out.pbm");
    desk.with_escl(&format!("{simulator} {SHEETS}"), &script).succeeds();
    desk.assert_holds("out.pbm", &[1, 2, 3]);
}

#[test]
fn waits_for_a_scanner_that_is_starting_up_and_for_each_page() {
    scans_all_three("--habit starting --habit slow");
}

#[test]
fn takes_404_and_410_from_a_xerox_for_not_yet() {
    scans_all_three("--model 'Xerox B215 Multifunction' --habit gone --habit never-loaded");
}

#[test]
fn gives_each_maker_the_host_header_that_it_wants_and_ignores_the_host_in_location() {
    scans_all_three("--habit localhost --habit bad-location");
    scans_all_three("--habit port --habit chunked");
}

#[test]
fn does_not_trust_the_feeders_state() {
    scans_all_three("--habit never-loaded");
    scans_all_three("--habit jam-at-end");
}

#[test]
fn pauses_between_the_pages_of_a_brother() {
    scans_all_three("--model 'Brother MFC-L2710DW' --habit impatient");
}

#[test]
fn keeps_true_size_whatever_format_resolution_and_length_come_back() {
    for habit in ["png", "pdf", "tiff", "other-dpi", "short"] {
        let desk = Desk::new();
        desk.with_escl(&format!("--habit {habit} 2.pbm"), &format!("{SCAN} -o out.pbm")).succeeds();
        desk.assert_holds("out.pbm", &[2]);
    }
}

#[test]
fn uses_the_feeder_if_it_holds_paper_and_else_the_glass() {
    let desk = Desk::new();
    let script = format!("{SCAN} -o fed.pbm; {SCAN} -o glass.pbm --json");
    let report = text(&desk.with_escl("2.pbm 3.pbm", &script).succeeds());
    let expected = r#"{"complete":true,"error":null,"error_code":null,"outputs":["glass.pbm"],"pages":1,"warnings":[]}"#;
    assert_eq!(report.trim(), expected);
    desk.assert_holds("fed.pbm", &[2, 3]);
    desk.assert_holds("glass.pbm", &[2]);
}

#[test]
fn scans_the_paper_and_the_resolution_that_are_asked_for() {
    let (desk, legal) = (Desk::new(), blotted_sheet(2740, 3));
    desk.add("legal.pbm", &legal);
    let script = format!(
        "{SCAN} --paper legal -o legal-out.pbm
         {SCAN} --paper a4 --resolution superfine -o a4.pbm"
    );
    desk.with_escl("legal.pbm", &script).succeeds();
    assert_scanned(&read_pbm(desk.path().join("legal-out.pbm"))[0], &legal);
    assert!(desk.text("log").contains("Platen 600x600 Grayscale8 image/jpeg 2480x3507"));
    assert_eq!(read_pbm(desk.path().join("a4.pbm"))[0].height(), 4571);
}

#[test]
fn a_feeder_takes_all_of_a_legal_sheet_unasked_and_does_not_lengthen_the_others() {
    let (desk, legal) = (Desk::new(), blotted_sheet(2740, 3));
    desk.add("legal.pbm", &legal);
    for habit in ["", "--habit pdf", "--habit black-backing"] {
        let simulator = format!("{habit} legal.pbm 2.pbm");
        assert!(
            !desk
                .with_escl(&simulator, &format!("{SCAN} -o out.pbm"))
                .messages(0)
                .contains("warning")
        );
        let pages = read_pbm(desk.path().join("out.pbm"));
        assert!(pages[0].height() > 2630 && (2280..2295).contains(&pages[1].height()), "{pages:?}");
        if !habit.contains("black") {
            assert_scanned(&pages[0], &legal);
        }
    }
}

#[test]
fn warns_of_a_sheet_that_is_longer_than_the_area() {
    let desk = Desk::new();
    desk.add("legal.pbm", &blotted_sheet(2740, 3));
    for flags in ["--source flatbed", "--paper letter"] {
        let script = format!("{SCAN} {flags} -o out.pbm");
        let messages = desk.with_escl("legal.pbm 2.pbm", &script).messages(0);
        assert!(
            messages.contains("page 1 may be cut off") && !messages.contains("page 2"),
            "{messages}"
        );
    }
}

#[test]
fn leaves_out_blank_pages_only_on_request() {
    let desk = Desk::new();
    desk.add("blank.pbm", &Page::blank(1728, 2150, Resolution::FINE).unwrap());
    let scan = |pages, flag| desk.with_escl(pages, &format!("{SCAN} {flag} -o out.pbm"));
    assert!(scan("1.pbm blank.pbm 2.pbm", "").messages(0).contains("page 2 looks blank"));
    assert_eq!(read_pbm(desk.path().join("out.pbm")).len(), 3);
    scan("1.pbm blank.pbm 2.pbm", "--skip-blank").succeeds();
    assert!(scan("blank.pbm", "--skip-blank").messages(1).contains("every page is blank"));
    desk.assert_holds("out.pbm", &[1, 2]);
}

#[test]
fn asks_for_the_next_flatbed_page_at_a_terminal() {
    let desk = Desk::new();
    let script = format!(r"printf '\n\nd\n' | script -qec '{SCAN} -o out.pbm' /dev/null");
    let screen = text(&desk.with_escl(&format!("--glass {SHEETS}"), &script).succeeds());
    assert_eq!(screen.matches("Put the next page on the glass").count(), 3, "{screen}");
    desk.assert_holds("out.pbm", &[1, 2, 3]);
}
