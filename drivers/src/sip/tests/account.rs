//! Registration, passwords, fail-over and NAT.

use super::*;

fn first_result(script: &mut Script) -> Result<(), SipError> {
    script.stack.registration.as_mut().unwrap().first_result.take().unwrap()
}

fn challenge(script: &mut Script, request: &Message, challenge: &str) {
    script.say(&request.response(401, "far").with("WWW-Authenticate", challenge));
}

fn registered() -> Script {
    let mut script = Script::new(Role::Registered);
    let register = script.expect("REGISTER");
    script.reply(&register, 200, "");
    script
}

/// The response of a server that has seen the request come from `address` and `port`.
fn seen_from(request: &Message, code: u16, (address, port): (&str, u16)) -> Message {
    let mut response = request.response(code, "far");
    response
        .set_via(&request.via().replace(";rport", &format!(";rport={port};received={address}")));
    response
}

#[test]
fn a_registration_is_renewed_at_half_the_time_granted_and_removed_at_the_end() {
    let mut script = Script::new(Role::Registered);
    let first = script.expect("REGISTER");
    let contacts = "<sip:fax@192.0.2.77>;expires=5, <sip:fax@10.0.0.5:5070>;expires=40";
    script.say(&first.response(200, "far").with("Contact", contacts));
    first_result(&mut script).unwrap();

    let (renewal, seconds) = script.await_next("REGISTER");
    assert_eq!((seconds, renewal.cseq, renewal.text("Call-ID")), (20.0, 2, first.text("Call-ID")));
    script.reply(&renewal, 200, "");
    script.stack.close();
    script.settle();
    let last = script.expect("REGISTER");
    assert_eq!((last.text("Contact"), last.text("Expires")), ("<sip:fax@10.0.0.5:5070>", "0"));
    assert_eq!(script.told(), ["Registered"]);
}

#[test]
fn a_registrar_that_wants_a_longer_time_gets_it() {
    let mut script = Script::new(Role::Registered);
    let first = script.expect("REGISTER");
    script.say(&first.response(423, "far").with("Min-Expires", 600));
    assert_eq!(script.expect("REGISTER").text("Expires"), "600");
}

#[test]
fn the_digest_is_made_with_the_login_and_is_not_in_the_trace() {
    let mut script = Script::with(Role::Registered, &[SERVER], |o| o.login = Some("office".into()));
    let first = script.expect("REGISTER");
    challenge(&mut script, &first, r#"Digest realm="example", nonce="abc""#);
    // From md5sum: office:example:secret, the nonce, and REGISTER:sip:example.com.
    let expected = "c8cde24323b1b0f48a30e51b0ee6ffa7";
    assert!(script.expect("REGISTER").text("Authorization").contains(expected));
    let trace = script.events.lock().unwrap().concat();
    assert!(
        trace.contains("Authorization: (hidden)") && trace.contains("REGISTER sip:example.com")
    );
    assert!(!trace.contains(expected) && !trace.contains("secret"));
}

#[test]
fn a_second_challenge_means_a_wrong_password_unless_the_nonce_was_stale() {
    let mut script = Script::new(Role::Registered);
    for offer in [CHALLENGE, &format!("{CHALLENGE}, stale=TRUE"), CHALLENGE] {
        let register = script.expect("REGISTER");
        challenge(&mut script, &register, offer);
    }
    assert!(matches!(first_result(&mut script), Err(SipError::WrongPassword)));
    script.pass(1000.0);
    assert!(script.sent().is_empty());
}

#[test]
fn a_challenge_is_answered_in_any_case_and_with_integrity_only_if_it_must_be() {
    for (more, expected) in [
        ("algorithm=md5, qop=\"auth\"", "algorithm=MD5"),
        ("algorithm=Sha-256-Sess, qop=\"auth\"", "algorithm=SHA-256-sess"),
        ("qop=\"auth-int\"", "qop=auth-int,"),
        ("qop=\"auth-int,auth\"", "qop=auth,"),
    ] {
        let mut script = Script::new(Role::Registered);
        let register = script.expect("REGISTER");
        challenge(&mut script, &register, &format!(r#"Digest realm="a, b", nonce="1", {more}"#));
        let answer = script.expect("REGISTER").text("Authorization").to_owned() + ",";
        assert!(answer.contains(expected) && answer.contains(r#"realm="a, b""#), "{answer}");
    }
}

#[test]
fn a_challenge_that_we_cannot_answer_is_an_error() {
    let mut script = Script::with(Role::Registered, &[SERVER], |options| options.password = None);
    let register = script.expect("REGISTER");
    challenge(&mut script, &register, CHALLENGE);
    assert!(matches!(first_result(&mut script), Err(SipError::NoPassword)));

    let mut script = Script::new(Role::Registered);
    let register = script.expect("REGISTER");
    challenge(&mut script, &register, r#"Basic realm="example""#);
    assert!(matches!(first_result(&mut script), Err(SipError::Refused(_))));
    assert!(script.sent().is_empty());
}

#[test]
fn a_registrar_that_was_away_for_an_hour_has_us_back_within_half_a_minute() {
    let mut script = registered();
    script.pass(3600.0);
    script.sent();
    let (register, seconds) = script.await_next("REGISTER");
    assert!(seconds <= 35.0, "{seconds}");
    script.reply(&register, 200, "");
    let told = script.told();
    assert!(
        matches!(&told[..], [_, lost, back] if lost.contains("Unreachable") && back == "Registered")
    );
}

#[test]
fn a_lost_connection_or_a_ping_that_is_no_longer_answered_brings_the_renewal_forward() {
    let mut script = registered();
    script.stack.lose(at(SERVER), "closed");
    assert_eq!(script.await_next("REGISTER").1, 1.0);

    let mut script = Script::new(Role::Registered);
    let first = script.expect("REGISTER");
    script.say(&first.response(423, "far").with("Min-Expires", 3600));
    let second = script.expect("REGISTER");
    script.reply(&second, 200, "");
    let (ping, seconds) = script.await_next("OPTIONS");
    script.reply(&ping, 200, "");
    assert_eq!((seconds, script.await_next("REGISTER").1), (25.0, 25.0 + 8.0 + 1.0));
}

#[test]
fn behind_nat_the_public_address_is_registered_and_followed_when_it_changes() {
    let mut script = Script::new(Role::Registered);
    let first = script.expect("REGISTER");
    script.say(&seen_from(&first, 401, ("198.51.100.7", 1111)).with("WWW-Authenticate", CHALLENGE));
    let second = script.expect("REGISTER");
    assert_eq!(second.text("Contact"), "<sip:fax@198.51.100.7:1111>");
    script.say(&seen_from(&second, 200, ("198.51.100.7", 1111)));

    let (ping, _) = script.await_next("OPTIONS");
    script.say(&seen_from(&ping, 200, ("198.51.100.8", 2222)));
    let (third, seconds) = script.await_next("REGISTER");
    let contacts = ["<sip:fax@198.51.100.8:2222>", "<sip:fax@198.51.100.7:1111>;expires=0"];
    assert_eq!((third.list("Contact").collect::<Vec<_>>(), seconds), (contacts.into(), 1.0));
    assert!(body(&script.dial()).contains("c=IN IP4 198.51.100.8"));
}

#[test]
fn a_server_that_is_silent_or_overloaded_gives_way_to_the_next() {
    let mut script = Script::with(Role::Registered, &[SERVER, SPARE, "192.0.2.3:5060"], |_| {});
    script.pass(3.9);
    assert_eq!(script.sent(), ["REGISTER"; 4]);
    let (second, _) = script.await_next("REGISTER");
    assert_eq!(script.peer, at(SPARE));
    script.reply(&second, 503, "");
    let third = script.expect("REGISTER");
    script.reply(&third, 200, "");
    first_result(&mut script).unwrap();
    script.dial();
    assert_eq!(script.peer, at("192.0.2.3:5060"));
}

#[test]
fn a_call_that_has_moved_to_another_server_is_called_off_at_the_first() {
    let mut script = Script::with(Role::DialOnly, &[SERVER, SPARE], |_| {});
    let first = script.dial();
    script.pass(3.9);
    script.sent();
    script.await_next("INVITE audio");
    script.peer = at(SERVER);
    script.reply(&first, 180, "");
    assert_eq!(script.expect("CANCEL").branch(), first.branch());
    script.reply(&first, 200, AUDIO);
    assert_eq!(script.sent(), ["ACK", "BYE"]);
    assert_eq!(script.progress().unwrap(), Progress::Unanswered);
}

#[test]
fn an_outbound_proxy_is_in_the_route_and_is_sent_the_whole_call() {
    let proxy =
        |options: &mut Options| options.proxy = Some("edge.example.net:5080".parse().unwrap());
    let mut script = Script::with(Role::DialOnly, &[SERVER], proxy);
    let invite = script.dial();
    assert_eq!(invite.uri(), "sip:5550001@example.com");
    assert_eq!(invite.text("Route"), "<sip:edge.example.net:5080;lr>");
    script
        .say(&invite.response(200, "far").with("Contact", "<sip:192.0.2.50>").with_sdp(sdp(AUDIO)));
    assert_eq!((script.expect("ACK").uri(), script.peer), ("sip:192.0.2.50", at(SERVER)));
}

#[test]
fn a_cause_at_one_server_is_not_hidden_by_silence_at_the_next() {
    let mut script = Script::with(Role::Registered, &[SERVER, SPARE], |_| {});
    script.stack.lose(at(SERVER), "bad certificate");
    script.pass(16.0);
    assert!(first_result(&mut script).unwrap_err().to_string().ends_with("bad certificate"));
}

#[test]
fn a_trunk_learns_its_public_address_from_whichever_server_is_up() {
    let mut script = Script::with(Role::DialOnly, &[SERVER, SPARE], |_| {});
    assert!(script.stack.provider.doubts_own_address());
    script.stack.provider.discover_own_address();
    script.settle();
    script.expect("OPTIONS");
    let ping = script.expect("OPTIONS");
    script.say(&seen_from(&ping, 200, ("198.51.100.7", 1111)));
    assert_eq!(script.dial().text("Contact"), "<sip:fax@198.51.100.7:1111>");
}
