use std::fs;

use rustix::process::Signal;

use super::exchange::{Exchange, Fault, PAGE, Script};
use super::office::{Office, Running, eventually};
use crate::support::{Run, bash, blotted_page, text, to_pbm};

#[test]
fn one_call_is_one_complete_file_with_its_pdf() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let mut receiver = office.listen(&mut office.receiver("--once --pdf"));
    office.send("--ident +15550111").succeeds();
    receiver.ends_with(Some(0));

    let report = receiver.report(0);
    let stem = report["time"].as_str().unwrap().replace(':', "");
    assert_eq!(office.inbox(), [format!("{stem}.pdf"), format!("{stem}.tif")]);
    assert!(office.pages_in(&report) == office.pages);
    assert_eq!(office.pages_of(report["pdf"].as_str().unwrap()).len(), 3);
    let pdf = text(&fs::read(report["pdf"].as_str().unwrap()).unwrap());
    assert!(pdf.contains("/Author (+15550111) /CreationDate (D:2"));
    let info = text(&office.faxwright(&format!("info inbox/{stem}.tif")).succeeds());
    assert!(info.contains("+15550111") && !info.contains("incomplete"), "{info}");
}

#[test]
fn runs_from_a_settings_file_alone() {
    let office = Office::new();
    let _line = office.line(Script::default());
    fs::create_dir(office.path("faxwright")).unwrap();
    let settings =
        "modem = ['line-in', 'spare']\ndir = 'inbox'\npdf = true\nexec = 'rm \"$FAX_FILE\"'";
    fs::write(office.path("faxwright/config.toml"), settings).unwrap();
    let mut receiver = office.faxwright("receive --once");
    let mut receiver = office.listen(receiver.env("XDG_CONFIG_HOME", office.path("")));
    office.send("").succeeds();
    receiver.ends_with(Some(0));
    assert!(matches!(&office.inbox()[..], [name] if name.ends_with("Z.pdf")));
}

#[test]
fn the_command_gets_the_reported_facts_and_a_callers_text_stays_text() {
    let office = Office::new();
    let caller_id = "\r\nNMBR = 5550123\r\nNAME = ../`>pwned`\x1b[2J\r\n";
    let _line =
        office.named_line("line", [Script::default(), Script { caller_id, ..Script::default() }]);
    let command = r#"env >facts; echo "$FAX_REMOTE_IDENT" $FAX_CALLER_NAME; exit 3"#;
    let mut receiver = office.listen(office.receiver("--once --exec").arg(command));
    office.send("--ident $(>pwned);'\"/.. --subaddress 42 --password 4711").succeeds();
    receiver.ends_with(Some(0));

    let (report, facts) = (receiver.report(0), fs::read_to_string(office.path("facts")).unwrap());
    assert_eq!(report["remote_ident"], "$(>pwned);'\"/..");
    assert_eq!([&report["caller_number"], &report["subaddress"]], ["5550123", "42"]);
    let facts: Vec<_> = facts.lines().filter_map(|line| line.strip_prefix("FAX_")).collect();
    assert!(facts.contains(&"PASSWORD=4711") && facts.len() == 23, "{facts:?}");
    for (name, value) in facts.iter().filter_map(|fact| fact.split_once('=')) {
        let reported = match &report[name.to_lowercase()] {
            serde_json::Value::Null => String::new(),
            other => other.as_str().map_or(other.to_string(), String::from),
        };
        assert!(value == reported || name == "PASSWORD", "{name}: {value} is not {reported}");
    }
    let messages = receiver.messages();
    assert!(messages.contains("its command failed: exit status: 3"), "{messages}");
    assert!(!messages.contains('\x1b') && !office.path("pwned").exists());
}

#[test]
fn a_command_that_hangs_and_a_printer_that_is_missing_delay_no_call() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let command =
        "echo hanging; until [ -e go ] || [ ! -e fax.pbm ]; do sleep 0.1; done; echo done";
    let mut receiver = office.receiver("--printer cups:office --exec");
    let mut receiver = office.listen(receiver.arg(command).env("CUPS_SERVER", office.path("none")));
    for call in 0..2 {
        office.send("").succeeds();
        assert!(office.pages_in(&receiver.report(call)) == office.pages);
        receiver.await_message("hanging", call + 1);
    }
    receiver.await_message("was not printed", 2);
    receiver.signal(Signal::TERM);
    fs::write(office.path("go"), "").unwrap();
    receiver.ends_with(Some(0));
    assert_eq!(receiver.messages().matches("done").count(), 2);
}

#[test]
fn no_print_overrides_the_printer_in_the_settings() {
    let office = Office::new();
    let _line = office.line(Script::default());
    for (flags, tries_to_print) in [("--once", true), ("--once --no-print", false)] {
        let mut receiver = office.receiver(flags);
        receiver.env("FAXWRIGHT_PRINTER", "cups:office").env("CUPS_SERVER", office.path("none"));
        let mut receiver = office.listen(&mut receiver);
        office.send("--pages 1").succeeds();
        receiver.ends_with(Some(0));
        assert_eq!(receiver.messages().contains("was not printed"), tries_to_print);
    }
}

#[test]
fn several_modems_answer_at_once_and_one_may_come_go_and_come_back() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let receiver = office.listen(&mut office.receiver("--modem spare-in"));
    receiver.await_message("cannot open spare-in", 1);
    let spare = office.named_line("spare", Default::default());
    receiver.await_message("spare-in: ready", 1);
    drop(spare);
    receiver.await_message("spare-in: the port failed", 1);
    let _spare = office.named_line("spare", Default::default());
    receiver.await_message("spare-in: ready", 2);

    let mut other =
        Running::start(&mut office.faxwright("send 1 fax.pbm --no-header --modem spare-out"));
    office.send("").succeeds();
    other.ends_with(Some(0));
    assert!((0..2).all(|call| office.pages_in(&receiver.report(call)) == office.pages));
    assert_eq!(office.inbox().len(), 2);
}

/// Does something to the receiver or its line once page 1 is confirmed, and checks that it is kept.
fn interrupt(act: impl FnOnce(&Running, &mut Option<Exchange>), exit: Option<i32>) {
    let office = Office::new();
    let line = office.line(Script::with(&[(PAGE, 2, Fault::Stall)]));
    let mut receiver = office.listen(&mut office.receiver("--once"));
    let _sender = Running::start(&mut office.send(""));
    line.await_sender(PAGE, 2);
    let mut line = Some(line);
    act(&receiver, &mut line);
    receiver.ends_with(exit);
    drop(line);

    let [name] = &office.inbox()[..] else { panic!("{:?}", office.inbox()) };
    assert!(name.ends_with(".incomplete.tif"));
    fs::rename(office.path("inbox").join(name), office.path("kept.tif")).unwrap();
    assert!(office.pages_of("kept.tif") == office.pages[..1]);
    assert!(text(&office.faxwright("info kept.tif").succeeds()).contains("incomplete"));
}

#[test]
fn kill_9_leaves_the_confirmed_pages_marked_incomplete() {
    interrupt(|receiver, _| receiver.signal(Signal::KILL), None);
}

#[test]
fn sigterm_hangs_up_and_keeps_the_confirmed_pages() {
    let act = |receiver: &Running, line: &mut Option<Exchange>| {
        let hang_ups = || line.as_ref().unwrap().receiver_said("ATH").len();
        let before = hang_ups();
        receiver.signal(Signal::TERM);
        eventually(|| "a hang-up".into(), || (hang_ups() > before).then_some(()));
    };
    interrupt(act, Some(1));
}

#[test]
fn a_modem_unplugged_during_a_call_loses_no_confirmed_page() {
    interrupt(|_, line| *line = None, Some(75));
}

#[test]
fn a_page_that_does_not_fit_on_the_disk_is_not_confirmed() {
    let office = Office::new();
    let pages = [office.pages[0].clone(), blotted_page(1728, 2000, 1)];
    fs::write(office.path("fax.pbm"), to_pbm(&pages)).unwrap();
    let _line = office.line(Script::default());
    let script = r#"trap "" XFSZ; ulimit -f 8; exec "$FAXWRIGHT" receive --modem line-in --dir inbox --json"#;
    let receiver = office.listen(&mut bash(office.path(""), script));

    assert!(text(&office.send("").exits(75).stdout).contains("1 of 2 confirmed"));
    let report = receiver.report(0);
    assert!(report["error"].as_str().unwrap().contains("inbox: file too large"), "{report}");
    assert!(office.pages_in(&report) == pages[..1]);

    office.send("--pages 2").exits(75);
    assert_eq!(receiver.report(1)["status"], "failed");
    assert_eq!(office.inbox().len(), 1);
}

#[test]
fn does_not_start_without_a_modem_or_a_folder_that_takes_files() {
    let office = Office::new();
    assert!(office.receiver("").messages(1).contains("cannot open line-in"));
    let message = office.faxwright("receive --modem line-in --dir fax.pbm/inbox").messages(1);
    assert!(message.contains("cannot write to fax.pbm/inbox"), "{message}");
    assert!(office.receiver("--password 1").messages(2).contains("--poll"));
}

#[test]
fn polling_a_machine_with_nothing_to_give_stores_nothing() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let _far_end = office.listen(&mut office.receiver(""));
    let message =
        office.faxwright("receive --poll 555-0100 --modem line-out --dir inbox").messages(1);
    assert!(message.contains("call to 5550100"), "{message}");
    assert_eq!(office.inbox(), [""; 0]);
}
