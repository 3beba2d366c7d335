//! Addresses, messages and DNS replies.

use crate::sip::locate::{Srv, in_order, name_servers};
use crate::sip::message::{LONGEST, Message, Unframed, take_frame};
use crate::sip::session::uri_user;
use crate::sip::{Account, Network, PortRange};

const PING: &str = "OPTIONS sip:a SIP/2.0\r\nv: SIP/2.0/TCP b\r\nf: <sip:b>\r\nt: <sip:a>\r\ni: 1\r\n\
                    CSeq: 1 OPTIONS\r\nl: 2\r\n\r\nab";

#[test]
fn an_account_is_read_in_each_of_its_forms() {
    for (typed, meant) in [
        ("sip:+4930123@Example.COM", "sip:+4930123@example.com"),
        (" 100@192.0.2.1:5080 ", "sip:100@192.0.2.1:5080"),
        ("SIPS:a%40b@example.com", "sip:a%40b@example.com;transport=tls"),
        ("sip:a@[2001:db8::1]:5060;Transport=TCP", "sip:a@[2001:db8::1]:5060;transport=tcp"),
    ] {
        assert_eq!(typed.parse::<Account>().unwrap().to_string(), meant);
    }
    for typed in [
        "sip:example.com",
        "sip:@h",
        "sip:a@",
        "sip:a:password@h",
        "sip:a@h:0",
        "sip:a@h:70000",
        "sip:a@::1",
        "sip:a@h;transport=ws",
        "sips:a@h;transport=udp",
        "sip:a\r\nX: 1@h",
        "sip:a@h>",
        "sip:a@[::1]x",
    ] {
        assert!(typed.parse::<Account>().is_err(), "{typed}");
    }
}

#[test]
fn networks_and_port_ranges_are_checked() {
    let has = |network: &str, address: &str| {
        network.parse::<Network>().unwrap().contains(address.parse().unwrap())
    };
    assert!(has("192.0.2.7", "192.0.2.7") && !has("192.0.2.7", "192.0.2.6"));
    assert!(
        has("2001:db8::/32", "2001:db8:1::1")
            && has("0.0.0.0/0", "192.0.2.1")
            && !has("::/0", "192.0.2.1")
    );
    assert!(
        ["192.0.2.0/33", "192.0.2.0/", "example.com"]
            .iter()
            .all(|text| text.parse::<Network>().is_err())
    );
    assert!(
        ["10000", "9-5", "0-9", "10-12", "1-65536"]
            .iter()
            .all(|text| text.parse::<PortRange>().is_err())
    );
}

#[test]
fn a_number_cannot_name_another_host_or_add_a_header() {
    assert_eq!(uri_user("+1 (555) 010-0").unwrap(), "+15550100");
    assert_eq!(uri_user("*31#555").unwrap(), "*31%23555");
    for number in ["", "+", "9,555", "1@example.net", "1\r\nX: 2", "1;a=b", "1+2", &"1".repeat(65)]
    {
        assert!(uri_user(number).is_err(), "{number}");
    }
}

#[test]
fn a_message_may_be_folded_in_latin_1_and_with_bare_line_feeds() {
    let bytes =
        b"\r\nSIP/2.0 486 Besetzt \x1b[2J\nVIA : SIP/2.0/UDP a\n\t;branch=1 ,SIP/2.0/UDP b\n\
                  f: \"M\xfcller\rX: 1\" <sip:b>;tag=2\nTo: <sip:a>\ni: 1\ncseq:\t7  INVITE\n\n";
    let message = Message::parse(bytes).unwrap();
    assert_eq!(message.status().unwrap().to_string(), "486 Besetzt  [2J");
    assert_eq!((message.branch(), message.tag("From"), message.cseq), ("1", Some("2"), 7));
    assert!(!message.text("From").contains('\r') && message.list("Via").count() == 2);
}

#[test]
fn a_message_that_is_cut_short_too_long_or_at_odds_with_itself_is_dropped() {
    assert!(Message::parse(PING.as_bytes()).is_some());
    let padded = format!("X: {}\r\ni: 1", "x".repeat(LONGEST));
    for (good, bad) in [
        ("l: 2", "l: 3"),
        ("l: 2", "l: -1"),
        ("1 OPTIONS", "1 BYE"),
        ("i: 1", "j: 1"),
        ("i: 1", &padded),
    ] {
        assert!(Message::parse(PING.replace(good, bad).as_bytes()).is_none());
    }
}

#[test]
fn a_stream_is_cut_into_messages_wherever_its_pieces_end() {
    let (mut stream, mut frames) = (Vec::new(), Vec::new());
    for byte in format!("\r\n\r\n{PING}{PING}\r\n{PING}").bytes() {
        stream.push(byte);
        frames.extend(take_frame(&mut stream).unwrap());
    }
    assert_eq!(frames, [PING.as_bytes(); 3]);
    assert_eq!(take_frame(&mut PING.replace("l: 2", "l: 99999").into()), Err(Unframed));
    assert_eq!(take_frame(&mut vec![b'x'; LONGEST + 1]), Err(Unframed));
}

#[test]
fn srv_records_go_by_priority_and_then_by_weight() {
    let order = || {
        let records = [(20, 100, 3), (10, 10, 2), (10, 90, 1)];
        let records = records.map(|(priority, weight, port)| Srv {
            priority,
            weight,
            host: String::new(),
            port,
        });
        in_order(records.into()).map(|srv| srv.port).collect::<Vec<_>>()
    };
    let orders: Vec<_> = (0..2000).map(|_| order()).collect();
    assert!(orders.iter().all(|order| order[2] == 3));
    // Eleven standard deviations either way.
    assert!((1650..1950).contains(&orders.iter().filter(|order| order[0] == 1).count()));
}

#[test]
fn name_servers_are_read_from_resolv_conf() {
    let found = name_servers(
        "\u{feff}nameserver 192.0.2.53 # ours\r\n#nameserver 192.0.2.1\n nameserver\t::1",
    );
    assert_eq!(found, ["192.0.2.53:53", "[::1]:53"].map(super::at));
}
