//! One agent calls another, over real sockets on loopback.

use std::net::{TcpListener, UdpSocket};
use std::thread;
use std::time::Duration;

use crate::Stop;
use crate::sip::{Agent, Options, Role, SipError};

const LONG: Duration = Duration::from_secs(60);

/// A trunk, and the options of an agent that calls it.
fn trunk(transport: &str, max_calls: usize) -> (Agent, Options) {
    // The trunk's own pings go to a port of ours that never answers.
    let (udp, tcp) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let silent = if transport == "udp" { udp.local_addr() } else { tcp.local_addr() }.unwrap();
    let options = |address, role| {
        let mut options =
            Options::new(format!("sip:1@{address};transport={transport}").parse().unwrap(), role);
        (options.listen, options.max_calls) = ("127.0.0.1:0".parse().ok(), max_calls);
        options
    };
    let agent = Agent::start(options(silent, Role::Trunk), &Stop::default()).unwrap();
    let caller = options(agent.address(), Role::DialOnly);
    std::mem::forget((udp, tcp));
    (agent, caller)
}

#[test]
fn calls_side_by_side_each_carry_their_own_datagrams() {
    thread::scope(|scope| {
        for transport in ["udp", "tcp"] {
            let (callee, options) = trunk(transport, 8);
            let caller = Agent::start(options, &Stop::default()).unwrap();
            for number in (0..8).map(|line| format!("55{line}")) {
                let (callee, caller) = (callee.clone(), caller.clone());
                scope.spawn(move || {
                    let incoming = callee.await_call(LONG).unwrap();
                    let dialled = incoming.parties().dialled.clone().unwrap();
                    let mut call = incoming.answer(&Stop::default()).unwrap();
                    assert_eq!(call.receive(LONG).unwrap(), Some(dialled.as_bytes()));
                    call.send(b"last").unwrap();
                    call.hang_up();
                });
                scope.spawn(move || {
                    let mut call = caller.dial(&number, LONG, &Stop::default()).unwrap();
                    assert_eq!(call.receive(Duration::ZERO).unwrap(), None);
                    call.send(number.as_bytes()).unwrap();
                    assert_eq!(call.receive(LONG).unwrap(), Some(&b"last"[..]));
                    assert!(matches!(call.receive(LONG), Err(SipError::HungUp)));
                });
            }
        }
    });
}

#[test]
fn a_stop_calls_off_a_call_that_is_ringing() {
    let ((callee, options), stop) = (trunk("udp", 1), Stop::default());
    let caller = Agent::start(options, &stop).unwrap();
    thread::scope(|scope| {
        let dialling = scope.spawn(|| caller.dial("555", LONG, &stop).map(drop));
        let incoming = callee.await_call(LONG).unwrap();
        assert!(matches!(caller.dial("556", LONG, &stop), Err(SipError::Busy)));
        stop.request();
        assert!(matches!(dialling.join().unwrap(), Err(SipError::Stopped)));
        assert!(matches!(incoming.answer(&Stop::default()), Err(SipError::HungUp)));
    });
}
