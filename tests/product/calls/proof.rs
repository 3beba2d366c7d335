//! What `send` does for people and scripts around the call itself.

use std::fs;

use super::exchange::{Fault, PAGE, Script};
use super::office::{Office, json};
use crate::support::{Run, text};

#[test]
fn the_report_has_the_time_the_number_the_documents_and_the_result() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let _receiver = office.listen(&mut office.receiver(""));
    let report = text(&office.send("--report proof.pdf").env("TZ", "EST5").succeeds());
    for fact in ["Sent to       555-0100", "Started       20", " -05:00", "fax.pbm", "every page"] {
        assert!(report.contains(fact), "{report}");
    }
    assert!(fs::read(office.path("proof.pdf")).unwrap().starts_with(b"%PDF"));

    let report = json(&office.send("--report proof.tif --json").succeeds());
    assert_eq!([&report["documents"][0], &report["report"]], ["fax.pbm", "proof.tif"]);
    assert!(report["time"].is_string() && report["time"].as_str() <= report["end_time"].as_str());
    let [page] = &office.pages_of("proof.tif")[..] else { panic!("one page is enough") };
    assert!(!page.is_blank());
}

#[test]
fn nothing_is_dialled_if_the_report_cannot_be_kept() {
    let office = Office::new();
    let line = office.line(Script::default());
    assert!(office.send("--report absent/proof.pdf").messages(1).contains("cannot write"));
    assert_eq!(line.sender_said("AT"), [""; 0]);
}

#[test]
fn a_redial_after_the_cover_names_the_addressee_above_its_first_page() {
    let office = Office::new();
    let _line = office.line(Script::with(&[(PAGE, 2, Fault::HangUp)]));
    let receiver = office.listen(&mut office.receiver(""));
    office.send("--to Lee --retries 5 --retry-wait 1").succeeds();

    let rest = office.pages_in(&receiver.report(1));
    let notice = rest[0].data().strip_suffix(office.pages[0].data()).unwrap();
    assert!(notice.iter().any(|&byte| byte != 0));
    assert!(rest[1..] == office.pages[1..]);
}

#[test]
fn a_redial_that_reaches_another_machine_is_reported() {
    let office = Office::new();
    let _line = office.line(Script::with(&[(PAGE, 2, Fault::HangUp)]));
    let first = office.listen(&mut office.receiver("--once --ident 111"));
    let report = std::thread::scope(|scope| {
        let sending = scope.spawn(|| office.send("--retries 9 --retry-wait 1 --json").succeeds());
        first.report(0);
        drop(first);
        let _second = office.listen(&mut office.receiver("--ident 999"));
        json(&sending.join().unwrap())
    });
    let warning = r#"the pages went to more than one machine: "111", then "999""#;
    assert!(report["warnings"].as_array().unwrap().contains(&warning.into()), "{report}");
}

#[test]
fn a_modem_that_is_not_there_is_noticed_before_a_long_document_is_drawn() {
    let office = Office::new();
    fs::write(office.path("cut.pbm"), b"P4 1728 100 cut short").unwrap();
    let message = office.send("cut.pbm").messages(1);
    assert!(message.contains("line-out") && !message.contains("cut.pbm"), "{message}");
}

#[test]
fn the_country_and_the_outside_line_shape_what_is_dialled() {
    let office = Office::new();
    let line = office.line(Script::with(&[("ATD", 1, Fault::Result("BUSY"))]));
    let mut send = office.faxwright("send tel:+1-212-555-0100 fax.pbm --modem line-out --json");
    let report =
        json(&send.env("FAXWRIGHT_COUNTRY", "de").arg("--outside-line=0,").exits(75).stdout);
    assert_eq!(line.sender_said("ATD"), ["ATDT0,0012125550100"]);
    assert_eq!([&report["dialled"], &report["error_code"]], ["0,0012125550100", "busy"]);

    let mut send = office.faxwright("send +911123456789 fax.pbm --modem line-out --json");
    let report = json(&send.exits(2).stdout);
    assert_eq!([&report["status"], &report["error_code"]], ["failed", "bad_number"]);
    assert_eq!(line.sender_said("ATD").len(), 1);
}
