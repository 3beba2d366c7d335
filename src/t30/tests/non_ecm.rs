//! Phases C and D without error correction.

use super::far_end::{NON_ECM_DCS, coded, receive_from, send_to};
use super::fault::Fault::*;
use super::*;
use crate::t30::signal::PostPage;
use crate::t30::{CallError, Signal};

/// V.17, fine, MH, any length, no ECM.
const NON_ECM_DIS: &[u8] = &[0x00, 0x6E, 0x78];

/// The transcript of a call that delivers so many pages, from the first page on.
#[track_caller]
fn delivered(count: u64, script: Script<'_>) -> String {
    Call::new(&without_ecm(), &pages(count), script).delivers(&pages(count)).replacen(
        "DIS DCS TCF CFR ",
        "",
        1,
    )
}

#[test]
fn repeats_the_verdict_when_the_sender_missed_it() {
    assert_eq!(
        delivered(2, &[("MCF", 0..1, Lost), ("MCF", 2..4, Lost)]),
        "data MPS MCF MPS MCF data EOP MCF EOP MCF EOP MCF DCN"
    );
}

#[test]
fn the_receiver_waits_for_the_third_try_of_a_command() {
    assert_eq!(delivered(1, &[("EOP", 0..2, Lost)]), "data EOP EOP EOP MCF DCN");
}

#[test]
fn a_garbled_command_gets_no_crp_which_some_senders_take_for_mcf() {
    assert_eq!(delivered(1, &[("EOP", 0..1, Corrupt(1))]), "data EOP EOP MCF DCN");
}

#[test]
fn the_receiver_obeys_crp() {
    let (outcome, disk) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        far.say(Signal::Crp);
        far.hear("CFR");
        far.send(&coded(&page(50, 1), Coding::Mh));
        far.say(Signal::PostPage(PostPage::Eop));
        far.hear("MCF");
    });
    // The line was cleared with no DCN, which takes nothing from the fax.
    outcome.result.unwrap();
    assert_eq!(disk.confirmed(), [page(50, 1)]);
}

#[test]
fn a_click_is_not_the_page() {
    assert_eq!(delivered(1, &[("data", 0..1, Click)]), "data EOP MCF DCN");
}

#[test]
fn a_bad_page_is_sent_again_more_slowly_and_stored_once() {
    for fault in [Corrupt(60), Cut(60), Lost] {
        let pages = [page(2000, 1)];
        let call = Call::new(&without_ecm(), &pages, &[("data", 0..1, fault)]);
        assert!(call.delivers(&pages).ends_with("EOP RTN DCS TCF CFR data EOP MCF DCN"));
        assert_eq!((call.sent.report.pages_resent, call.sent.report.speed), (1, Some(12_000)));
    }
}

#[test]
fn a_page_that_was_lost_whole_is_not_taken_for_a_repeated_command() {
    let call = Call::new(&without_ecm(), &pages(3), &[("data", 1..2, Lost)]);
    assert!(call.transcript.contains("MCF data MPS RTN DCS TCF CFR data MPS MCF data EOP MCF"));
    assert_eq!(call.disk.confirmed(), pages(3));
}

#[test]
fn a_fax_is_incomplete_if_the_sender_goes_on_after_a_page_that_was_lost_whole() {
    let settings = CallOptions { ignore_rtn: true, ..without_ecm() };
    for lost in 0..3 {
        let call = Call::new(&settings, &pages(3), &[("data", lost..lost + 1, Lost)]);
        assert_eq!(call.disk.confirmed().len(), 2, "{}", call.transcript);
        assert!(call.received.result.is_err(), "{}", call.transcript);
    }
}

#[test]
fn a_long_page_that_was_lost_whole_is_stored_though_it_equals_the_one_before() {
    let pages = vec![page(2000, 1); 3];
    let call = Call::new(&without_ecm(), &pages, &[("data", 1..2, Lost)]);
    assert_eq!(call.disk.confirmed().len(), 3, "{}", call.transcript);
}

#[test]
fn noise_that_swallows_rows_with_their_eols_is_rejected() {
    let mut data = coded(&page(1000, 1), Coding::Mh);
    data[5000..6800].fill(0xFF);
    let (_, disk) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        far.send(&data);
        far.say(Signal::PostPage(PostPage::Eop));
        far.hear("RTN");
    });
    assert_eq!(disk.pages.iter().map(|page| page.confirmed).collect::<Vec<_>>(), [false]);
}

#[test]
fn a_page_is_judged_as_it_came_and_stored_as_it_is_mended() {
    let mut sent = Page::blank(1728, 400, Resolution::FINE).unwrap();
    for (x, y) in (0..400).flat_map(|y| (100..1600).map(move |x| (x, y))) {
        if (x + y / 8) % 170 < 20 {
            sent.set_pixel(x, y, Colour::Black);
        }
    }
    let mut data = coded(&sent, Coding::Mh);
    data.iter_mut().skip(100).step_by(301).for_each(|byte| *byte ^= 8);
    let (_, mut disk) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        far.send(&data);
        far.say(Signal::PostPage(PostPage::Eop));
        far.hear("RTP");
    });
    let stored = disk.pages.remove(0).repaired();
    assert!(stored.page == sent && stored.damage.guessed_rows() > 8, "{:?}", stored.damage);
}

#[test]
fn a_rejected_form_is_kept_when_the_next_differs_from_it_in_a_few_lines() {
    let mut pages = vec![page(1000, 1); 2];
    (500..560).for_each(|y| pages[0].set_pixel(1727, y, Colour::Black));
    let settings = CallOptions { ignore_rtn: true, ..without_ecm() };
    let call = Call::new(&settings, &pages, &[("data", 0..1, Corrupt(100))]);
    let confirmed: Vec<_> = call.disk.pages.iter().map(|page| page.confirmed).collect();
    assert_eq!(confirmed, [false, true], "{}", call.transcript);
}

#[test]
fn a_page_sent_again_because_of_our_doubt_is_stored_once() {
    assert_eq!(
        delivered(2, &[("MCF", 0..1, Lost), ("MPS", 1..2, Lost)]),
        "data MPS MCF MPS MPS RTN DCS TCF CFR data MPS MCF data EOP MCF DCN"
    );
}

#[test]
fn a_form_that_differs_in_one_line_is_not_taken_for_the_page_before_it() {
    let mut pages = vec![page(1000, 1); 3];
    (500..512).for_each(|y| pages[1].set_pixel(1727, y, Colour::Black));
    let script = [("data", 0..1, Corrupt(1200)), ("data", 1..2, Lost)];
    let call = Call::new(&without_ecm(), &pages, &script);
    assert!(call.disk.pages[0].damage.bad_rows() > 12, "{}", call.disk.pages[0].damage);
    assert_eq!(call.disk.confirmed()[1..], pages[1..]);
}

#[test]
fn identical_pages_are_all_stored() {
    let pages = vec![page(30, 1); 3];
    Call::new(&without_ecm(), &pages, &[("MCF", 1..2, Lost)]).delivers(&pages);
}

#[test]
fn a_legible_page_with_many_bad_rows_is_confirmed_and_the_line_retrained() {
    let call =
        Call::new(&without_ecm(), &[page(1000, 1), page(9, 2)], &[("data", 0..1, Corrupt(400))]);
    assert_eq!(call.transcript, "DIS DCS TCF CFR data MPS RTP DCS TCF CFR data EOP MCF DCN");
    assert_eq!((call.sent.report.pages_confirmed, call.disk.confirmed().len()), (2, 2));
    assert!(call.disk.pages[0].damage.bad_rows() > 20);
}

#[test]
fn a_page_gets_three_tries_and_one_copy_is_kept() {
    let call = Call::new(&without_ecm(), &[page(600, 1)], &[("data", 0..9, Corrupt(100))]);
    assert_eq!(call.transcript.matches("RTN").count(), 3);
    assert_fails!(call.sent, CallError::PageRejected);
    assert_eq!(call.disk.pages.iter().map(|page| page.confirmed).collect::<Vec<_>>(), [false]);
}

#[test]
fn a_rejected_page_is_kept_when_the_sender_goes_on_without_it() {
    let settings = CallOptions { ignore_rtn: true, ..without_ecm() };
    let call = Call::new(&settings, &pages(2), &[("data", 0..1, Corrupt(60))]);
    assert_eq!(call.transcript, "DIS DCS TCF CFR data MPS RTN DCS TCF CFR data EOP MCF DCN");
    assert_eq!(
        call.disk.pages.iter().map(|page| page.confirmed).collect::<Vec<_>>(),
        [false, true]
    );
    assert_fails!(call.received, CallError::PageDamaged);
    call.sent.result.unwrap();
    assert_eq!(call.sent.report.pages_rejected, 1);
}

#[test]
fn going_on_after_a_rejection_needs_no_new_offer_for_another_resolution() {
    let settings = CallOptions { ignore_rtn: true, ..without_ecm() };
    let pages = [page(120, 1), page(120, 2).with_resolution(Resolution::STANDARD)];
    let call = Call::new(&settings, &pages, &[("data", 0..1, Corrupt(60))]);
    assert_eq!(call.transcript, "DIS DCS TCF CFR data EOM RTN DCS TCF CFR data EOP MCF DCN");
    assert_eq!(call.disk.confirmed(), pages[1..]);
}

#[test]
fn a_page_that_follows_rtp_with_no_training_is_heard() {
    let mut poor = coded(&page(1000, 1), Coding::Mh);
    poor.iter_mut().skip(200).step_by(400).for_each(|byte| *byte ^= 0x5A);
    let (_, disk) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        for (data, verdict) in [(poor, "RTP"), (coded(&page(400, 2), Coding::Mh), "MCF")] {
            far.send(&data);
            far.say(Signal::PostPage(PostPage::Mps));
            far.hear(verdict);
        }
    });
    assert_eq!(disk.confirmed()[1..], [page(400, 2)]);
}

#[test]
fn takes_a_page_with_junk_around_it() {
    let (outcome, disk) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        far.send(
            &[&[0xFF, 0xFF, 0x35], &coded(&page(100, 1), Coding::Mh)[..], &[0xA7, 0x19]].concat(),
        );
        far.say(Signal::PostPage(PostPage::Eop));
        far.hear("MCF");
    });
    outcome.result.unwrap();
    assert_eq!(disk.confirmed(), [page(100, 1)]);
}

#[test]
fn a_page_with_no_rtc_is_taken_only_from_a_sender_that_never_sends_one() {
    assert_eq!(
        delivered(1, &[("data", 0..1, Cut(90))]),
        "data EOP RTN DCS TCF CFR data EOP MCF DCN"
    );
    let data = coded(&page(100, 1), Coding::Mh);
    let (outcome, disk) = receive_from(|far| {
        for verdict in ["RTN", "MCF"] {
            far.train(NON_ECM_DCS);
            far.send(&data[..data.len() - 8]);
            far.say(Signal::PostPage(PostPage::Eop));
            far.hear(verdict);
        }
    });
    outcome.result.unwrap();
    assert_eq!(disk.confirmed(), [page(100, 1)]);
}

#[test]
fn never_confirms_a_page_with_no_rows() {
    let (_, disk) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        far.send(&[0x00, 0x08, 0x80].repeat(3));
        far.say(Signal::PostPage(PostPage::Eop));
        far.hear("RTN");
    });
    assert_eq!(disk.pages, []);
}

#[test]
fn waits_out_a_long_page_that_the_modem_never_caught() {
    let pages = [page(9000, 1)];
    Call::new(&without_ecm(), &pages, &[("data", 0..1, Lost)]).delivers(&pages);
}

#[test]
fn a_page_that_cannot_be_stored_is_not_confirmed() {
    for (settings, command) in [(without_ecm(), "EOP"), (with_ecm(), "PPS")] {
        let disk = Disk { capacity: Some(1), ..Disk::default() };
        let call = Call::between([&settings; 2], &pages(2), disk, faults(&[]));
        assert!(
            call.transcript.ends_with(&format!("MCF data {command} DCN")),
            "{}",
            call.transcript
        );
        assert_fails!(call.received, CallError::Storage(_));
        assert_fails!(call.sent, CallError::Disconnected);
        assert_eq!(
            (call.sent.report.pages_confirmed, call.received.report.pages_confirmed),
            (1, 1)
        );
    }
}

#[test]
fn a_dropped_call_keeps_the_confirmed_pages_and_what_came_of_the_next() {
    for (settings, command) in [(without_ecm(), ("EOP", 0..1)), (with_ecm(), ("PPS", 1..2))] {
        for fault in [Dead, HangUp(100)] {
            let script = [("data", 1..2, Cut(50)), (command.0, command.1.clone(), fault)];
            let call = Call::new(&settings, &pages(2), &script);
            assert!(call.sent.result.unwrap_err().is_worth_retrying());
            assert!(call.received.result.is_err());
            assert_eq!(call.disk.confirmed(), pages(1));
            assert_eq!(call.disk.pages[1].page.row(20), pages(2)[1].row(20));
        }
    }
}

#[test]
fn only_a_verdict_confirms_a_page() {
    let outcome = send_to(&CallOptions::default(), &mut Document::new(&pages(1)), |far| {
        far.offer(NON_ECM_DIS);
        far.receive();
        for response in [Signal::Ctr, Signal::Crp, Signal::Err] {
            far.hear("EOP");
            far.say(response);
        }
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::NoResponse("EOP"));
    assert_eq!(outcome.report.pages_confirmed, 0);
}

#[test]
fn a_caller_who_never_stops_meets_a_limit() {
    let call =
        Call::new(&without_ecm(), &[Page::blank(1728, 32_769, Resolution::FINE).unwrap()], &[]);
    assert_fails!(call.received, CallError::Limit("32768 rows in a page"));

    let call = Call::new(&with_ecm(), &vec![page(1, 1); 1001], &[]);
    assert_fails!(call.received, CallError::Limit("1000 pages in a call"));
    assert_eq!((call.sent.report.pages_confirmed, call.disk.pages.len()), (1000, 1000));

    let (outcome, _) = receive_from(|far| {
        far.train(&[0x00, 0x42, 0x78]);
        let _ = far.session.take_turn().unwrap().send_page(far.speed, &vec![0x55; 4_320_000]);
        let _ = far.session.say(&[Signal::PostPage(PostPage::Eop)]);
    });
    assert_fails!(outcome, CallError::Limit("4 hours for a call"));
}
