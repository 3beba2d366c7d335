use std::fs;

use rustix::process::Signal;

use super::exchange::{Fault, PAGE, Script};
use super::office::{Office, Running, json};
use crate::support::{Run, blotted_page, text, to_pbm};

const BUSY: Fault = Fault::Result("BUSY");

#[test]
fn dials_a_number_as_people_write_it_and_reports_the_transmission() {
    let office = Office::new();
    let line = office.line(Script::default());
    let _receiver = office.listen(&mut office.receiver("--ident +15550199"));
    let mut send = office.faxwright("send --modem line-out --international-prefix 00 --init ATM0");
    let output = send.args(["+49 (30) 123-456,,7", "fax.pbm"]).exits(0);

    assert_eq!(line.sender_said("ATD"), ["ATDT004930123456,,7"]);
    assert!(!line.sender_said("ATM0").is_empty());
    assert!(text(&output.stderr).contains("page 2 of 3 confirmed"));
    let report = text(&output.stdout);
    for fact in ["+49 (30) 123-456,,7", "+15550199", "3 of 3 confirmed", "14400 bit/s", "JBIG"] {
        assert!(report.contains(fact), "{report}");
    }
}

#[test]
fn warns_of_a_plus_that_nothing_stands_for() {
    let office = Office::new();
    let warns = |arguments: &str| {
        let mut send = office.faxwright(&format!("send --modem none {arguments} fax.pbm"));
        send.messages(1).contains("ignores the + and dials 4930")
    };
    assert!(warns("+4930") && !warns("+4930 --international-prefix 00") && !warns("4930"));
}

#[test]
fn an_empty_subaddress_or_password_is_none() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let _receiver = office.listen(&mut office.receiver(""));
    let dcs = |flags: &str, trace: &str| {
        office.send(&format!("--pages 1 --trace {trace} {flags}")).succeeds();
        let trace = fs::read_to_string(office.path(trace)).unwrap();
        trace.lines().find_map(|line| line.split_once("[FF, 13, 83")).unwrap().1.to_owned()
    };
    assert_eq!(dcs("--subaddress= --password=", "empty"), dcs("", "none"));
}

#[test]
fn a_document_that_cannot_be_drawn_whole_is_sent_only_on_request() {
    let office = Office::new();
    let line = office.line(Script::default());
    // No font can know what a character for private use stands for.
    fs::write(office.path("dose.txt"), "Fine\x0CTake \u{E000} mg").unwrap();
    let send = |arguments: &str| {
        office.faxwright(&format!("send 555 --modem line-out --json {arguments}"))
    };
    for (arguments, place) in [("dose.txt", "dose.txt, page 2"), ("fax.pbm --to \u{E000}", "cover")]
    {
        let report: serde_json::Value =
            serde_json::from_slice(&send(arguments).exits(1).stdout).unwrap();
        let error = report["error"].as_str().unwrap();
        assert!(error.contains(place) && error.contains("U+E000"), "{error}");
        assert_eq!(report["error_code"], "incomplete_document");
    }
    assert!(line.sender_said("ATD").is_empty());

    let _receiver = office.listen(&mut office.receiver(""));
    let rehearsal = office.faxwright("loopback dose.txt -o seen.tif --json");
    for mut command in [
        send("dose.txt --allow-incomplete"),
        rehearsal,
        office.faxwright("encode dose.txt -o made.tif --json"),
    ] {
        let report: serde_json::Value = serde_json::from_slice(&command.succeeds()).unwrap();
        assert!(report["warnings"].to_string().contains("U+E000"), "{report}");
    }
    office.faxwright("loopback dose.txt -o seen.tif --strict").exits(1);
}

#[test]
fn nothing_reaches_the_modem_after_a_bad_number_or_a_bad_last_page() {
    let office = Office::new();
    let line = office.line(Script::default());
    for number in ["555;H", "555\rAT&W", "555\x1b[2J", "", "()"] {
        let message =
            office.faxwright("send --modem line-out").args([number, "fax.pbm"]).messages(2);
        assert!(!message.contains(['\r', '\x1b']), "{message:?}");
    }
    fs::write(office.path("last.png"), b"\x89PNG\r\n\x1a\n cut short").unwrap();
    assert!(office.send("last.png").messages(1).contains("last.png"));
    assert_eq!(line.sender_said("AT"), [""; 0]);
}

#[test]
fn says_what_is_missing() {
    let office = Office::new();
    assert!(office.faxwright("send 1 fax.pbm").messages(2).contains("--modem"));
    assert!(office.faxwright("send 1 --modem line-out").messages(2).contains("nothing to send"));
    assert!(office.send("").messages(1).contains("cannot open line-out: no such device"));
}

#[test]
fn busy_no_answer_and_no_dial_tone_are_retried_as_often_as_asked_and_then_exit_75() {
    let office = Office::new();
    let (unanswered, dead) = (Fault::Result("NO ANSWER"), Fault::Result("NO DIALTONE"));
    // The driver itself dials once more for want of a dial tone.
    let faults = [("ATD", 1, unanswered), ("ATD", 2, dead), ("ATD", 3, dead), ("ATD", 4, BUSY)];
    let line = office.line(Script::with(&faults));
    let report = json(&office.send("--retries 2 --retry-wait 0 --json").exits(75).stdout);
    assert_eq!(line.sender_said("ATD").len(), 4);
    assert_eq!((&report["status"], &report["calls"]), (&"failed".into(), &3.into()));
    assert!(report["error"].as_str().unwrap().contains("busy"));
}

#[test]
fn a_retry_goes_on_from_the_first_unconfirmed_page() {
    let office = Office::new();
    let _line = office.line(Script::with(&[("ATD", 1, BUSY), (PAGE, 2, Fault::HangUp)]));
    let receiver = office.listen(&mut office.receiver(""));
    let output = office.send("--retries 5 --retry-wait 1 --json").exits(0);

    assert!(text(&output.stderr).contains("page 3 of 3 confirmed"));
    let report = json(&output.stdout);
    assert_eq!((&report["pages_confirmed"], &report["calls"]), (&3.into(), &3.into()));
    let (first, rest) = (receiver.report(0), receiver.report(1));
    assert_eq!([&first["status"], &rest["status"]], ["incomplete", "complete"]);
    assert!(office.pages_in(&first) == office.pages[..1]);
    assert!(office.pages_in(&rest) == office.pages[1..]);
}

#[test]
fn a_redial_after_a_broken_call_begins_with_short_bursts() {
    let office = Office::new();
    let pages = [blotted_page(1728, 2000, 1)];
    fs::write(office.path("fax.pbm"), to_pbm(&pages)).unwrap();
    let line = office.line(Script::with(&[(PAGE, 1, Fault::HangUp)]));
    let receiver = office.listen(&mut office.receiver(""));
    let report = json(&office.send("--coding mh --retries 3 --retry-wait 1 --json").succeeds());

    assert!(line.sender_said(PAGE).len() > 2 && report["frames_resent"] == 0, "{report}");
    assert!(office.pages_in(&receiver.report(1)) == pages);
}

#[test]
fn a_signal_in_the_pause_before_a_retry_is_no_invitation_to_try_again() {
    let office = Office::new();
    let _line = office.line(Script::with(&[("ATD", 1, BUSY)]));
    let mut sender = Running::start(&mut office.send("--retries 1 --retry-wait 600"));
    sender.await_message("trying again", 1);
    sender.signal(Signal::TERM);
    sender.ends_with(Some(1));
}

#[test]
fn a_modem_in_use_is_exit_75_unless_another_is_free() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let _spare = office.named_line("spare", Default::default());
    let _receiver = office.listen(&mut office.receiver(""));
    let other_program = fs::File::open(office.path("spare-out")).unwrap();
    other_program.lock().unwrap();
    let mut send = office.faxwright("send 1 fax.pbm --json --modem spare-out");
    assert_eq!(json(&send.exits(75).stdout)["error_code"], "modem_in_use");
    send.args(["--modem", "line-out"]).succeeds();
}

#[test]
fn a_signal_hangs_up_a_ringing_call_without_a_retry_and_frees_the_port() {
    let office = Office::new();
    let line = office.line(Script::with(&[("ATD", 3, BUSY)]));
    for (index, signal) in [Signal::TERM, Signal::INT].into_iter().enumerate() {
        let hang_ups = line.sender_said("ATH").len();
        let mut sender = Running::start(&mut office.send("--retries 9 --retry-wait 0"));
        line.await_sender("ATD", index + 1);
        sender.signal(signal);
        sender.ends_with(Some(1));
        assert!(line.sender_said("ATH").len() > hang_ups);
    }
    assert!(office.send("").messages(75).contains("busy"));
}

#[test]
fn the_probe_sets_the_modem_up_as_a_call_would() {
    let office = Office::new();
    let line = office.line(Script::default());
    let mut probe =
        office.faxwright("devices --probe --modem line-out --scanner usb:0:0 --printer usb:0:0");
    let report = text(&probe.env("FAXWRIGHT_INIT", "ATM0").exits(1).stdout);
    assert!(report.contains("Class 1, up to 14400"), "{report}");
    assert_eq!(line.sender_said("ATM0").len(), 1);
}
