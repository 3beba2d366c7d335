//! One modem for both directions.

use std::fs::{self, File};
use std::io::{Read, Write};

use rustix::fs::{Mode, OFlags};

use super::exchange::{Fault, PAGE, Script};
use super::office::{Office, Running, eventually};
use crate::support::Run;

#[test]
fn two_offices_with_one_modem_each_send_and_receive_in_turn() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let receivers = ["line-in", "line-out"].map(|modem| {
        office.listen(&mut office.faxwright(&format!("receive --modem {modem} --dir inbox --json")))
    });
    for call in 0..4 {
        let modem = ["line-out", "line-in"][call % 2];
        office.faxwright(&format!("send 1 fax.pbm --no-header --modem {modem}")).succeeds();
        assert!(office.pages_in(&receivers[call % 2].report(call / 2)) == office.pages);
    }
    assert!(receivers.iter().all(|receiver| !receiver.messages().contains("warning")));
}

#[test]
fn send_waits_out_a_call_that_is_coming_in() {
    let office = Office::new();
    let line = office.line(Script::with(&[(PAGE, 2, Fault::Stall)]));
    let receiver = office.listen(&mut office.receiver(""));
    let caller = Running::start(&mut office.send(""));
    line.await_sender(PAGE, 2);

    let sender = Running::start(&mut office.faxwright("send 1 fax.pbm --modem line-in"));
    sender.await_message("waiting for a call that is coming in", 1);
    assert_eq!(line.receiver_said("ATD"), [""; 0]);
    drop(caller);
    assert_eq!(receiver.report(0)["status"], "incomplete");
    sender.await_message("dialling", 1);
}

#[test]
fn another_program_may_borrow_the_modem_and_leave_it_in_any_state() {
    let office = Office::new();
    let line = office.line(Script::default());
    let receiver = office.listen(&mut office.receiver(""));
    let set_ups = line.receiver_said("AT+FCLASS=1").len();

    let device = fs::canonicalize(office.path("line-in")).unwrap();
    let mut port = File::from(
        rustix::fs::open(device, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
            .unwrap(),
    );
    port.lock().unwrap();
    port.write_all(b"AT+FCLASS=0\r").unwrap();
    let mut answer = [0; 6];
    port.read_exact(&mut answer).unwrap();
    assert_eq!(&answer, b"\r\nOK\r\n");
    drop(port);

    eventually(
        || "a set-up".into(),
        || (line.receiver_said("AT+FCLASS=1").len() > set_ups).then_some(()),
    );
    office.send("").succeeds();
    assert!(office.pages_in(&receiver.report(0)) == office.pages);
}

#[test]
fn only_one_program_answers_on_a_modem() {
    let office = Office::new();
    let _line = office.line(Script::default());
    let _receiver = office.listen(&mut office.receiver(""));
    assert!(office.receiver("").messages(75).contains("line-in is in use"));
}
