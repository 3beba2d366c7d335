//! Phases C and D with error correction.

use std::time::Duration;

use super::far_end::{ECM_DIS, FarEnd, coded, receive_from, send_to};
use super::fault::Fault::*;
use super::*;
use crate::t30::session::Heard;
use crate::t30::signal::{PostPage, Pps};
use crate::t30::{CallError, Signal};

/// V.17, fine, ECM; in MH, and in MMR with frames of 64 bytes.
const MH_DCS: &[u8] = &[0x00, 0x62, 0xF8, 0x04];
const SMALL_MMR_DCS: &[u8] = &[0x00, 0x62, 0xF8, 0x4C];

/// The transcript of a call that delivers these pages, from the first page on.
#[track_caller]
fn delivered(pages: &[Page], script: Script<'_>) -> String {
    Call::new(&with_ecm(), pages, script).delivers(pages).replacen("DIS DCS TCF CFR ", "", 1)
}

/// Sends a page as one block, but for the frame `left_out`.
fn send_block(far: &mut FarEnd<'_>, data: &[u8], size: usize, left_out: Option<u8>) {
    let mut frames: Vec<_> = (0..).zip(data.chunks(size)).collect();
    let end = Pps { post_page: Some(PostPage::Eop), page: 0, block: 0, frames: frames.len() };
    frames.retain(|frame| Some(frame.0) != left_out);
    far.send_burst(&frames);
    far.say(Signal::Pps(end));
}

#[test]
fn a_long_page_goes_in_several_blocks() {
    assert_eq!(
        delivered(&[page(5000, 1)], &[("MCF", 0..1, Lost)]),
        "data PPS MCF PPS MCF data PPS MCF DCN"
    );
}

#[test]
fn only_the_damaged_frames_are_sent_again() {
    let pages = [page(1000, 1)];
    let call = Call::new(&with_ecm(), &pages, &[("data", 0..1, Corrupt(5000))]);
    assert_eq!(call.delivers(&pages), "DIS DCS TCF CFR data PPS PPR data PPS MCF DCN");
    assert!((1..15).contains(&call.sent.report.frames_resent), "{:?}", call.sent);
    assert_eq!(call.received.report.frames_resent, call.sent.report.frames_resent);
}

#[test]
fn recovers_a_burst_that_was_lost_cut_short_or_preceded_by_a_click() {
    let pages = [page(9, 1), page(2000, 2)];
    for fault in [Lost, Cut(5)] {
        assert!(delivered(&pages, &[("data", 1..2, fault)]).contains("PPS PPR data PPS"));
    }
    assert_eq!(delivered(&pages, &[("data", 0..2, Click)]), "data PPS MCF data PPS MCF DCN");
}

#[test]
fn begins_again_in_short_bursts_for_a_receiver_that_gave_up_on_a_long_one() {
    let pages = [page(1000, 1)];
    let data = coded(&pages[0], Coding::Mmr);
    let outcome = send_to(&CallOptions::default(), &mut Document::new(&pages), |far| {
        far.offer(ECM_DIS);
        far.receive_burst();
        far.hear("PPS");
        let past_t4 = far.session.listen(far.session.now() + Duration::from_millis(4400));
        assert_eq!(past_t4.unwrap(), Heard::Nothing);
        far.offer(ECM_DIS);
        let mut block = far.receive_burst();
        assert_eq!(block.extent(), 36);
        let Signal::Pps(end) = far.hear("PPS") else { unreachable!() };
        block.expect(end.frames);
        far.say(Signal::Ppr(block.missing().unwrap().0));
        block.merge(far.receive_burst());
        assert!(block.data().starts_with(&data));
        far.hear("PPS");
        far.say(Signal::Mcf);
        far.hear("DCN");
    });
    outcome.result.unwrap();
}

#[test]
fn short_bursts_grow_while_the_line_holds() {
    let (settings, pages) =
        (CallOptions { short_bursts: true, ..with_ecm() }, [page(2500, 1), page(2000, 2)]);
    let call = Call::new(&settings, &pages, &[]);
    assert!(
        call.delivers(&pages)
            .ends_with("CFR data PPS PPR data PPS PPR data PPS MCF data PPS MCF DCN"),
        "{}",
        call.transcript
    );
    assert_eq!(call.sent.report.frames_resent, 0);
}

#[test]
fn repeats_the_response_that_the_sender_missed() {
    let script = [("data", 0..1, Cut(50)), ("PPR", 0..1, Lost), ("MCF", 0..2, Corrupt(1))];
    assert_eq!(
        delivered(&pages(2), &script),
        "data PPS PPR PPS PPR data PPS MCF PPS MCF PPS MCF data PPS MCF DCN"
    );
}

#[test]
fn never_answers_a_garbled_pps_with_crp() {
    assert_eq!(delivered(&pages(1), &[("PPS", 0..1, Corrupt(1))]), "data PPS PPS MCF DCN");
}

#[test]
fn after_four_failures_it_slows_down_unless_it_is_making_headway() {
    let pages = [page(500, 1)];
    for (fault, speed) in [(Corrupt(20), 12_000), (Cut(40), 14_400)] {
        let call = Call::new(&with_ecm(), &pages, &[("data", 0..4, fault), ("CTR", 0..1, Lost)]);
        assert!(
            call.delivers(&pages).contains("PPR CTC CTR CTC CTR data PPS"),
            "{}",
            call.transcript
        );
        assert_eq!([call.sent.report.speed, call.received.report.speed], [Some(speed); 2]);
    }
}

#[test]
fn gives_up_at_the_lowest_speed_with_eor_only_where_a_gap_is_survivable() {
    for (best_coding, ending) in [(Coding::Mh, "PPR EOR ERR DCN"), (Coding::Mmr, "PPR DCN")] {
        let settings = CallOptions { best_coding, max_speed: 4800, ..with_ecm() };
        let call = Call::new(
            &settings,
            &pages(1),
            &[("data", 0..1, Cut(50)), ("data", 1..99, Corrupt(9))],
        );
        assert!(call.transcript.ends_with(ending), "{}", call.transcript);
        assert_fails!(call.sent, CallError::LineTooPoor);
        assert!(call.received.result.is_err());
        assert_eq!(call.disk.pages.iter().map(|page| page.confirmed).collect::<Vec<_>>(), [false]);
    }
}

#[test]
fn an_early_eor_stores_the_page_once_with_its_gap() {
    let sent = page(200, 1);
    let (outcome, disk) = receive_from(|far| {
        far.train(MH_DCS);
        send_block(far, &coded(&sent, Coding::Mh), 256, Some(1));
        far.hear("PPR");
        for _ in 0..2 {
            far.say(Signal::Eor(Some(PostPage::Eop)));
            far.hear("ERR");
        }
        far.say(Signal::Dcn);
    });
    assert_fails!(outcome, CallError::PageDamaged);
    let [stored] = &disk.pages[..] else { panic!("{:?}", disk.pages) };
    assert!(!stored.confirmed);
    assert_eq!(stored.page.rows().last(), sent.rows().last());
}

#[test]
fn a_fax_is_incomplete_if_a_page_was_given_up_with_nothing_to_show() {
    let (outcome, disk) = receive_from(|far| {
        far.train(MH_DCS);
        far.say(Signal::Eor(Some(PostPage::Mps)));
        far.hear("ERR");
        send_block(far, &coded(&page(50, 1), Coding::Mh), 256, None);
        far.hear("MCF");
    });
    assert_fails!(outcome, CallError::PageDamaged);
    assert_eq!(disk.confirmed(), [page(50, 1)]);
}

#[test]
fn a_fax_is_incomplete_if_the_sender_leaves_a_block_unfinished_and_begins_the_next() {
    for is_lost_whole in [false, true] {
        let (outcome, disk) = receive_from(|far| {
            let post_page = Some(PostPage::Eop);
            far.train(MH_DCS);
            if is_lost_whole {
                far.say(Signal::Pps(Pps { post_page, page: 0, block: 0, frames: 9 }));
            } else {
                send_block(far, &coded(&page(200, 1), Coding::Mh), 256, Some(1));
            }
            far.hear("PPR");
            let data = coded(&page(200, 2), Coding::Mh);
            let frames: Vec<_> = (0..).zip(data.chunks(256)).collect();
            far.send_burst(&frames);
            far.say(Signal::Pps(Pps { post_page, page: 1, block: 0, frames: frames.len() }));
            far.hear("MCF");
        });
        assert_fails!(outcome, CallError::PageDamaged);
        assert_eq!(disk.confirmed(), [page(200, 2)]);
    }
}

#[test]
fn a_page_is_not_confirmed_while_some_of_its_frames_have_never_been_sent() {
    let settings = CallOptions { short_bursts: true, ..with_ecm() };
    let outcome = send_to(&settings, &mut Document::new(&[page(1000, 1)]), |far| {
        far.offer(ECM_DIS);
        far.receive_burst();
        far.hear("PPS");
        far.say(Signal::Mcf);
        far.hear("DCS");
    });
    assert_eq!(outcome.report.pages_confirmed, 0);
}

#[test]
fn says_rnr_until_the_page_is_safe() {
    let disk = Disk { slowness: 2, ..Disk::default() };
    let call = Call::between(
        [&with_ecm(); 2],
        &pages(1),
        disk,
        faults(&[("RNR", 0..1, Lost), ("MCF", 0..1, Lost)]),
    );
    assert_eq!(call.delivers(&pages(1)), "DIS DCS TCF CFR data PPS RNR PPS RNR RR MCF RR MCF DCN");
}

#[test]
fn a_receiver_may_stay_busy_for_t5() {
    let disk = Disk { slowness: 50, ..Disk::default() };
    let call = Call::between([&with_ecm(); 2], &pages(1), disk, faults(&[]));
    assert_fails!(call.sent, CallError::ReceiverBusy);
    assert!((65..80).contains(&call.sent.report.duration.as_secs()), "{:?}", call.sent);
}

#[test]
fn sends_small_frames_with_the_last_one_padded_to_a_machine_that_prefers_them() {
    let data = coded(&page(120, 0), Coding::Mmr);
    let outcome = send_to(&CallOptions::default(), &mut Document::new(&pages(1)), |far| {
        assert_eq!(far.offer(&[&[0x40], &ECM_DIS[1..]].concat()).to_bytes(), SMALL_MMR_DCS);
        let block = far.receive_burst();
        assert_eq!(block.extent(), data.len().div_ceil(64));
        assert_eq!(block.data(), [&data[..], &vec![0; 64 - data.len() % 64]].concat());
        far.hear("PPS");
        far.say(Signal::Mcf);
        far.hear("DCN");
    });
    outcome.result.unwrap();
}

#[test]
fn receives_small_frames_with_the_last_one_padded() {
    let (outcome, disk) = receive_from(|far| {
        far.train(SMALL_MMR_DCS);
        let mut data = coded(&page(120, 1), Coding::Mmr);
        data.resize(data.len().next_multiple_of(64), 0);
        send_block(far, &data, 64, None);
        far.hear("MCF");
    });
    outcome.result.unwrap();
    assert_eq!(disk.confirmed(), [page(120, 1)]);
}

#[test]
fn hangs_up_rather_than_confirm_a_page_that_cannot_be_decoded() {
    let (outcome, disk) = receive_from(|far| {
        far.train(SMALL_MMR_DCS);
        let mut data = coded(&page(120, 1), Coding::Mmr);
        data[900..905].fill(0);
        send_block(far, &data, 64, None);
        far.hear("DCN");
    });
    assert_fails!(outcome, CallError::Undecodable);
    assert_eq!(disk.pages.iter().map(|page| page.confirmed).collect::<Vec<_>>(), [false]);
}
