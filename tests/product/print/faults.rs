//! Printers that are busy, stuck or broken.

use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, openpt};
use serde_json::Value;

use super::assert_says;
use super::printer::{
    CANCEL_JOB, GET_JOB, GET_PRINTER, PRINT_JOB, Printer, all_is_well, attribute, http, ipp,
    keywords, number,
};
use crate::support::{Run, text};

/// A printer that is well, but for its answer to one operation.
fn answering(operation: u8, reply: Vec<u8>) -> Printer {
    Printer::start(move |asked, _| if asked == operation { reply.clone() } else { all_is_well() })
}

#[test]
fn a_failed_conversion_submits_nothing() {
    let printer = Printer::start(|_, _| all_is_well());
    let picture = fs::read(crate::support::project("samples/letter.png")).unwrap();
    fs::write(printer.folder.path().join("cut.png"), &picture[..60]).unwrap();
    assert_says(&printer.print("in.pbm cut.png").messages(1), "cut.png");
    assert!(printer.received(GET_PRINTER).is_empty() && printer.received(PRINT_JOB).is_empty());
}

#[test]
fn a_bad_reply_ends_in_its_own_error() {
    let whole = all_is_well();
    for (reply, cause) in [
        (Vec::new(), "did not respond for 1 s"),
        (whole[..whole.len() - 9].to_vec(), "closed before the reply was complete"),
        (
            http(200, &[2, 0, 0, 0, 0, 0, 0, 1, 4, 0x44, 0, 9]),
            "ends in the middle of its attributes",
        ),
        (http(200, &vec![0; 3 << 20]), "larger than the limit"),
        (http(200, b"<html>Welcome</html>"), "not valid IPP"),
        (http(426, b""), "encrypted connection"),
        (http(500, b""), "HTTP status 500"),
        (
            ipp(0x040A, &[attribute(0x41, "status-message", b"No\x1b[2J")]),
            r"document (No\u{1b}[2J)",
        ),
    ] {
        for operation in [GET_PRINTER, PRINT_JOB] {
            let printer = answering(operation, reply.clone());
            let timeout = if reply.is_empty() { 1 } else { 60 };
            let message = printer.print(&format!("in.pbm --print-timeout {timeout}")).messages(1);
            assert_says(&message, "error: cups:test: ");
            assert_says(&message, cause);
            assert_eq!(printer.received(operation).len(), 1, "{cause}: sent again");
        }
    }
}

#[test]
fn waits_for_a_printer_that_is_starting_up_or_busy_and_sends_the_job_whole_again() {
    let printer = Printer::start(|operation, earlier| match (operation, earlier) {
        (GET_PRINTER, 0) => http(503, b""),
        (PRINT_JOB, 0) => ipp(0x0507, &[]),
        _ => all_is_well(),
    });
    assert_eq!(printer.print("in.pbm").messages(0), "waiting for cups:test: busy or starting up\n");
    let jobs = printer.received(PRINT_JOB);
    assert!(jobs.len() == 2 && jobs[0][8..] == jobs[1][8..]);
}

#[test]
fn a_printer_that_stays_busy_is_worth_another_try() {
    let printer = answering(PRINT_JOB, http(503, b""));
    assert_says(&printer.print("in.pbm --print-timeout 1").messages(75), "not ready: busy");
}

#[test]
fn a_job_that_may_have_printed_in_part_is_not_sent_again() {
    let printer = answering(PRINT_JOB, ipp(0x0505, &[]));
    assert_says(&printer.print("in.pbm").messages(1), "temporary error");
    assert_eq!(printer.received(PRINT_JOB).len(), 1);
}

#[test]
fn falls_back_to_ipp_1_1() {
    let printer = Printer::start(|operation, earlier| match (operation, earlier) {
        (GET_PRINTER, 0) => ipp(0x0503, &[]),
        _ => all_is_well(),
    });
    printer.print("in.pbm").succeeds();
    assert_eq!(printer.received(PRINT_JOB)[0][..2], [1, 1]);
}

/// A printer whose job is stopped for want of paper, for so many questions about it.
fn out_of_paper(questions: usize) -> Printer {
    Printer::start(move |operation, earlier| match operation {
        GET_JOB if earlier < questions => ipp(0, &[number("job-state", 6)]),
        GET_PRINTER if earlier > 1 => {
            ipp(0, &[keywords("printer-state-reasons", "toner-low-warning media-empty-error")])
        }
        _ => all_is_well(),
    })
}

#[test]
fn says_once_what_the_job_waits_for_and_follows_it_to_its_end() {
    let output = out_of_paper(2).print("in.pbm --json").exits(0);
    assert_eq!(text(&output.stderr), "waiting for cups:test: out of paper\n");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["confirmed"] == true && report["job"] == 7 && report["sheets"] == 2, "{report}");
}

#[test]
fn leaves_a_stuck_job_with_the_printer_and_invites_no_second_one() {
    let printer = out_of_paper(usize::MAX);
    let message = printer.print("in.pbm --print-timeout 1").messages(1);
    assert_says(&message, "has not finished it: out of paper");
    assert!(printer.received(CANCEL_JOB).is_empty());
}

#[test]
fn explains_why_a_printer_stops_reading_a_long_job() {
    let message = out_of_paper(0).print("in.pbm --copies 400 --print-timeout 1").messages(1);
    assert_says(&message, "stopped taking the job: out of paper");
}

#[test]
fn does_not_follow_a_job_for_ever() {
    for reply in [ipp(0, &[number("job-state", 5)]), Vec::new()] {
        let printer = answering(GET_JOB, reply);
        assert_says(
            &printer.print("in.pbm --pages 1 --print-timeout 1").messages(1),
            "has not finished",
        );
    }
}

#[test]
fn a_job_that_ends_badly_is_not_called_printed() {
    for (state, reason, cause) in [
        (7, "job-canceled-at-device", "cancelled (job canceled at device)"),
        (8, "document-format-error", "gave it up (document format error)"),
        (9, "job-completed-with-errors", "ended with errors"),
    ] {
        let reply = ipp(0, &[number("job-state", state), keywords("job-state-reasons", reason)]);
        assert_says(&answering(GET_JOB, reply).print("in.pbm").messages(1), cause);
    }
}

#[test]
fn nor_is_one_that_is_given_up_in_the_reply_that_takes_it() {
    let printer = answering(PRINT_JOB, ipp(0, &[number("job-id", 7), number("job-state", 8)]));
    assert_says(&printer.print("in.pbm").messages(1), "gave it up");
}

#[test]
fn a_job_that_printed_beside_a_full_memory_or_an_empty_tray_is_not_called_lost() {
    for (reason, done) in [("spool-area-full-report", 0), ("media-empty-error", 2)] {
        let printer = Printer::start(move |operation, earlier| match (operation, earlier) {
            (GET_JOB, 0) => {
                ipp(0, &[number("job-state", 5), number("job-impressions-completed", done)])
            }
            (GET_JOB, _) => ipp(0x0406, &[]),
            (GET_PRINTER, 2..) => ipp(0, &[keywords("printer-state-reasons", reason)]),
            _ => all_is_well(),
        });
        assert_says(&text(&printer.print("in.pbm").succeeds()), "sent to cups:test");
    }
}

#[test]
fn a_job_that_the_printer_forgets_is_called_sent_and_no_more() {
    let said = answering(GET_JOB, ipp(0x0406, &[])).print("in.pbm").succeeds();
    assert_says(&text(&said), "sent to cups:test");
}

#[test]
fn a_job_that_is_forgotten_while_it_is_stuck_is_not_called_sent() {
    let printer = Printer::start(|operation, earlier| match (operation, earlier) {
        (GET_JOB, 0) => ipp(0, &[number("job-state", 6)]),
        (GET_JOB, 1) => ipp(0x0500, &[]),
        (GET_JOB, _) => ipp(0x0406, &[]),
        _ => all_is_well(),
    });
    assert_says(&printer.print("in.pbm").messages(1), "forgot it");
}

#[test]
fn nor_is_one_that_is_forgotten_while_the_printer_is_jammed() {
    let printer = Printer::start(|operation, earlier| match (operation, earlier) {
        (GET_JOB, 0) => ipp(0, &[number("job-state", 5)]),
        (GET_JOB, _) => ipp(0x0406, &[]),
        (GET_PRINTER, 2..) => ipp(0, &[keywords("printer-state-reasons", "media-jam-error")]),
        _ => all_is_well(),
    });
    assert_says(&printer.print("in.pbm").messages(1), "forgot it (paper jam)");
}

#[test]
fn ctrl_c_or_a_closed_terminal_cancels_the_job() {
    for signal in [Signal::INT, Signal::HUP] {
        let (tell, followed) = mpsc::channel();
        let printer = Printer::start(move |operation, _| match operation {
            GET_JOB if tell.send(()).is_ok() => ipp(0, &[number("job-state", 3)]),
            _ => all_is_well(),
        });
        let terminal = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        let child = printer.print("in.pbm").stdin(terminal).stderr(Stdio::piped()).spawn().unwrap();
        followed.recv_timeout(Duration::from_secs(60)).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_says(&text(&child.wait_with_output().unwrap().stderr), "printing was stopped");
        assert_eq!(printer.received(CANCEL_JOB).len(), 1);
    }
}

#[test]
fn ctrl_c_also_cancels_a_job_whose_number_is_still_on_its_way() {
    let ((tell, submitted), (release, released)) = (mpsc::channel(), mpsc::channel());
    let printer = Printer::start(move |operation, _| {
        if operation == PRINT_JOB && tell.send(()).is_ok() && released.recv().is_ok() {
            thread::sleep(Duration::from_millis(300));
        }
        all_is_well()
    });
    let child = printer.print("in.pbm").stderr(Stdio::piped()).spawn().unwrap();
    submitted.recv_timeout(Duration::from_secs(60)).unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    release.send(()).unwrap();
    assert_says(&text(&child.wait_with_output().unwrap().stderr), "printing was stopped");
    assert_eq!(printer.received(CANCEL_JOB).len(), 1);
}

#[test]
fn says_so_when_cups_is_not_running() {
    let printer = Printer::start(|_, _| all_is_well());
    fs::remove_file(printer.folder.path().join("socket")).unwrap();
    assert_says(&printer.print("in.pbm").messages(1), "CUPS is not running");
}
