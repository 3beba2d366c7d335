//! What real fax machines are on record as doing.

use std::time::Duration;

use super::far_end::{ECM_DIS, FarEnd, NON_ECM_DCS, coded, receive_from, send_to};
use super::*;
use crate::t30::capabilities::{Bit, Dcs, Dis, Fif};
use crate::t30::session::Heard;
use crate::t30::signal::PostPage::{self, Eop, Mps};
use crate::t30::signal::Pps;
use crate::t30::timers::T4;
use crate::t30::{CallError, Signal, Speed};

/// V.17, fine, ECM, MMR.
const MMR_DCS: &[u8] = &[0x00, 0x62, 0xF8, 0x44];
/// V.17, fine, MH, any length, no ECM; 5 ms for a row.
const SLOW_PRINTER_DIS: &[u8] = &[0x00, 0x6E, 0x18];

/// Sends a page as one burst, and returns how many frames that is.
fn send_mmr(far: &mut FarEnd<'_>, page: &Page) -> usize {
    let data = coded(page, Coding::Mmr);
    let frames: Vec<_> = (0..).zip(data.chunks(256)).collect();
    far.send_burst(&frames);
    frames.len()
}

fn pps(post_page: Option<PostPage>, page: u8, frames: usize) -> Signal {
    Signal::Pps(Pps { post_page, page, block: 0, frames })
}

#[track_caller]
fn ask(far: &mut FarEnd<'_>, command: Signal, response: &str) {
    far.say(command);
    far.hear(response);
}

/// Checks that a sender's script leaves a complete fax of these pages.
#[track_caller]
fn brings(pages: &[Page], script: impl FnOnce(&mut FarEnd<'_>)) {
    let (outcome, disk) = receive_from(script);
    outcome.result.unwrap();
    assert_eq!((disk.confirmed(), disk.pages.len()), (pages.to_vec(), pages.len()));
}

/// Sends a page, and returns the command that should follow it.
fn send_page(far: &mut FarEnd<'_>, dcs: &[u8], index: u8, post_page: PostPage) -> Signal {
    let page = page(120, index.into());
    if dcs == MMR_DCS {
        return pps(Some(post_page), index, send_mmr(far, &page));
    }
    far.send(&coded(&page, Coding::Mh));
    Signal::PostPage(post_page)
}

#[test]
fn crp_after_a_page_never_brings_the_verdict_on_the_page_before() {
    for (dcs, ever_says_the_command) in
        [(NON_ECM_DCS, true), (NON_ECM_DCS, false), (MMR_DCS, true), (MMR_DCS, false)]
    {
        brings(&pages(3), |far| {
            far.train(dcs);
            for (index, post_page) in (0..).zip([Mps, Mps, Eop]) {
                let mut command = send_page(far, dcs, index, post_page);
                if index == 1 {
                    far.say(Signal::Crp);
                    assert_eq!(far.session.listen(far.session.now() + T4).unwrap(), Heard::Nothing);
                    command = if ever_says_the_command { command } else { Signal::Crp };
                }
                ask(far, command, "MCF");
            }
        });
    }
}

#[test]
fn crp_or_rr_straight_after_a_verdict_brings_it_again() {
    brings(&pages(1), |far| {
        far.train(MMR_DCS);
        let command = send_page(far, MMR_DCS, 0, Eop);
        [command, Signal::Crp, Signal::Rr].into_iter().for_each(|command| ask(far, command, "MCF"));
    });
}

#[test]
fn a_changed_page_counter_ends_a_page_whatever_its_pps_said() {
    brings(&pages(2), |far| {
        far.train(MMR_DCS);
        for (index, post_page) in (0..).zip([None, Some(Eop)]) {
            let frames = send_mmr(far, &page(120, index.into()));
            ask(far, pps(post_page, index, frames), "MCF");
        }
    });
}

#[test]
fn an_end_mark_ends_a_page_though_neither_its_pps_nor_the_counters_do() {
    brings(&pages(2), |far| {
        far.train(MMR_DCS);
        for (index, post_page) in (0..).zip([None, Some(Eop)]) {
            let frames = send_mmr(far, &page(120, index));
            ask(far, pps(post_page, 0, frames), "MCF");
        }
    });
}

#[test]
fn a_page_counter_that_skips_makes_the_fax_incomplete() {
    let (outcome, disk) = receive_from(|far| {
        far.train(MMR_DCS);
        for (index, post_page) in [(0, Mps), (2, Eop)] {
            let command = send_page(far, MMR_DCS, index, post_page);
            ask(far, command, "MCF");
        }
    });
    assert_fails!(outcome, CallError::PageDamaged);
    assert_eq!(disk.confirmed().len(), 2);
}

#[test]
fn an_unheard_page_of_a_sender_that_does_not_count_gets_no_verdict_on_the_page_before() {
    brings(&pages(2), |far| {
        far.train(MMR_DCS);
        for (index, page) in pages(2).iter().enumerate() {
            let mut data = coded(page, Coding::Mmr);
            data.resize(20 * 256, 0);
            if index == 1 {
                far.send(&[0x55; 5000]);
                ask(far, pps(Some(Mps), 0, 20), "PPR");
            }
            far.send_burst(&Vec::from_iter((0..).zip(data.chunks(256))));
            ask(far, pps(Some([Mps, Eop][index]), 0, 20), "MCF");
        }
    });
}

#[test]
fn a_page_without_its_end_mark_is_confirmed_only_if_its_last_row_is_whole() {
    let data = coded(&pages(1)[0], Coding::Mmr);
    let frames: Vec<_> = (0..).zip(data.chunks(256)).collect();
    let (outcome, disk) = receive_from(|far| {
        far.train(MMR_DCS);
        far.send_burst(&frames[..3]);
        ask(far, pps(Some(Eop), 0, 3), "DCN");
    });
    assert_fails!(outcome, CallError::Undecodable);
    assert_eq!((disk.confirmed().len(), disk.pages.len()), (0, 1));

    brings(&pages(1), |far| {
        far.train(MMR_DCS);
        // Without EOFB's two set bits, the rest of it is padding.
        let mut data = data.clone();
        for _ in 0..2 {
            let last = data.iter_mut().rfind(|byte| **byte != 0).unwrap();
            *last ^= 1 << last.ilog2();
        }
        far.send_burst(&Vec::from_iter((0..).zip(data.chunks(256))));
        ask(far, pps(Some(Eop), 0, frames.len()), "MCF");
    });
}

#[test]
fn rows_after_an_end_mark_inside_a_block_are_kept() {
    let (outcome, disk) = receive_from(|far| {
        far.train(MMR_DCS);
        let data: Vec<_> = pages(2).iter().flat_map(|strip| coded(strip, Coding::Mmr)).collect();
        let frames: Vec<_> = (0..).zip(data.chunks(256)).collect();
        far.send_burst(&frames);
        ask(far, pps(Some(Eop), 0, frames.len()), "MCF");
    });
    assert_fails!(outcome, CallError::PageDamaged);
    assert_eq!(Vec::from_iter(disk.pages.into_iter().map(|stored| stored.page)), pages(2));
}

#[test]
fn a_rejected_form_is_kept_if_the_next_differs_in_one_line_at_standard_resolution() {
    const STANDARD_DCS: &[u8] = &[0x00, 0x22, 0x78];
    let form = |entry: u64| {
        let rows = [page(60, 7), page(8, entry), page(120, 9)].map(|part| part.data().to_vec());
        Page::from_packed(1728, 188, Resolution::STANDARD, rows.concat()).unwrap()
    };
    let (outcome, disk) = receive_from(|far| {
        let mut noisy = coded(&form(1), Coding::Mh);
        let start = noisy.len() * 2 / 3;
        noisy[start..][..800].iter_mut().step_by(6).for_each(|byte| *byte ^= 0x55);
        for (data, post_page, verdict) in
            [(noisy, Mps, "RTN"), (coded(&form(2), Coding::Mh), Eop, "MCF")]
        {
            far.train(STANDARD_DCS);
            far.send(&data);
            ask(far, Signal::PostPage(post_page), verdict);
        }
    });
    assert_fails!(outcome, CallError::PageDamaged);
    assert_eq!((disk.confirmed(), disk.pages.len()), (vec![form(2)], 2));
}

#[test]
fn pps_null_after_a_resend_still_ends_the_page() {
    brings(&pages(1), |far| {
        far.train(MMR_DCS);
        let data = coded(&pages(1)[0], Coding::Mmr);
        let frames: Vec<_> = (0..).zip(data.chunks(256)).collect();
        far.send_burst(&frames[1..]);
        ask(far, pps(Some(Eop), 0, frames.len()), "PPR");
        far.send_burst(&frames[..1]);
        ask(far, pps(None, 0, 1), "MCF");
    });
}

#[test]
fn a_confirmed_block_that_comes_again_is_stored_once() {
    brings(&pages(2), |far| {
        far.train(MMR_DCS);
        for (index, post_page) in [(0, Mps), (0, Mps), (1, Eop)] {
            let command = send_page(far, MMR_DCS, index, post_page);
            ask(far, command, "MCF");
        }
    });
}

#[test]
fn a_frame_that_the_sender_counted_but_never_had_is_asked_for_once() {
    brings(&pages(1), |far| {
        far.train(MMR_DCS);
        let frames = send_mmr(far, &pages(1)[0]);
        ask(far, pps(Some(Eop), 0, frames + 1), "PPR");
        far.send_burst(&[]);
        ask(far, pps(Some(Eop), 0, 256), "MCF");
    });
}

#[test]
fn the_last_frame_of_a_full_block_is_missed_though_its_count_has_wrapped() {
    receive_from(|far| {
        far.train(MMR_DCS);
        far.send_burst(&(0..255).map(|number| (number, &[0x55; 256][..])).collect::<Vec<_>>());
        far.say(pps(None, 0, 1));
        let Signal::Ppr(map) = far.hear("PPR") else { unreachable!() };
        assert!(map.wants(255) && !map.wants(254));
    });
}

#[test]
fn mmr_is_taken_from_a_sender_that_forgets_the_ecm_bit() {
    brings(&pages(1), |far| {
        far.train(&[0x00, 0x62, 0xF8, 0x40]);
        let command = send_page(far, MMR_DCS, 0, Eop);
        ask(far, command, "MCF");
    });
}

#[test]
fn a_sender_that_names_ecm_and_does_without_gets_its_page_through_at_the_second_try() {
    brings(&pages(1), |far| {
        for verdict in ["RTN", "MCF"] {
            far.train(&[0x00, 0x62, 0xF8, 0x04]);
            let command = send_page(far, NON_ECM_DCS, 0, Eop);
            ask(far, command, verdict);
        }
    });
}

#[test]
fn an_a4_page_that_was_announced_as_wider_is_kept_as_a4() {
    for (dcs, kind) in
        [(&[0x00, 0x62, 0x79][..], NON_ECM_DCS), (&[0x00, 0x62, 0xFA, 0x44], MMR_DCS)]
    {
        let (outcome, disk) = receive_from(|far| {
            far.train(dcs);
            let command = send_page(far, kind, 0, Eop);
            ask(far, command, "MCF");
        });
        outcome.result.unwrap();
        assert_eq!(disk.confirmed(), pages(1));
    }
}

#[test]
fn a_page_that_follows_eop_is_stored_before_it_is_confirmed() {
    for dcs in [NON_ECM_DCS, MMR_DCS] {
        brings(&pages(2), |far| {
            far.train(dcs);
            for index in 0..2 {
                let command = send_page(far, dcs, index, Eop);
                ask(far, command, "MCF");
            }
        });
    }
}

#[test]
fn a_dial_tone_after_the_last_page_does_not_hold_the_line() {
    let (outcome, _) = receive_from(|far| {
        far.train(NON_ECM_DCS);
        let command = send_page(far, NON_ECM_DCS, 0, Eop);
        ask(far, command, "MCF");
        far.session.line.stay_silent(Duration::from_secs(2)).unwrap();
        let _ = far.session.line.send_page(Speed::SLOWEST, &vec![0x55; 100_000]);
    });
    assert!(outcome.result.is_ok() && outcome.report.duration.as_secs() < 40, "{outcome:?}");
}

#[test]
fn a_speed_that_is_none_of_ours_gets_ftt() {
    receive_from(|far| {
        // V.33 at 14,400 bit/s.
        far.say(Signal::Dcs([0x00, 0x52, 0x78][..].into()));
        far.send_tcf();
        far.hear("FTT");
        far.train(NON_ECM_DCS);
    });
}

#[test]
fn a_click_in_the_training_check_fails_it_only_without_ecm() {
    for (settings, response) in [(without_ecm(), "FTT"), (with_ecm(), "CFR")] {
        let call = Call::new(&settings, &pages(1), &[("TCF", 0..1, Fault::Click)]);
        assert!(call.delivers(&pages(1)).starts_with(&format!("DIS DCS TCF {response}")));
    }
}

#[test]
fn no_row_takes_less_than_the_minimum_scan_time() {
    for (max_speed, row_bits) in [(12_000, 60), (7200, 36)] {
        let settings = CallOptions { max_speed, ..CallOptions::default() };
        let blank = Page::blank(1728, 800, Resolution::FINE).unwrap();
        let outcome = send_to(&settings, &mut Document::new(&[blank]), |far| {
            far.offer(SLOW_PRINTER_DIS);
            assert!(far.receive().len() * 8 >= 800 * row_bits);
            far.hear("EOP");
            ask(far, Signal::Mcf, "DCN");
        });
        outcome.result.unwrap();
    }
}

#[test]
fn a_page_that_is_answered_with_a_signal_of_phase_b_is_sent_again() {
    for response in [Signal::Cfr, Signal::Ftt, Signal::Rtn, Signal::Dis(ECM_DIS.into())] {
        let outcome = send_to(&CallOptions::default(), &mut Document::new(&pages(1)), |far| {
            far.offer(ECM_DIS);
            let first = far.receive_burst();
            far.hear("PPS");
            far.say(response.clone());
            if response != Signal::Cfr {
                far.accept_training();
            }
            assert!(far.receive_burst() == first);
            far.hear("PPS");
            ask(far, Signal::Mcf, "DCN");
        });
        assert!(outcome.result.is_ok() && outcome.report.pages_resent == 1, "{outcome:?}");
    }
}

#[test]
fn rtn_for_a_training_check_counts_as_ftt_and_dcn_counts_against_v17() {
    for (response, speed, has_v17_failed) in
        [(Signal::Rtn, Some(12_000), false), (Signal::Dcn, None, true)]
    {
        let outcome = send_to(&CallOptions::default(), &mut Document::new(&pages(1)), |far| {
            far.say(Signal::Dis(ECM_DIS.into()));
            far.hear_training();
            far.say(response.clone());
            if response == Signal::Rtn {
                far.accept_training();
            }
        });
        assert_eq!((outcome.report.speed, outcome.report.v17_failed), (speed, has_v17_failed));
    }
}

#[test]
fn a_receiver_may_take_back_ecm_and_v17_in_its_next_dis() {
    let outcome = send_to(&CallOptions::default(), &mut Document::new(&pages(1)), |far| {
        far.say(Signal::Dis(ECM_DIS.into()));
        far.hear_training();
        assert_eq!(far.offer(&[0x00, 0x4E, 0x78]).to_bytes(), [0x00, 0x46, 0x78]);
        far.receive();
        far.hear("EOP");
        ask(far, Signal::Mcf, "DCN");
    });
    outcome.result.unwrap();
}

#[test]
fn the_dis_of_a_real_machine_gets_a_dcs_that_asks_for_nothing_more() {
    let format = PageFormat { width: 2432, resolution: Resolution::SUPERFINE };
    let machines: [(&str, &[u8], u32, Coding); 5] = [
        ("HP OfficeJet 8620", b"\x20\xEE\xF8\xC4\x80\x92\x80\x80\x98\x00", 1728, Coding::Mmr),
        ("Brother MFC-3100C", b"\x00\xCE\xA8\x80\x80\x11", 1728, Coding::Mr),
        ("Fuji Xerox SC2020", b"\x20\xEE\xFA\xC4\x80\x1F", 2432, Coding::Mmr),
        ("Muratec F-315", b"\x00\xEF\xF9\xC4\x80\x81\x80\x00", 2048, Coding::Mmr),
        ("MultiTech MT5634", b"\x00\x4E\x78", 1728, Coding::Mh),
    ];
    for (name, bytes, width, coding) in machines {
        let dis = Dis(Fif::from(bytes));
        let sent =
            dis.choose(&CallOptions::default(), dis.nearest(format), Speed::SLOWEST).to_fif();
        let dcs = Dcs::parse(&sent, true).unwrap().unwrap();
        assert_eq!((dcs.format.width, dcs.coding), (width, coding), "{name}");
        let bits = [Bit::Fine, Bit::Superfine, Bit::Ecm];
        assert!(bits.into_iter().all(|bit| dis.0.has(bit) || !sent.has(bit)), "{name}");
    }
}
