//! Scans over TCP that go wrong: each gets its own message, and the pages so far are kept.

use std::fs;

use super::{Desk, SCAN, SHEETS};
use crate::support::{Run, text};

/// A short timeout only where it has to run out, so that a loaded machine cannot set it off.
fn scan_feeder(simulator: &str) -> String {
    let must_wait = ["busy", "stall", "trickle"].iter().any(|fault| simulator.contains(fault));
    let timeout = if must_wait { "--scan-timeout 4" } else { "" };
    format!("timeout 200 {SCAN} --source feeder {timeout} -o out.pbm")
}

fn fails_after_one_page(fault: &str, code: i32, message: &str) {
    let (desk, script) = (Desk::new(), scan_feeder(fault));
    let messages = desk.with_escl(&format!("--fault {fault}:1 {SHEETS}"), &script).messages(code);
    assert!(messages.contains("error: http://127.0.0.1:8090/eSCL"), "{messages}");
    assert!(messages.contains(message) && messages.contains("kept 1 page: out.pbm"), "{messages}");
    desk.assert_holds("out.pbm", &[1]);
    assert!(desk.text("log").contains("DELETE"));
}

#[test]
fn tells_a_jam_an_open_cover_a_busy_scanner_and_a_cancelled_job_apart() {
    fails_after_one_page("jam", 1, "the paper is jammed");
    fails_after_one_page("cover", 1, "the cover is open");
    fails_after_one_page("busy", 75, "the scanner is busy");
    fails_after_one_page("cancel", 1, "cancelled at the scanner");
}

#[test]
fn gives_up_on_a_reply_that_stalls_or_trickles() {
    fails_after_one_page("stall", 1, "did not respond for 4 s");
    fails_after_one_page("trickle", 1, "still unfinished after 20 s");
}

#[test]
fn refuses_a_reply_that_is_cut_short_too_large_or_no_image() {
    fails_after_one_page("truncate", 1, "closed before the reply was complete");
    fails_after_one_page("oversize", 1, "larger than the limit");
    fails_after_one_page("flood", 1, "larger than the limit");
    fails_after_one_page("garbage", 1, "page 2: the picture cannot be decoded");
}

#[test]
fn writes_nothing_if_the_scan_cannot_start() {
    for (simulator, code, message) in [
        ("--glass 1.pbm", 1, "the feeder is empty"),
        ("--fault jam:0 1.pbm", 1, "the paper is jammed"),
        ("--fault cover:0 1.pbm", 1, "the cover is open"),
        ("--fault busy:0 1.pbm", 75, "the scanner is busy"),
    ] {
        let desk = Desk::new();
        let messages = desk.with_escl(simulator, &scan_feeder(simulator)).messages(code);
        assert!(messages.contains(message) && messages.contains("hint: "), "{messages}");
        assert!(!desk.path().join("out.pbm").exists());
    }
}

#[test]
fn ctrl_c_cancels_the_job_and_keeps_the_pages_beside_an_earlier_file() {
    let desk = Desk::new();
    fs::write(desk.path().join("out.pbm"), "earlier").unwrap();
    let script = format!(
        "{SCAN} -o out.pbm &
         timeout 60 sh -c 'until grep -q \"page 3\" log; do sleep 0.1; done'
         kill -INT $!; wait $!"
    );
    let messages = desk.with_escl(&format!("--fault stall:2 {SHEETS}"), &script).messages(1);
    assert!(messages.contains("stopped on request"), "{messages}");
    assert!(desk.text("log").lines().last().unwrap().starts_with("DELETE /eSCL/ScanJobs/"));
    assert_eq!(desk.text("out.pbm"), "earlier");
    desk.assert_holds("out.partial.pbm", &[1, 2]);
}

#[test]
fn the_probe_says_whether_the_scanner_is_ready() {
    let desk = Desk::new();
    let script =
        r#""$FAXWRIGHT" devices --probe --modem none --scanner http://127.0.0.1:8090/eSCL || true"#;
    let report = |simulator| text(&desk.with_escl(simulator, script).succeeds());
    assert!(report("1.pbm").contains("ready: Rig Test MFP; flatbed, feeder, duplex"));
    assert!(!desk.text("log").contains("POST"));
    assert!(report("--fault cover:0 1.pbm").contains("hint: close the scanner's lid"));
}
