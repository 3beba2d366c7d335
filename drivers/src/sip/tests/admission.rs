//! Who gets in, and what they cannot make us do.

use super::*;
use crate::sip::fuzzing;
use crate::sip::media::Latch;

#[test]
fn a_stranger_gets_no_reply_and_is_told_of_once_a_minute() {
    let mut script = Script::with(Role::Trunk, &[SERVER], |options| {
        options.allow = vec!["198.51.100.0/28".parse().unwrap()];
    });
    script.peer = at("198.51.100.16:5060");
    for method in ["OPTIONS", "REGISTER", "INVITE", "INVITE"] {
        script.ask(method, AUDIO);
    }
    assert!(script.unread.is_empty() && !script.stack.is_ringing());
    assert_eq!(script.told(), ["Stranger(198.51.100.16)"]);

    script.peer = at("198.51.100.15:5060");
    script.ask("OPTIONS", "");
    script.ask("INVITE", AUDIO);
    assert_eq!(script.sent(), ["200", "180"]);
}

#[test]
fn a_call_is_ended_only_by_its_own_far_end() {
    let (mut script, _) = Script::faxing();
    let bye = String::from_utf8(script.request("BYE", "").to_bytes()).unwrap();
    script.stack.take(bye.as_bytes(), at("198.51.100.16:5060"));
    for (own, other) in
        [("tag=far", "tag=else"), (&script.tag.clone(), "guess"), (&script.call_id.clone(), "x")]
    {
        script.stack.take(bye.replace(own, other).replace("z9hG4bK", other).as_bytes(), at(SERVER));
    }
    script.settle();
    assert_eq!(script.sent(), ["481"; 3]);
    script.t38();
}

#[test]
fn calls_beyond_the_limit_are_busy_until_one_ends() {
    let mut script = Script::as_callee();
    let second = |script: &mut Script| {
        let own =
            (std::mem::take(&mut script.tag), std::mem::replace(&mut script.call_id, "2".into()));
        script.ask("INVITE", AUDIO);
        (script.tag, script.call_id) = own;
    };
    second(&mut script);
    script.ask("BYE", "");
    second(&mut script);
    assert_eq!(script.sent(), ["486", "200", "180"]);
}

#[test]
fn what_we_cannot_do_is_refused_before_it_rings() {
    let mut script = Script::new(Role::Trunk);
    script.ask("INVITE", "m=audio 6000 RTP/AVP 18\r\n");
    script.ask("INVITE", "m=audio 6000 RTP/SAVP 0\r\n");
    let invite = script.request("INVITE", AUDIO).with("Require", "timer, 100rel");
    script.say(&invite);
    script.ask("SUBSCRIBE", "");
    assert_eq!(script.sent(), ["488", "488", "420", "405"]);

    let mut script = Script::new(Role::DialOnly);
    script.ask("INVITE", AUDIO);
    assert_eq!(script.sent(), ["480"]);
}

#[test]
fn a_transfer_is_refused() {
    let (mut script, _) = Script::faxing();
    let refer = script.request("REFER", "").with("Refer-To", "<sip:900@example.com>");
    script.say(&refer);
    script.pass(60.0);
    assert_eq!(script.sent(), ["405"]);
}

#[test]
fn a_caller_without_a_tag_cannot_turn_our_reinvite_into_a_new_call() {
    let mut script = Script::new(Role::Trunk);
    let invite = script.request("INVITE", AUDIO).with("Contact", "<sip:900@example.com>");
    let invite = String::from_utf8(invite.to_bytes()).unwrap().replace(";tag=far", "");
    script.say(&Message::parse(invite.as_bytes()).unwrap());
    script.answer();
    script.expect("200 audio");
    let ack =
        String::from_utf8(script.request("ACK", "").to_bytes()).unwrap().replace(";tag=far", "");
    script.say(&Message::parse(ack.as_bytes()).unwrap());
    assert!(script.await_next("INVITE image").0.tag("To").is_some());
}

#[test]
fn only_the_provider_is_shown_a_digest() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    script.say(&invite.response(407, "far").with("Proxy-Authenticate", CHALLENGE));
    script.expect("ACK");
    let invite = script.expect("INVITE audio");
    script.say(
        &invite.response(200, "far").with("Contact", "<sip:203.0.113.9>").with_sdp(sdp(AUDIO)),
    );
    assert_eq!(script.expect("ACK").text("Proxy-Authorization"), "");
    script.act(Session::hang_up);
    let bye = script.expect("BYE");
    assert_eq!(script.peer, at("203.0.113.9:5060"));
    script.say(&bye.response(401, "").with("WWW-Authenticate", CHALLENGE));
    assert!(script.sent().is_empty());
}

#[test]
fn a_public_provider_cannot_point_us_into_our_own_network() {
    for address in
        ["10.0.0.1", "127.0.0.1", "169.254.1.1", "224.0.0.1", "255.255.255.255", "printer.local"]
    {
        let mut script = Script::new(Role::DialOnly);
        let invite = script.dial();
        let response = invite.response(200, "far").with("Contact", format!("<sip:{address}>"));
        script.say(&response.with_sdp(sdp(&format!("{AUDIO}c=IN IP4 {address}\r\n"))));
        script.expect("ACK");
        assert_eq!((script.peer, script.stream().far_end), (at(SERVER), at("192.0.2.1:6000")));
    }
}

#[test]
fn media_is_taken_from_the_announced_address_or_failing_that_one_other_port_of_its_host() {
    let (stream, start) = (Script::faxing().0.stream(), Instant::now());
    let (mut latch, later) = (Latch::new(stream, start), start + Duration::from_secs(2));
    let [announced, mapped, other] = ["192.0.2.9:6002", "192.0.2.9:7000", "192.0.2.9:7002"].map(at);
    assert!(!latch.admits(mapped, start) && !latch.admits(at("203.0.113.9:6002"), later));
    assert!(latch.admits(mapped, later) && !latch.admits(other, later));
    assert_eq!(latch.destinations().collect::<Vec<_>>(), [announced, mapped]);
    assert!(latch.admits(announced, later) && !latch.admits(mapped, later));
    assert_eq!(latch.destinations().collect::<Vec<_>>(), [announced]);
}

#[test]
fn no_damage_to_a_conversation_makes_us_panic_or_dial() {
    let conversation = include_str!("conversation.txt").as_bytes();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut bytes = conversation.to_vec();
        for _ in 0..random.usize(..12) {
            let (at, from) = (random.usize(..bytes.len() - 20), random.usize(..bytes.len() - 20));
            match random.u8(..3) {
                0 => bytes[at] = *random.choice(b"\"\\<>;,:@%=\n 09\xC3\xFF").unwrap(),
                1 => drop(bytes.drain(at..at + random.usize(..20))),
                _ => bytes.copy_within(from..from + 20, at),
            }
        }
        fuzzing::conversation(&bytes);
    }
}
