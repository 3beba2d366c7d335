//! Making, taking and ending calls.

use super::*;
use crate::sip::Parties;

#[test]
fn each_refusal_has_its_cause() {
    for (codes, cause) in [
        (&[486, 600][..], "Busy"),
        (&[404, 410, 484, 604], "NoSuchNumber"),
        (&[408, 480], "NoAnswer"),
        (&[500, 503], "Unavailable"),
        (&[302, 403, 488, 603], "Refused"),
    ] {
        for &code in codes {
            let mut script = Script::new(Role::DialOnly);
            let invite = script.dial();
            script.say(&invite.response(code, "far").with("Contact", "<sip:900@example.com>"));
            assert_eq!(script.expect("ACK").branch(), invite.branch());
            assert!(format!("{:?}", script.progress().unwrap_err()).starts_with(cause), "{code}");
            script.pass(100.0);
            assert!(script.sent().is_empty(), "{code}");
        }
    }
}

#[test]
fn a_silent_provider_is_asked_again_and_then_called_unreachable() {
    let mut script = Script::new(Role::DialOnly);
    script.dial();
    script.pass(16.0);
    assert_eq!(script.sent().len(), 6);
    let error = script.progress().unwrap_err().to_string();
    assert_eq!(error, "cannot reach the SIP server example.com: no reply");
}

#[test]
fn a_call_that_rings_too_long_is_cancelled_and_an_answer_that_crosses_is_hung_up() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    script.reply(&invite, 180, "");
    assert_eq!(script.await_next("CANCEL").1, 60.0);
    assert!(matches!(script.progress(), Err(SipError::NoAnswer)));
    script.reply(&invite, 200, AUDIO);
    assert_eq!(script.sent(), ["ACK", "BYE"]);
}

#[test]
fn a_repeated_answer_is_acknowledged_again_and_a_second_answerer_is_hung_up() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    script.reply(&invite, 200, AUDIO);
    script.reply(&invite, 200, AUDIO);
    assert_eq!(script.sent(), ["ACK", "ACK"]);
    script.say(&invite.response(200, "other").with_sdp(sdp(AUDIO)));
    assert_eq!(
        [script.expect("ACK").tag("To"), script.expect("BYE").tag("To")],
        [Some("other"); 2]
    );
    assert!(!script.stream().is_image());
}

#[test]
fn an_answer_in_early_media_need_not_be_repeated() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    script.reply(&invite, 183, AUDIO);
    assert_eq!(script.progress().unwrap(), Progress::Unanswered);
    script.reply(&invite, 200, "");
    assert_eq!(script.stream().far_end, at("192.0.2.9:6000"));
}

#[test]
fn requests_in_a_call_follow_its_route_and_answer_a_challenge() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    let routes = ["<sip:192.0.2.30;lr=on;ftag=a>", "<sip:192.0.2.1:5090;lr>"];
    let response = invite.response(200, "far").with("Record-Route", routes.join(", "));
    script.say(&response.with("Contact", "<sip:gateway@192.0.2.50>").with_sdp(sdp(AUDIO)));
    script.expect("ACK");
    script.act(Session::hang_up);
    let bye = script.expect("BYE");
    assert_eq!((bye.uri(), script.peer), ("sip:gateway@192.0.2.50", at("192.0.2.1:5090")));
    assert_eq!(bye.list("Route").collect::<Vec<_>>(), [routes[1], routes[0]]);
    script.say(&bye.response(407, "").with("Proxy-Authenticate", CHALLENGE));
    let again = script.expect("BYE");
    assert!(again.cseq > bye.cseq && again.text("Proxy-Authorization").starts_with("Digest"));
    script.reply(&again, 200, "");
    assert!(!script.stack.is_busy());
}

#[test]
fn our_answer_is_repeated_until_it_is_acknowledged_and_a_repeated_invite_is_one_call() {
    let mut script = Script::new(Role::Trunk);
    let invite = script.ask("INVITE", AUDIO);
    script.answer();
    script.say(&invite);
    script.pass(1.6);
    assert_eq!(script.sent(), ["200 audio"; 4]);
    assert!(!script.stack.is_ringing());
    script.ask("ACK", "");
    script.expect("INVITE image");
}

#[test]
fn a_caller_may_give_up_and_so_do_we() {
    let mut script = Script::new(Role::Trunk);
    let invite = script.ask("INVITE", AUDIO);
    let names = ["Via", "From", "To", "Call-ID"];
    script.say(&Message::request("CANCEL", invite.uri(), invite.cseq).with_copies(&invite, &names));
    assert_eq!(script.sent(), ["180", "200", "487"]);
    assert!(script.stack.claim().is_none());

    let mut script = Script::new(Role::Trunk);
    script.ask("INVITE", AUDIO);
    script.expect("180");
    assert_eq!(script.await_next("480").1, 30.0);
}

#[test]
fn the_numbers_are_taken_from_where_providers_put_them() {
    let parties = |uri: &str, headers: &[(&str, &str)]| {
        let invite = Message::request("INVITE", uri, 1).with("To", "<sip:+4930222@example.com>");
        let invite = headers.iter().fold(invite, |invite, (name, value)| invite.with(name, value));
        let Parties { number, name, dialled } = Parties::of(&invite, "fax");
        [number, name, dialled].map(|text| text.unwrap_or("-".into())).join("|")
    };
    let from =
        ("From", r#""Dr. \"A\" <b>; Müller" <sip:%2B4940111;npdi@example.com;user=phone>;tag=1"#);
    assert_eq!(parties("sip:fax@h", &[from]), r#"+4940111|Dr. "A" <b>; M?ller|+4930222"#);
    assert_eq!(parties("sip:333@h", &[("From", "sip:111@h;tag=1")]), "111|-|333");
    let (hidden, asserted) =
        (("From", "Anonymous <sip:anonymous@x>"), ("P-Asserted-Identity", "<tel:+1555>"));
    assert_eq!(parties("sip:h", &[hidden, asserted]), "+1555|-|+4930222");
    assert_eq!(parties("sip:h", &[hidden, asserted, ("Privacy", "id")]), "-|-|+4930222");
    let called = ("P-Called-Party-ID", "<sip:444@h>");
    assert_eq!(parties("sip:333@h", &[("From", "<sip:1%0d%0a%1b2@h>"), called]), "1???2|-|444");
}

#[test]
fn a_session_timer_that_is_ours_is_refreshed_with_the_same_description() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    script.say(&invite.response(422, "far").with("Min-SE", 120));
    script.expect("ACK");
    let invite = script.expect("INVITE audio");
    assert_eq!([invite.text("Session-Expires"), invite.text("Min-SE")], ["120"; 2]);
    script.reply(&invite, 200, AUDIO);
    let switch = script.request("INVITE", IMAGE).with("Session-Expires", "120;refresher=uas");
    script.say(&switch);
    script.expect("ACK");
    let answer = script.expect("200 image");
    script.ask("ACK", "");
    for _ in 0..3 {
        let (refresh, seconds) = script.await_next("INVITE image");
        assert_eq!((seconds, body(&refresh)), (60.0, body(&answer)));
        assert_eq!(refresh.text("Session-Expires"), "120;refresher=uac");
        script.say(
            &refresh
                .response(200, "")
                .with_copies(&refresh, &["Session-Expires"])
                .with_sdp(sdp(IMAGE)),
        );
        script.expect("ACK");
    }
}

#[test]
fn a_refresh_is_an_update_where_that_is_allowed() {
    let mut script = Script::new(Role::DialOnly);
    let invite = script.dial();
    let response = invite.response(200, "far").with("Session-Expires", "90;refresher=uac");
    script.say(&response.with("Allow", "INVITE,UPDATE").with_sdp(sdp(IMAGE)));
    script.expect("ACK");
    let (update, seconds) = script.await_next("UPDATE");
    assert_eq!(seconds, 45.0);
    script.reply(&update, 481, "");
    assert!(matches!(script.progress(), Err(SipError::HungUp)));
}

#[test]
fn a_call_whose_refresh_stays_away_is_ended() {
    let (mut script, _) = Script::faxing();
    for _ in 0..2 {
        script.pass(80.0);
        let update =
            script.request("UPDATE", "").with("Session-Expires", 90).with("Supported", "timer");
        script.say(&update);
        let response = script.expect("200");
        assert_eq!(
            [response.text("Session-Expires"), response.text("Require")],
            ["90;refresher=uac", "timer"]
        );
    }
    assert_eq!(script.await_next("BYE").1, 90.0);
}
