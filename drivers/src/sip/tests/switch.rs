//! From G.711 to T.38, and back.

use super::*;

#[test]
fn the_answerer_asks_after_a_second_of_its_tone() {
    let mut script = Script::as_callee();
    let (invite, seconds) = script.await_next("INVITE image");
    assert_eq!(seconds, 1.2);
    script.reply(&invite, 200, &format!("{IMAGE}a=T38FaxVersion:3\r\na=T38FaxMaxDatagram:72\r\n"));
    script.expect("ACK");
    let agreed =
        T38Parameters { version: 0, max_bit_rate: 14_400, max_datagram: 72, redundancy: true };
    assert_eq!((script.t38(), script.stream().far_end), (agreed, at("192.0.2.9:6002")));
    script.pass(600.0);
    assert!(script.sent().is_empty());
}

#[test]
fn the_caller_asks_soon_after_it_hears_a_fax_or_later_if_it_hears_none() {
    assert_eq!(Script::as_caller().await_next("INVITE image").1, 5.0);
    let mut script = Script::as_caller();
    script.hear(Heard::Fax);
    assert_eq!(script.await_next("INVITE image").1, 1.2);
}

#[test]
fn a_call_may_begin_with_t38_with_both_or_with_no_offer() {
    for (offer, answer) in [(IMAGE, "200 image"), (&format!("{AUDIO}{IMAGE}"), "200 audio:0 image")]
    {
        let mut script = Script::new(Role::Trunk);
        script.ask("INVITE", offer);
        script.answer();
        script.expect(answer);
        assert!(script.stream().is_image());
    }
    let mut script = Script::new(Role::Trunk);
    script.ask("INVITE", "");
    script.answer();
    script.expect("200 audio");
    script.ask("ACK", AUDIO);
    assert_eq!(script.stream().format, Format::Audio(crate::sip::audio::Law::A));
    script.await_next("INVITE image");
}

#[test]
fn t38_takes_the_place_of_the_audio_among_other_streams() {
    let mut script = Script::new(Role::Trunk);
    script.ask("INVITE", &format!("m=video 7000 RTP/AVP 31\r\n{AUDIO}"));
    script.answer();
    assert!(body(&script.expect("200 video:0 audio")).contains("m=audio 4000 RTP/AVP 8\r\n"));
    script.ask("ACK", "");
    script.await_next("INVITE video:0 image");
}

#[test]
fn an_offer_is_read_however_it_is_spelt() {
    let mut script = Script::as_caller();
    let offer = "m=image  6002 UDPTL T38 \nc=IN IP4 192.0.2.10\nb=AS:\n\na=t38faxversion: 3\na=T38maxBitRate:9600\n\
                 a=T38MaxDatagram:316\na=T38FaxUdpEC:t38UDPFEC\na=T38FaxFillBitRemoval:0\n";
    script.ask("INVITE", offer);
    let answer = script.expect("200 image");
    let agreed =
        T38Parameters { version: 3, max_bit_rate: 9600, max_datagram: 316, redundancy: true };
    assert_eq!((script.t38(), script.stream().far_end), (agreed, at("192.0.2.10:6002")));
    assert!(
        ["Version:3", "BitRate:9600", "t38UDPRedundancy"].iter().all(|a| body(&answer).contains(a))
    );
    assert!(!body(&answer).contains("FillBit"));

    let mut script = Script::as_caller();
    script.ask("INVITE", "m=image 6002 udptl t38\r\na=T38FaxVersion:1\r\n");
    assert!(!body(&script.expect("200 image")).contains("UdpEC"));
    let agreed =
        T38Parameters { version: 0, max_bit_rate: 14_400, max_datagram: 400, redundancy: false };
    assert_eq!(script.t38(), agreed);
}

#[test]
fn in_glare_both_offers_get_491_and_the_answerer_tries_again_first() {
    for (mut script, wait) in [(Script::as_callee(), 0.0..2.0), (Script::as_caller(), 2.1..4.0)] {
        let (ours, _) = script.await_next("INVITE image");
        script.ask("INVITE", IMAGE);
        script.expect("491");
        script.ask("ACK", "");
        script.reply(&ours, 491, "");
        script.expect("ACK");
        let (again, seconds) = script.await_next("INVITE image");
        assert!(wait.contains(&seconds), "{seconds}");
        script.reply(&again, 200, IMAGE);
        script.t38();
    }
}

#[test]
fn a_reinvite_may_overtake_the_ack_but_not_the_answer() {
    let mut script = Script::new(Role::Trunk);
    script.ask("INVITE", AUDIO);
    script.answer();
    script.ask("INVITE", IMAGE);
    script.ask("ACK", "");
    script.pass(10.0);
    assert_eq!(script.sent(), ["200 audio", "200 image"]);

    let mut script = Script::new(Role::DialOnly);
    script.dial();
    script.ask("INVITE", IMAGE);
    script.expect("491");
}

#[test]
fn a_route_without_t38_is_given_up_four_seconds_after_any_kind_of_refusal() {
    for (code, media) in
        [(488, ""), (415, ""), (606, ""), (200, "m=image 0 udptl t38\r\n"), (200, AUDIO)]
    {
        for mut script in [Script::as_caller(), Script::as_callee()] {
            script.hear(Heard::Fax);
            let (invite, _) = script.await_next("INVITE image");
            script.reply(&invite, code, media);
            script.expect("ACK");
            assert_eq!(script.await_next("BYE").1, 4.0);
            assert!(matches!(script.progress(), Err(SipError::NoT38)));
        }
    }
}

#[test]
fn an_overloaded_provider_is_not_taken_for_one_without_t38() {
    let mut script = Script::as_callee();
    let (invite, _) = script.await_next("INVITE image");
    script.reply(&invite, 503, "");
    script.expect("ACK");
    script.await_next("BYE");
    assert!(matches!(script.progress(), Err(SipError::Unavailable(_))));
}

#[test]
fn a_refresh_that_offers_a_higher_version_leaves_the_stream_as_it_is() {
    let (mut script, first) = Script::faxing();
    script.ask("INVITE", &format!("{IMAGE}a=T38FaxVersion:3\r\n"));
    assert_eq!(body(&script.expect("200 image")), body(&first));
    assert_eq!(script.t38().version, 0);
}

#[test]
fn after_a_refusal_the_far_end_may_still_offer_t38_or_hang_up() {
    for (method, media) in [("INVITE", IMAGE), ("BYE", "")] {
        let mut script = Script::as_callee();
        let (invite, _) = script.await_next("INVITE image");
        script.reply(&invite, 488, "");
        script.pass(3.0);
        script.ask(method, media);
        match script.progress() {
            Ok(Progress::Answered(Some(stream))) => {
                assert!(method == "INVITE" && stream.is_image())
            }
            other => assert!(method == "BYE" && matches!(other, Err(SipError::NoT38))),
        }
    }
}

#[test]
fn a_voice_is_no_fax_but_a_fax_may_take_over_from_it() {
    let refused = || {
        let mut script = Script::as_caller();
        script.hear(Heard::Sound);
        let (invite, _) = script.await_next("INVITE image");
        script.reply(&invite, 488, "");
        script.expect("ACK");
        script
    };
    let mut script = refused();
    assert_eq!(script.await_next("BYE").1, 25.0);
    assert!(matches!(script.progress(), Err(SipError::NotAFax)));

    let mut script = refused();
    script.pass(24.5);
    script.hear(Heard::Fax);
    let (invite, _) = script.await_next("INVITE image");
    script.reply(&invite, 200, IMAGE);
    script.t38();
}

#[test]
fn refreshes_in_mid_fax_change_nothing() {
    let (mut script, answer) = Script::faxing();
    let stream = script.stream();
    for (method, media) in [("INVITE", IMAGE), ("UPDATE", IMAGE), ("INVITE", "")] {
        script.ask(method, media);
        assert_eq!(body(&script.expect("200 image")), body(&answer));
        script.ask("ACK", if media.is_empty() { IMAGE } else { "" });
        assert_eq!(script.stream(), stream);
    }
}

#[test]
fn an_offer_of_audio_is_refused_in_mid_fax_and_taken_at_its_end() {
    let (mut script, _) = Script::faxing();
    script.ask("INVITE", AUDIO);
    script.expect("100");
    assert_eq!(script.await_next("488").1, 2.0);
    script.ask("ACK", "");
    script.t38();

    script.ask("INVITE", AUDIO);
    script.pass(0.5);
    script.act(Session::hang_up);
    assert_eq!(script.sent(), ["100", "200 audio"]);
    script.ask("ACK", "");
    script.expect("BYE");
}

#[test]
fn closing_the_stream_ends_the_fax_and_a_reinvite_that_crosses_our_bye_gets_481() {
    let (mut script, _) = Script::faxing();
    script.ask("INVITE", "m=image 0 udptl t38\r\n");
    script.expect("200 image:0");
    assert!(matches!(script.progress(), Err(SipError::HungUp)));

    let (mut script, _) = Script::faxing();
    script.act(Session::hang_up);
    script.ask("INVITE", AUDIO);
    assert_eq!(script.sent(), ["BYE", "481"]);
}

#[test]
fn an_offer_that_nobody_answers_is_not_blamed_on_the_route() {
    let mut script = Script::as_callee();
    script.pass(30.0);
    assert_eq!(script.sent().last().unwrap(), "BYE");
    assert!(matches!(script.progress(), Err(SipError::Unreachable { .. })));
}
