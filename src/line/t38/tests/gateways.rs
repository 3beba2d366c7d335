//! What gateways are known to send, packet by packet.

use std::time::Duration;

use super::network::{self, End};
use super::{NO_COPIES, losing};
use crate::line::t38::{Channel, T38Line};
use crate::t30::{DataHeard, FrameHeard, Line, PageData, Speed, Training};
use crate::t38::udptl::Sender;

const WAIT: Duration = Duration::from_secs(3);
const PREAMBLE: &str = "06";
const TRAINING: &str = "1C";
const MCF: [u8; 3] = [0xFF, 0x13, 0x8C];
const MCF_DATA: &str = "C001800002FFC831";

/// What `listen` makes of these packets, in hex and the old syntax. `-` is one that is lost, and
/// `+` joins packets that arrive together.
fn heard<T>(packets: &str, listen: impl FnOnce(&mut dyn Line) -> T) -> T {
    let play = |mut end: End<'_, '_>| {
        let mut sender = Sender::default();
        for group in ["00"].into_iter().chain(packets.split(' ')) {
            let limits = if group.contains('+') { super::USUAL } else { NO_COPIES }.limits;
            let wrap = |hex: &str| {
                let byte = |at| u8::from_str_radix(&hex[at * 2..][..2], 16).unwrap();
                sender.wrap((0..hex.len() / 2).map(byte).collect(), limits)
            };
            let datagram = group.split('+').map(wrap).reduce(|_, last| last).unwrap();
            if group != "-" {
                end.send(&datagram).unwrap();
            }
            let _ = end.receive(Duration::from_millis(30));
        }
        while end.receive(WAIT).is_ok() {}
    };
    let ours = |end: End<'_, '_>| listen(&mut T38Line::new(end, false));
    network::connect(NO_COPIES, losing(|_| false), ours, play).0
}

fn frames(packets: &str) -> Vec<FrameHeard> {
    heard(packets, |line| {
        let next = || Some(line.await_frame(WAIT).unwrap());
        std::iter::from_fn(next).take_while(|frame| *frame != FrameHeard::Nothing).collect()
    })
}

/// Each carrier's bytes as they travel, and its first gap.
fn pages(packets: &str) -> Vec<(Vec<u8>, Option<usize>)> {
    heard(packets, |line| {
        let next = || match line.await_page(Speed::SLOWEST, WAIT, 1000).unwrap() {
            DataHeard::Data(PageData { bytes, first_gap }) => {
                Some((bytes.iter().map(|byte| byte.reverse_bits()).collect(), first_gap))
            }
            _ => None,
        };
        std::iter::from_fn(next).collect()
    })
}

#[test]
fn a_frame_is_heard_once_however_it_is_announced_and_ended() {
    for packets in [
        format!("{PREAMBLE} {MCF_DATA} C00140 00"),
        format!("{MCF_DATA} C00120 C00110"),
        format!("{PREAMBLE} {PREAMBLE} {MCF_DATA} C00140 C00140 C00140"),
        format!("{PREAMBLE} C001800000FF 02 04 C001800001C831 C00221"),
        // The data is inside the field that ends it.
        "C001C00002FFC831 C001C00002FFC831 C001C00002FFC831".into(),
        format!("- {PREAMBLE} {MCF_DATA} C00120"),
    ] {
        assert_eq!(frames(&packets), [FrameHeard::Frame(MCF.into())], "{packets}");
    }
}

#[test]
fn a_frame_that_may_lack_bytes_is_garbled() {
    for packets in [
        format!("{PREAMBLE} C001800000FF - C001800001C831 C00140"),
        format!("{PREAMBLE} - {MCF_DATA} C00140"),
        format!("{PREAMBLE} {MCF_DATA} - C00140"),
        format!("{PREAMBLE} {MCF_DATA} C0018000 C00140"),
        format!("{PREAMBLE} {MCF_DATA} C00150"),
        format!("{PREAMBLE} {MCF_DATA} C00110"),
    ] {
        assert_eq!(frames(&packets), [FrameHeard::Garbled], "{packets}");
    }
}

#[test]
fn an_old_response_that_comes_as_a_copy_is_not_taken_for_the_new_one() {
    let packets = format!("{PREAMBLE}+{MCF_DATA}+C00140+00+{PREAMBLE} C001800002FFC832 C00140");
    assert_eq!(frames(&packets), [FrameHeard::Frame(vec![0xFF, 0x13, 0x4C])]);
}

#[test]
fn a_page_is_whole_however_it_is_announced_and_ended() {
    for packets in [
        format!("{TRAINING} D001E0000001 D001E0000002 D00170"),
        "D001E0000001 D001F0000002 D001F0000002 D001F0000002".into(),
        format!("{TRAINING} - {TRAINING} D001E0000001 {TRAINING} D001E0000002 C00110"),
        format!("{PREAMBLE} {TRAINING} D001E0000001 04 {PREAMBLE} D001E0000002 00"),
        format!("{TRAINING} D001E0000001 D001E0000002 {PREAMBLE} {MCF_DATA}"),
        format!("{TRAINING} D001E0000001 D001E0000002"),
    ] {
        assert_eq!(pages(&packets), [(vec![1, 2], None)], "{packets}");
    }
}

#[test]
fn a_page_says_where_it_may_lack_bytes() {
    assert_eq!(pages(&format!("{TRAINING} D001E0000001 - D001F0000002")), [(vec![1, 2], Some(1))]);
    assert_eq!(pages(&format!("{TRAINING} - D001F0000002")), [(vec![2], Some(0))]);
    assert_eq!(pages("- D001F0000002"), [(vec![2], Some(0))]);
    assert_eq!(pages("D001E0000001 00 D001F0000002"), [(vec![1], None), (vec![2], Some(0))]);
}

#[test]
fn a_gap_costs_a_burst_only_the_frame_that_it_falls_in() {
    let packets = "1C D00180000080 D00120 D00180000040 - D00180000040 D00120 D001800000C0 D00140";
    let carrier = Speed::SLOWEST.with(Training::Short);
    let heard = heard(packets, |line| line.await_burst(carrier, WAIT, 1000).unwrap());
    assert_eq!(heard.map(|burst| burst.frames), DataHeard::Data(vec![vec![1], vec![3]]));
}
