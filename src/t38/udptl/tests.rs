use std::time::Duration;

use super::{Arrival, Limits, Receiver, Sender, datagram};
use crate::t38::{ifp, per};

const ROOMY: Limits = Limits { max_datagram: 400, has_redundancy: true };
const BARE: Limits = Limits { has_redundancy: false, ..ROOMY };
const PACE: Duration = Duration::from_millis(30);

/// Packets of several lengths, each of which ends in its number.
fn packet(number: usize) -> Vec<u8> {
    format!("{}{number}", "p".repeat(number % 4)).into()
}

fn datagrams(count: usize, limits: Limits) -> Vec<Vec<u8>> {
    let mut sender = Sender::default();
    (0..count).map(|number| sender.wrap(packet(number), limits)).collect()
}

/// With `entries` entries over `span` packets each, from the first datagram on.
fn with_fec(count: usize, span: usize, entries: usize) -> Vec<Vec<u8>> {
    let datagram = |number: usize| {
        let mut bytes = Vec::from((number as u16).to_be_bytes());
        per::put_string(&mut bytes, &packet(number));
        bytes.extend([0x80, 1, span as u8, entries as u8]);
        for entry in 0..entries {
            let mut parity = [0; 8];
            let members = (1..=span).filter_map(|n| (number + entry).checked_sub(n * entries));
            for member in members.map(packet) {
                parity.iter_mut().zip(member).for_each(|(byte, other)| *byte ^= other);
            }
            per::put_string(&mut bytes, &parity);
        }
        bytes
    };
    (0..count).map(datagram).collect()
}

/// The numbers of the packets that come out when these of the datagrams go in, with `-` for a gap.
fn received(datagrams: &[Vec<u8>], order: impl IntoIterator<Item = usize>) -> String {
    let (mut receiver, mut now, mut out) = (Receiver::default(), Duration::ZERO, Vec::new());
    let mut drain = |receiver: &mut Receiver, now| {
        out.extend(std::iter::from_fn(|| receiver.next(now)).map(|arrival| match arrival {
            Arrival::Packet(bytes) => String::from_utf8(bytes).unwrap().replace(['p', '\0'], ""),
            Arrival::Gap => "-".into(),
        }));
    };
    for index in order {
        now += PACE;
        assert!(receiver.take(&datagrams[index], now));
        drain(&mut receiver, now);
    }
    while let Some(deadline) = receiver.deadline() {
        drain(&mut receiver, deadline);
    }
    out.join(" ")
}

fn all(count: usize) -> String {
    (0..count).map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn writes_the_copies_newest_first() {
    let byte = |byte| [0xC0, 1, 0x80, 0, 0, byte];
    let bytes = datagram::encode(0x2E, &byte(0x21), &[&byte(0xC8), &byte(0xFF), &[6]]);
    let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    assert_eq!(hex, "002E06C00180000021000306C001800000C806C001800000FF0106");
}

#[test]
fn keeps_to_every_limit_with_data_of_the_size_that_it_names() {
    for max_datagram in 11..1500 {
        for has_redundancy in [false, true] {
            let (limits, mut sender) = (Limits { max_datagram, has_redundancy }, Sender::default());
            for _ in 0..7 {
                let packet = vec![0; limits.data_size() + ifp::OVERHEAD];
                assert!(sender.wrap(packet, limits).len() <= max_datagram, "{limits:?}");
            }
        }
    }
}

#[test]
fn copies_make_up_for_five_lost_in_a_row_and_no_more() {
    let datagrams = datagrams(9, ROOMY);
    assert_eq!(received(&datagrams, [0, 6, 7]), all(8));
    assert_eq!(received(&datagrams, [0, 7, 8]), "0 - 2 3 4 5 6 7 8");
    assert_eq!(received(&datagrams, [3]), all(4));
}

#[test]
fn puts_datagrams_in_order_and_takes_each_once() {
    assert_eq!(received(&datagrams(6, BARE), [0, 0, 2, 3, 1, 2, 5, 4, 1]), all(6));
}

#[test]
fn drops_a_datagram_that_comes_after_it_was_given_up() {
    let order = [0].into_iter().chain(2..15).chain([1, 15]);
    assert_eq!(received(&datagrams(16, BARE), order), all(16).replace(" 1 ", " - "));
}

#[test]
fn the_number_wraps() {
    let datagrams = datagrams(65_540, ROOMY);
    assert_eq!(received(&datagrams, (0..65_534).chain([65_538, 65_539])), all(65_540));
}

#[test]
fn an_empty_copy_is_no_packet() {
    let datagrams = [datagram::encode(0, b"0", &[]), datagram::encode(3, b"3", &[b"", b"1"])];
    assert_eq!(received(&datagrams, [0, 1]), "0 1 - 3");
}

#[test]
fn fec_makes_up_for_as_many_lost_in_a_row_as_it_has_entries() {
    let datagrams = with_fec(30, 3, 3);
    assert_eq!(received(&datagrams, (0..12).chain(15..20).chain(21..30)), all(30));
    assert_eq!(received(&with_fec(30, 3, 1), (0..12).chain(14..30)), all(30));
}

#[test]
fn fec_that_reaches_back_before_the_first_packet_invents_none() {
    assert_eq!(received(&with_fec(12, 3, 3), 0..12), all(12));
    assert_eq!(received(&with_fec(12, 1, 3), 0..12), all(12));
}

#[test]
fn follows_a_numbering_that_begins_anew_but_not_one_stray_datagram() {
    for (old, new) in [(0, 0), (20_000, 0), (0, 20_000)] {
        let numbers = [old, old + 1, 40_000, old + 2, new, new + 1, new + 2];
        let datagram = |(index, number)| datagram::encode(number, &packet(index), &[]);
        let datagrams: Vec<_> = numbers.into_iter().enumerate().map(datagram).collect();
        assert_eq!(received(&datagrams, 0..7), "0 1 3 - 5 6");
    }
}

#[test]
fn keeps_the_primary_of_a_datagram_whose_copies_are_cut_short() {
    let whole = datagram::encode(7, b"7", &[b"66"]);
    assert_eq!(received(&[whole[..whole.len() - 1].into()], [0]), "7");
    assert!(!Receiver::default().take(&whole[..3], Duration::ZERO));
}
