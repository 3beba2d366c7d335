use std::thread;

use super::*;

const PATIENTLY: Duration = Duration::from_secs(90);

fn send(port: &mut SoftwarePort, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        bytes = &bytes[port.write(bytes, PATIENTLY).unwrap()..];
    }
}

/// Writes `bytes`, and returns all that comes before the line `result`.
fn ask(port: &mut SoftwarePort, bytes: &[u8], result: &str) -> Vec<u8> {
    send(port, bytes);
    let (mut heard, mut byte) = (Vec::new(), [0]);
    loop {
        assert_eq!(port.read(&mut byte, PATIENTLY).unwrap(), 1, "no {result} in {heard:?}");
        heard.push(byte[0]);
        if let Some(before) = heard.strip_suffix(format!("\r\n{result}\r\n").as_bytes()) {
            return before.to_vec();
        }
    }
}

/// Connects the two ends, sends one frame to the caller, and goes on with each end's script.
fn call(caller: fn(&mut SoftwarePort), answerer: fn(&mut SoftwarePort)) -> Duration {
    let [mut near, mut far] = software_pair();
    let line = near.line();
    thread::scope(|scope| {
        scope.spawn(move || {
            ask(&mut far, b"", "RING");
            ask(&mut far, b"ATA\r", "CONNECT");
            ask(&mut far, b"\xFF\x13\x84\x10\x03", "OK");
            answerer(&mut far);
        });
        scope.spawn(move || {
            ask(&mut near, b"ATDT5550100\r", "CONNECT");
            assert_eq!(ask(&mut near, b"", "OK"), b"\xFF\x13\x84\xEA\x7D\x10\x03");
            caller(&mut near);
        });
    });
    line.connected_for()
}

#[test]
fn data_takes_its_training_and_its_bits_and_the_same_time_every_run() {
    let sender = |port: &mut SoftwarePort| {
        ask(port, b"AT+FTS=7\r", "OK");
        ask(port, b"AT+FTM=96\r", "CONNECT");
        let start = port.now();
        send(port, &[0x10; 24_000]);
        ask(port, b"\x10\x03", "OK");
        assert_eq!((port.now() - start).as_millis(), 255 + 10_000 + 35);
        port.sleep(Duration::from_secs(1));
    };
    let receiver = |port: &mut SoftwarePort| {
        ask(port, b"AT+FRM=96\r", "CONNECT");
        assert_eq!(ask(port, b"", "NO CARRIER"), [&[0x10; 24_001][..], &[0x03]].concat());
    };
    let first = call(sender, receiver);
    assert!((0..5).all(|_| call(sender, receiver) == first));
}

#[test]
fn frames_where_a_page_was_expected_are_a_carrier_error() {
    let sender = |port: &mut SoftwarePort| {
        ask(port, b"AT+FTH=3\r", "CONNECT");
        ask(port, b"\xFF\x13\xFA\x10\x03", "OK");
        port.sleep(Duration::from_secs(1));
    };
    call(sender, |port| {
        ask(port, b"AT+FRM=146\r", "+FCERROR");
        ask(port, b"AT+FRH=3\r", "CONNECT");
        assert!(ask(port, b"", "OK").starts_with(b"\xFF\x13\xFA"));
    });
}

#[test]
fn a_hang_up_ends_the_far_ends_wait_and_its_call() {
    let waits = |port: &mut SoftwarePort| {
        ask(port, b"AT+FRH=3\r", "NO CARRIER");
        ask(port, b"AT+FRH=3\r", "ERROR");
    };
    call(|_| {}, waits);
}

#[test]
fn a_call_to_nobody_is_not_answered() {
    let [mut near, far] = software_pair();
    drop(far);
    ask(&mut near, b"ATD1\r", "NO ANSWER");
    assert_eq!(near.now().as_secs(), 60);
}
