//! `faxwright serve` and `outbox`, on a line with faults.

use std::process::Command;

use super::exchange::{Fault, PAGE, Script};
use super::office::{Office, Running, json};
use crate::support::Run;

const TOKEN: (&str, &str) = ("FAXWRIGHT_TOKEN", "a-token-that-only-these-tests-know");

/// Sends from `line-out`.
fn server(office: &Office) -> Running {
    let flags =
        "--modem line-out --dir own --database sqlite:db --listen 127.0.0.1:0 --retry-wait 0";
    office.listen(office.faxwright(&format!("serve {flags}")).envs([TOKEN]))
}

fn outbox(office: &Office, server: &Running, arguments: &str) -> Command {
    let messages = server.messages();
    let url = messages.split([' ', ',']).find(|word| word.starts_with("http://")).unwrap();
    let mut command = office.faxwright(&format!("outbox {arguments} --json --server {url}"));
    command.envs([TOKEN]);
    command
}

#[test]
fn a_job_outlasts_a_busy_number_and_a_dropped_call_and_repeats_no_confirmed_page() {
    let office = Office::new();
    let _line =
        office.line(Script::with(&[("ATD", 1, Fault::Result("BUSY")), (PAGE, 2, Fault::HangUp)]));
    let (receiver, server) = (office.listen(&mut office.receiver("")), server(&office));

    let job = json(&outbox(&office, &server, "add 555-0100 fax.pbm --no-header --wait").succeeds());
    assert_eq!([&job["attempts"], &job["pages_confirmed"]], [3, 3], "{job}");
    assert_eq!(job["history"][0]["error_code"], "busy");
    assert_eq!(job["history"][2]["first_page"], 2);
    let arrived = [0, 1].map(|call| office.pages_in(&receiver.report(call))).concat();
    assert!(arrived == office.pages);
}

#[test]
fn a_number_with_no_fax_machine_is_called_twice_and_again_only_on_request() {
    let office = Office::new();
    let line =
        office.line(Script::with(&[1, 2].map(|call| ("ATD", call, Fault::Result("NO CARRIER")))));
    let (receiver, server) = (office.listen(&mut office.receiver("")), server(&office));

    let job =
        json(&outbox(&office, &server, "add 555-0100 fax.pbm --no-header --wait").exits(75).stdout);
    assert_eq!([&job["status"], &job["error_code"]], ["failed", "no_answer"]);
    assert_eq!(line.sender_said("ATD").len(), 2);

    outbox(&office, &server, "retry 1").succeeds();
    assert!(office.pages_in(&receiver.report(0)) == office.pages);
}

#[test]
fn a_modem_that_refuses_to_dial_fails_no_job() {
    let office = Office::new();
    let _line = office.line(Script::with(&[("ATD", 1, Fault::Result("ERROR"))]));
    let (receiver, server) = (office.listen(&mut office.receiver("")), server(&office));

    let job = json(&outbox(&office, &server, "add 555-0100 fax.pbm --no-header --wait").succeeds());
    assert_eq!(job["history"][0]["error_code"], "command_refused");
    assert!(office.pages_in(&receiver.report(0)) == office.pages);
}
