//! Phase B: finding each other, DIS and DCS, training, polling.

use std::time::Duration;

use super::far_end::{ECM_DIS, NON_ECM_DCS, coded, poll_from, receive_from, send_to};
use super::fault::Fault::*;
use super::*;
use crate::t30::block::Block;
use crate::t30::capabilities::{Bit, Dcs, Dis};
use crate::t30::signal::PostPage;
use crate::t30::{CallError, FrameHeard, Signal, Speed};

#[test]
fn a_junk_sender_is_hung_up_on_before_any_page() {
    for ours in [with_ecm(), without_ecm()] {
        let call_from = |ident: &str| {
            let theirs = CallOptions { ident: ident.parse().unwrap(), ..ours.clone() };
            let disk = Disk { junk: Some("CHEAP TONER"), ..Disk::default() };
            Call::between([&theirs, &ours], &pages(1), disk, faults(&[]))
        };
        let call = call_from("CHEAP TONER");
        assert_eq!(call.transcript, "DIS DCS TCF DCN");
        assert_fails!(call.received, CallError::Junk);
        assert_fails!(call.sent, CallError::Disconnected);
        assert!(call.disk.pages.is_empty());
        call_from("Clinic").delivers(&pages(1));
    }
}

#[test]
fn both_ends_report_the_call() {
    let ident = |text: &str| text.parse().unwrap();
    let sender = CallOptions {
        ident: ident("+1 555 0100"),
        subaddress: Some(ident("42")),
        password: Some(ident("1234")),
        ..CallOptions::default()
    };
    let receiver = CallOptions { ident: ident("Clinic"), ..CallOptions::default() };
    let call = Call::between([&sender, &receiver], &pages(1), Disk::default(), faults(&[]));
    assert_eq!(call.delivers(&pages(1)), "DIS DCS TCF CFR data PPS MCF DCN");
    for (events, far_ident) in call.events.iter().zip([&receiver.ident, &sender.ident]) {
        let connected = CallEvent::Connected { remote_ident: far_ident.clone() };
        assert_eq!(
            *events,
            [
                connected,
                CallEvent::Training { speed: 14_400 },
                CallEvent::PageStarted { index: 0 },
                CallEvent::PageConfirmed { index: 0 }
            ]
        );
    }
    let report = call.received.report;
    assert_eq!((report.speed, report.coding, report.ecm), (Some(14_400), Some(Coding::Jbig), true));
    assert_eq!((&report.subaddress, report.password), (&sender.subaddress, sender.password));
    assert_eq!(call.disk.pages[0].subaddress, sender.subaddress);
}

#[test]
fn uses_the_best_coding_and_speed_that_either_end_allows() {
    for (ecm, best_coding, max_speed, coding, speed) in [
        (true, Coding::Mmr, 12_000, Coding::Mmr, 12_000),
        (true, Coding::Mh, 9600, Coding::Mh, 9600),
        (false, Coding::Jbig, 7200, Coding::Mr, 7200),
        (true, Coding::Mr, 5000, Coding::Mr, 4800),
        (false, Coding::Mh, 0, Coding::Mh, 2400),
    ] {
        let (modest, able) = (
            CallOptions { ecm, best_coding, max_speed, ..CallOptions::default() },
            CallOptions::default(),
        );
        for settings in [[&modest, &able], [&able, &modest]] {
            let call = Call::between(settings, &pages(1), Disk::default(), faults(&[]));
            call.delivers(&pages(1));
            let report = call.sent.report;
            assert_eq!((report.ecm, report.coding, report.speed), (ecm, Some(coding), Some(speed)));
        }
    }
}

#[test]
fn negotiates_again_when_the_width_or_resolution_changes() {
    let blank = |width, resolution| Page::blank(width, 20, resolution).unwrap();
    let pages = [page(9, 1), blank(2048, Resolution::STANDARD), blank(2432, Resolution::SUPERFINE)];
    Call::new(&with_ecm(), &pages, &[]).delivers(&pages);
    assert_eq!(
        Call::new(&without_ecm(), &pages, &[("MCF", 0..1, Lost)]).delivers(&pages),
        "DIS DCS TCF CFR data EOM MCF EOM MCF DIS DCS TCF CFR data EOM MCF DIS DCS TCF CFR data EOP MCF DCN"
    );
}

#[test]
fn asks_for_pages_as_an_old_machine_can_take_them() {
    let mut document = Document::new(&[Page::blank(2432, 20, Resolution::SUPERFINE).unwrap()]);
    let outcome = send_to(&CallOptions::default(), &mut document, |far| {
        // V.27ter, standard resolution, A4 sheets, 20 ms a row.
        assert_eq!(far.offer(&[0x00, 0x0A, 0x00]).to_bytes(), [0x00, 0x0A, 0x00]);
        assert!(far.receive().len() * 8 >= 10 * 96, "rows are not filled");
        far.hear("EOP");
        far.say(Signal::Mcf);
        far.hear("DCN");
    });
    outcome.result.unwrap();
    assert_eq!(
        document.asked,
        [(PageFormat { width: 1728, resolution: Resolution::STANDARD }, Some(1260))]
    );
}

#[test]
fn steps_down_until_a_training_check_passes() {
    let call = Call::new(&with_ecm(), &pages(1), &[("TCF", 0..2, Corrupt(50))]);
    assert_eq!(
        call.delivers(&pages(1)),
        "DIS DCS TCF FTT DCS TCF FTT DCS TCF CFR data PPS MCF DCN"
    );
    assert_eq!((call.sent.report.speed, call.sent.report.v17_failed), (Some(9600), true));
}

#[test]
fn gives_up_when_every_speed_fails() {
    let call = Call::new(&with_ecm(), &pages(1), &[("TCF", 0..99, Corrupt(50))]);
    assert_eq!(call.transcript, format!("DIS {}DCN", "DCS TCF FTT ".repeat(6)));
    assert_fails!(call.sent, CallError::TrainingFailed);
}

#[test]
fn a_modem_that_hears_no_training_check_asks_for_another_speed() {
    let call = Call::new(&with_ecm(), &pages(1), &[("TCF", 0..1, Lost)]);
    assert_eq!(call.delivers(&pages(1)), "DIS DCS TCF FTT DCS TCF CFR data PPS MCF DCN");
}

#[test]
fn a_missed_dis_dcs_or_cfr_costs_no_speed() {
    for (name, fault) in
        [("DIS", Lost), ("DCS", Lost), ("DCS", Corrupt(1)), ("CFR", Lost), ("CFR", Corrupt(1))]
    {
        let call = Call::new(&with_ecm(), &pages(1), &[(name, 0..1, fault)]);
        assert_eq!(call.delivers(&pages(1)).matches(name).count(), 2, "{}", call.transcript);
        assert_eq!(call.sent.report.speed, Some(14_400), "{}", call.transcript);
    }
}

#[test]
fn neither_end_is_confused_by_its_own_echo() {
    for settings in [with_ecm(), without_ecm()] {
        let settings = CallOptions { ident: "123".parse().unwrap(), ..settings };
        let call = Call::between(
            [&settings; 2],
            &pages(2),
            Disk::default(),
            Box::new(|_, _| Some(Echoed)),
        );
        assert_eq!(call.delivers(&pages(2)), Call::new(&settings, &pages(2), &[]).transcript);
    }
}

#[test]
fn both_ends_give_up_after_t1_when_no_fax_is_heard() {
    let call = Call::new(&with_ecm(), &pages(1), &[("DIS", 0..1, Dead)]);
    assert_fails!(call.sent, CallError::NotAFax);
    let (outcome, _) = receive_from(|far| {
        let _ = far.session.line.stay_silent(Duration::from_secs(100));
    });
    assert_fails!(outcome, CallError::NotAFax);
    for outcome in [call.sent, outcome] {
        assert!((35..=41).contains(&outcome.report.duration.as_secs()), "{outcome:?}");
    }
}

#[test]
fn dcs_gets_three_tries() {
    let call = Call::new(&with_ecm(), &pages(1), &[("DCS", 0..1, Dead)]);
    assert_eq!(call.transcript.matches("DCS").count(), 3);
    assert_fails!(call.sent, CallError::NoResponse("DCS"));
}

#[test]
fn does_not_send_without_the_subaddress_that_was_asked_for() {
    let settings = CallOptions { subaddress: Some("7".parse().unwrap()), ..CallOptions::default() };
    let outcome = send_to(&settings, &mut Document::new(&pages(1)), |far| {
        far.say(Signal::Dis(ECM_DIS.into()));
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::Unsupported("a subaddress"));
}

#[test]
fn refuses_a_dcs_that_it_cannot_decode() {
    let (outcome, _) = receive_from(|far| {
        far.say(Signal::Dcs([0x00, 0x22, 0xF8, 0x80, 0x80, 0x02][..].into()));
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::NotOffered("a resolution"));
}

#[test]
fn polls_a_document_by_its_address_and_password() {
    let text = Some("9".parse().unwrap());
    let settings =
        CallOptions { subaddress: text.clone(), password: text, ..CallOptions::default() };
    let (outcome, disk) = poll_from(&settings, |far| {
        far.say(Signal::Dis([0x00, 0xEF, 0xF8, 0x80, 0x80, 0x40][..].into()));
        for name in ["SEP", "PWD"] {
            let Ok(FrameHeard::Frame(frame)) = far.session.line.await_frame(Duration::from_secs(3))
            else {
                panic!("no {name}")
            };
            assert_eq!(Signal::parse(&frame).unwrap().name(), name);
        }
        let Signal::Dtc(offer) = far.hear("DTC") else { unreachable!() };
        assert!(offer.has(Bit::PollAddress) && offer.has(Bit::Password));
        far.train(NON_ECM_DCS);
        far.send(&coded(&page(50, 1), Coding::Mh));
        far.say(Signal::PostPage(PostPage::Eop));
        far.hear("MCF");
        far.say(Signal::Dcn);
    });
    outcome.result.unwrap();
    assert_eq!(disk.confirmed(), [page(50, 1)]);
}

#[test]
fn says_when_there_is_nothing_to_poll() {
    let (outcome, _) = poll_from(&CallOptions::default(), |far| {
        far.say(Signal::Dis(ECM_DIS.into()));
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::NothingToPoll);
    let (outcome, _) = receive_from(|far| {
        far.say(Signal::Dtc(ECM_DIS.into()));
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::Polled);
}

#[test]
fn a_caller_who_only_trains_meets_a_limit() {
    let (outcome, _) = receive_from(|far| {
        (0..60).for_each(|_| far.train(NON_ECM_DCS));
        far.say(Signal::Dcs(NON_ECM_DCS.into()));
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::Limit("60 commands with no page"));
}

#[test]
fn no_frame_makes_a_parser_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let format = PageFormat { width: 1728, resolution: Resolution::FINE };
    for code in (0..=u8::MAX).cycle().take(20_000) {
        let field: Vec<u8> = (0..random.usize(..40)).map(|_| random.u8(..)).collect();
        let bytes = [&[0xFF, 0x13, code], &field[..]].concat();
        if let Some(Signal::Dis(field) | Signal::Dcs(field)) = Signal::parse(&bytes) {
            Dis(field).choose(&CallOptions::default(), format, Speed::SLOWEST);
            let _ = Dcs::parse(&field, true);
        }
        let mut block = Block::of(std::slice::from_ref(&bytes));
        block.expect(bytes.len());
        block.missing();
        block.cut_at_gap();
    }
}
