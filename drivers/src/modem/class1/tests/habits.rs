//! What real modems are on record as doing.

use super::*;
use crate::modem::fcs::fcs;

const ERROR: &[u8] = b"\r\nERROR\r\n";
const CONNECT: &[u8] = b"\r\nCONNECT\r\n";

fn says(text: &str) -> Vec<u8> {
    format!("\r\n{text}\r\n\r\nOK\r\n").into()
}

/// What is made of these bytes, when `+FRH` delivers them as a good frame.
fn delivered(bytes: &[u8]) -> FrameReception {
    let reply = [CONNECT, bytes, b"\x10\x03", OK].concat();
    ready(&[("AT+FRH=3", &reply)]).0.receive_frame(SECOND).unwrap()
}

fn with_fcs(frame: &[u8]) -> Vec<u8> {
    [frame, &fcs(frame)].concat()
}

fn open_auto(mock: &Mock) -> Modem {
    open(mock, &Settings { flow_control: FlowControl::Auto, ..Settings::default() }).unwrap()
}

#[test]
fn finds_a_frame_that_lacks_its_fcs_or_address_or_is_padded_or_mirrored() {
    let whole = with_fcs(b"\xFF\x13\x84");
    let mirrored: Vec<_> = whole.iter().map(|byte| byte.reverse_bits()).collect();
    let padded = with_fcs(b"\xFF\xFF\x00\x13\x84");
    for bytes in [&whole[..3], &whole[1..], &[b"\x7E", &whole[..]].concat(), &mirrored, &padded] {
        assert_eq!(delivered(bytes), cfr(), "{bytes:02X?}");
    }
}

#[test]
fn reads_frames_from_a_modem_that_does_not_double_dle() {
    for counters in [[0x00, 0x00, 0x10], [0x10, 0x10, 0x05], [0x10, 0x03, 0x01], [0x10, 0x1A, 0x10]]
    {
        let pps = [&b"\xFF\x13\xBF\x2F"[..], &counters].concat();
        assert_eq!(delivered(&with_fcs(&pps)), FrameReception::Frame(pps));
    }
}

#[test]
fn a_bad_fcs_outweighs_ok_once_a_good_one_has_come() {
    let bad = [CONNECT, b"\xFF\x13\x8C\xEA\x7D\x10\x03", OK].concat();
    let (mut modem, _) = ready(&[("AT+FRH=3", CFR), ("AT+FRH=3", &bad)]);
    assert_eq!(modem.receive_frame(SECOND).unwrap(), cfr());
    assert_eq!(modem.receive_frame(SECOND).unwrap(), FrameReception::Garbled);
}

#[test]
fn the_tail_of_a_frame_before_the_training_check_costs_no_time() {
    for (tail, result) in [(&b"\x7F\x3E\xC1"[..], OK), (b"\x7F\x3E\xC1\xF8\xE0", ERROR)] {
        let reply = [b"\r\n+FRH:3\r\n", CONNECT, tail, b"\x10\x03", result].concat();
        let (mut modem, mock) = ready(&[("AT+FRM=96", &reply)]);
        let start = mock.now();
        assert_eq!(modem.receive_data(V29, SECOND, 99).unwrap(), DataReception::OtherCarrier);
        assert_eq!(modem.receive_frame(SECOND).unwrap(), FrameReception::Silence);
        assert_eq!((log(&mock), mock.now()), ("AT+FRM=96".into(), start));
    }
}

#[test]
fn knows_each_makers_words_for_a_dial_that_fails() {
    for (reply, message) in [
        ("LINE IN USE", "the line is in use"),
        ("PHONE OFF-HOOK", "the line is in use"),
        ("RING", "the line is in use"),
        ("DIALING DISABLED", "the modem will not dial this number again so soon"),
        ("RINGING\r\nVOICE", "no fax machine answered"),
    ] {
        let (mut modem, mock) = ready(&[("ATDT1", format!("\r\n{reply}\r\n").as_bytes())]);
        assert_eq!(modem.dial(&"1".parse().unwrap()).unwrap_err().to_string(), message);
        assert!(mock.now() < SECOND * 2);
    }
}

#[test]
fn passes_over_the_noises_of_dialling() {
    let reply = [b"\x101\x102\x10\x03\r\nMESSAGE-WAITING\r\n", CFR].concat();
    let (mut modem, _) = ready(&[("ATDT12", &reply)]);
    modem.dial(&"12".parse().unwrap()).unwrap();
    assert_eq!(modem.receive_frame(SECOND).unwrap(), cfr());
}

#[test]
fn answers_again_if_ata_was_ignored() {
    let (mut modem, mock) = ready(&[("ATA", b"")]);
    modem.answer().unwrap();
    assert_eq!(log(&mock), "ATA ATA");
}

#[test]
fn one_ok_too_many_does_not_put_the_answers_behind() {
    for command in ["AT", "ATZ", "AT&D2"] {
        let mock = script(&[(command, b"\r\nOK\r\n\r\nOK\r\n")]);
        assert_eq!(open_auto(&mock).info().model, "Mock 56K");
    }
    let mock = script(&[("AT+FCLASS=?", b"\r\nOK\r\n\r\n0,1\r\n\r\nOK\r\n")]);
    assert_eq!(open_auto(&mock).info().class, "1");
}

#[test]
fn a_reset_among_the_init_commands_comes_before_fax_mode() {
    let mock = Mock::default();
    open(&mock, &Settings { init: vec!["AT&FX3".parse().unwrap()], ..Settings::default() })
        .unwrap();
    let log = log(&mock);
    let places =
        ["AT&FX3", "ATX4", "AT+FCLASS=1", "ATX3"].map(|command| log.rfind(command).unwrap());
    assert!(places.is_sorted(), "{log}");
}

#[test]
fn a_modem_that_refuses_all_flow_control_is_fed_at_the_pace_of_the_line() {
    let mock =
        script(&["AT+FLO=1", "AT+IFC=1,1", "AT&K4", r"AT\Q1"].map(|command| (command, ERROR)));
    let mut modem = open_auto(&mock);
    mock.bench().buffer =
        Some(Buffer { size: 1024, bytes_per_second: 1200.0, has_flow_control: false });
    modem.send_data(V29, &[0x55; 20_000]).unwrap();
}

#[test]
fn a_modems_type_comes_from_what_it_says_of_itself_unless_it_is_given() {
    for (command, answer, name) in [
        ("ATI0", "5601", "usr"),
        ("ATI3", "U.S. Robotics 56K FAX USB V1.2.23", "usr"),
        ("ATI3", "CX93001-EIS_V0.2002-V92", "conexant"),
        ("ATI0", "56000", "conexant"),
        ("ATI3", "Agere OCM V.92 Ver2.7a", "agere"),
        ("AT+GMI", "Multi-Tech Systems", "agere"),
        ("ATI3", "Version 1.21 / 31.05.2002", "generic"),
    ] {
        let mock = script(&[(command, &says(answer))]);
        assert_eq!(open_auto(&mock).info().modem_type.name(), name, "{answer}");
    }
    let (port, forced) = (Box::new(script(&[("ATI0", &says("5601"))])), "Zyxel".parse().ok());
    let modem = Modem::open_as(forced, port, &Settings::default(), Stop::default(), None).unwrap();
    assert_eq!(modem.info().modem_type.name(), "zyxel");
}

#[test]
fn a_usr_modem_is_never_given_frs_nor_its_command_for_compression() {
    let mock = script(&[("ATI0", &says("5601")), ("AT+FLO=1", ERROR), ("AT+IFC=1,1", ERROR)]);
    open_auto(&mock).await_silence(SECOND, SECOND).unwrap();
    let log = log(&mock);
    assert!(log.contains("AT&H2") && !log.contains("+FRS") && !log.contains("&K"), "{log}");
}

#[test]
fn a_modem_that_refuses_frs_is_known_not_to_hear_silence() {
    let mut modem = open_auto(&script(&[("AT+FRS=100", ERROR)]));
    assert!(modem.can_hear_silence());
    modem.await_silence(SECOND, SECOND).unwrap();
    assert!(!modem.can_hear_silence());
}

#[test]
fn an_agere_modem_gets_hardware_flow_control_if_the_cable_has_it_and_a_pause_before_data() {
    for (lacks_cts, commands) in
        [(false, "Hardware AT+FLO=2"), (true, "Hardware Software AT+FLO=1")]
    {
        let mock = script(&[("ATI3", &says("MT9234ZBA"))]);
        mock.bench().lacks_cts = lacks_cts;
        let mut modem = open_auto(&mock);
        assert!(log(&mock).contains(commands), "{}", log(&mock));
        let start = mock.now();
        modem.send_data(V29, b"page").unwrap();
        assert_eq!((mock.now() - start).as_millis(), 400);
    }
}

#[test]
fn no_carrier_once_the_data_has_left_is_as_good_as_ok() {
    let (mut modem, _) = ready(&[("data", b"\r\nNO CARRIER\r\n")]);
    modem.send_data(V29, b"page").unwrap();
}

#[test]
fn a_late_fcerror_does_not_spoil_what_is_being_sent() {
    let (mut modem, _) = ready(&[("AT+FTH=3", b"\r\n+FCERROR\r\n\r\nCONNECT\r\n")]);
    modem.send_frames(&[vec![0xFF, 0x13, 0x84]]).unwrap();
}

#[test]
fn waits_after_the_first_ring_for_a_caller_id_in_any_makers_form() {
    for (first, then, seconds) in [
        ("RING", "DATE = 1015\r\nTIME = 1310\r\nNMBR = 5550100", 2),
        ("RING", "CALLER NUMBER: 5550100", 2),
        ("RING", "MESG = 030735353530313030", 2),
        ("NMBR=5550100\r\nRING", "", 0),
        ("RING;5550100;1", "", 0),
    ] {
        let (mut modem, mock) = ready(&[]);
        let start = mock.now();
        for (after, text) in [(0, first), (2, then)] {
            mock.bench().say_after(SECOND * after, format!("\r\n{text}\r\n").as_bytes());
        }
        let caller = modem.await_identified_call(SECOND).unwrap().unwrap();
        assert_eq!(caller.number.as_deref(), Some("5550100"), "{first} {then}");
        assert_eq!((mock.now() - start).as_secs(), seconds, "{first} {then}");
    }
}

#[test]
fn waits_for_a_caller_id_only_briefly_and_only_if_the_modem_can_give_one() {
    let without = [("AT+VCID=1", ERROR), ("AT#CID=1", ERROR)];
    for (replies, second_ring, seconds) in [(&[][..], 3, 3), (&[], 6, 5), (&without, 6, 0)] {
        let (mut modem, mock) = ready(replies);
        let start = mock.now();
        [0, second_ring]
            .into_iter()
            .for_each(|at| mock.bench().say_after(SECOND * at, b"\r\nRING\r\n"));
        assert_eq!(modem.await_identified_call(SECOND).unwrap(), Some(CallerId::default()));
        assert_eq!((mock.now() - start).as_secs(), seconds);
    }
}

#[test]
fn a_ring_in_the_middle_of_the_set_up_is_noticed() {
    let (mut modem, _) = ready(&[("ATS0=0", b"\r\nRING\r\n\r\nOK\r\n")]);
    assert!(modem.is_ringing(Duration::ZERO).unwrap());
    assert!(!ready(&[]).0.is_ringing(SECOND).unwrap());
}
