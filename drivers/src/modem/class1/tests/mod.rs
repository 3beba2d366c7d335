//! The driver against modems that misbehave.

mod habits;
mod mock;

use super::*;
use mock::{Buffer, Mock, OK};

const SECOND: Duration = Duration::from_secs(1);
const V29: Modulation = Modulation(96);
const CFR: &[u8] = b"\r\nCONNECT\r\n\xFF\x13\x84\xEA\x7D\x10\x03\r\nOK\r\n";

fn script(replies: &[(&'static str, &[u8])]) -> Mock {
    let mock = Mock::default();
    mock.bench().replies = replies.iter().map(|&(event, reply)| (event, reply.into())).collect();
    mock
}

fn open(mock: &Mock, settings: &Settings) -> Result<Modem, ModemError> {
    Modem::open(Box::new(mock.clone()), settings, Stop::default(), None)
}

/// A modem that has been set up, with its log cleared.
fn ready(replies: &[(&'static str, &[u8])]) -> (Modem, Mock) {
    let mock = script(replies);
    let modem = open(&mock, &Settings::default()).unwrap();
    mock.bench().log.clear();
    (modem, mock)
}

fn log(mock: &Mock) -> String {
    mock.bench().log.join(" ")
}

fn cfr() -> FrameReception {
    FrameReception::Frame(vec![0xFF, 0x13, 0x84])
}

#[test]
fn sets_up_a_modem_that_echoes_and_drops_what_follows_atz() {
    let mock = script(&[("AT+FLO=2", b"\r\nERROR\r\n"), ("AT+IFC=2,2", b"\r\nERROR\r\n")]);
    mock.bench().echoes = true;
    let settings =
        Settings { flow_control: FlowControl::Hardware, init: vec!["M0".parse().unwrap()] };
    let modem = open(&mock, &settings).unwrap();
    let info = modem.info();
    assert_eq!((info.class, info.model.as_str(), info.top_speed()), ("1", "Mock 56K", 14_400));
    assert!(!mock.bench().echoes);
    assert!(log(&mock).contains("AT+FCLASS=1 AT+FLO=2 AT+IFC=2,2 AT&K3 AT+FAR=1 ATM0"));
}

#[test]
fn finds_class_1_in_any_form_of_list() {
    for (list, class) in [("(0-2)", "1"), ("+FCLASS: (0,1.0,2.0,8)", "1.0"), ("0,1,1.0", "1")] {
        let mock = script(&[("AT+FCLASS=?", format!("\r\n{list}\r\n\r\nOK\r\n").as_bytes())]);
        assert_eq!(open(&mock, &Settings::default()).unwrap().info().class, class);
    }
}

#[test]
fn says_plainly_what_is_wrong_with_a_port() {
    let message = |mock: Mock, settings| open(&mock, &settings).err().unwrap().to_string();
    let classes = |reply| message(script(&[("AT+FCLASS=?", reply)]), Settings::default());
    assert_eq!(
        classes(b"\r\n0,2,2.1\r\nOK\r\n"),
        "the modem has no fax Class 1 (its classes: 0, 2, 2.1)"
    );
    assert_eq!(classes(b"\r\nERROR\r\n"), "the modem has no fax Class 1 (its classes: none)");

    let settings = Settings { init: vec!["AT%X".parse().unwrap()], ..Settings::default() };
    assert_eq!(
        message(script(&[("AT%X", b"\r\nERROR\r\n")]), settings),
        "the modem refused the command AT%X"
    );

    // A GPS receiver, say, which talks but does not listen.
    let mock = Mock::default();
    mock.bench().deaf_until = Some("never");
    (0..600).for_each(|tenths| mock.bench().say_after(SECOND * tenths / 10, b"$GPGGA,1\r\n"));
    assert_eq!(message(mock.clone(), Settings::default()), "no modem answers on this port");
    assert!(mock.now() < SECOND * 10);
}

#[test]
fn wakes_a_deaf_modem_by_the_gentlest_means_that_works() {
    for (cure, needless) in [("CAN", "DTR"), ("DTR", "+++"), ("+++", "nothing")] {
        let (mut modem, mock) = ready(&[]);
        mock.bench().deaf_until = Some(cure);
        modem.reset().unwrap();
        assert!(log(&mock).contains("AT+FCLASS=1") && !log(&mock).contains(needless), "{cure}");
    }
}

#[test]
fn a_healthy_modem_is_set_up_again_without_atz() {
    let (mut modem, mock) = ready(&[]);
    modem.reset().unwrap();
    assert!(log(&mock).contains("AT+FCLASS=1") && !log(&mock).contains("ATZ"));
}

#[test]
fn an_unplugged_modem_is_an_error() {
    let (mut modem, mock) = ready(&[]);
    mock.bench().unplugged = true;
    assert!(matches!(modem.await_call(1, SECOND), Err(ModemError::Port(_))));
}

#[test]
fn tells_the_outcomes_of_dialling_apart() {
    for (reply, message) in [
        ("BUSY", "the number is busy"),
        ("NO DIAL TONE", "there is no dial tone"),
        ("DELAYED 00:01:30", "the modem will not dial this number again so soon"),
        ("BLACKLISTED", "the modem will not dial this number again so soon"),
        ("NO CARRIER", "no fax machine answered"),
        ("", "no fax machine answered"),
    ] {
        let (mut modem, mock) = ready(&[("ATDT9,12", format!("\r\n{reply}\r\n").as_bytes()); 2]);
        assert_eq!(modem.dial(&"9,12".parse().unwrap()).unwrap_err().to_string(), message);
        modem.hang_up().unwrap();
        assert!(log(&mock).contains("ATH") && mock.now() < SECOND * 80);
    }
}

#[test]
fn dials_once_more_if_there_is_no_dial_tone_yet() {
    let (mut modem, _) = ready(&[("ATDT1", b"\r\nNO DIALTONE\r\n"), ("ATDT1", CFR)]);
    modem.dial(&"1".parse().unwrap()).unwrap();
}

#[test]
fn the_first_frame_of_a_call_needs_no_command() {
    let (mut modem, mock) = ready(&[("ATDT1", CFR)]);
    modem.dial(&"1".parse().unwrap()).unwrap();
    assert_eq!(modem.receive_frame(SECOND).unwrap(), cfr());
    assert_eq!(log(&mock), "ATDT1");

    let (mut modem, mock) = ready(&[("data", b"\r\nCONNECT\r\n")]);
    modem.answer().unwrap();
    modem.await_silence(SECOND, SECOND).unwrap();
    modem.send_frames(&[vec![0xFF, 0x03, 0x10], vec![0xFF, 0x13, 0x80]]).unwrap();
    assert_eq!(log(&mock), "ATA data data");
    assert_eq!(mock.bench().data, b"\xFF\x03\x10\x10\x10\x03\xFF\x13\x80\x10\x03");
}

#[test]
fn caller_id_belongs_to_the_call_that_it_came_with() {
    let (mut modem, mock) = ready(&[]);
    for (seconds, text) in [
        (1, "NMBR=111\r\nRING"),
        (30, "RING"),
        (32, "NMBR = 5550100\r\nNAME = A\x1B[2J"),
        (36, "RING"),
        (60, "NMBR=P\r\nRING"),
    ] {
        mock.bench().say_after(SECOND * seconds, format!("\r\n{text}\r\n").as_bytes());
    }
    assert_eq!(modem.await_call(2, SECOND * 5).unwrap(), None);
    let caller = CallerId { number: Some("5550100".into()), name: Some("A[2J".into()) };
    assert_eq!(modem.await_call(2, SECOND * 20).unwrap(), Some(caller));
    assert_eq!(modem.await_call(1, SECOND * 60).unwrap(), Some(CallerId::default()));
}

#[test]
fn keeps_listening_through_false_starts() {
    let twice_connected = [b"\r\nCONNECT\r\n", CFR].concat();
    let false_starts: [&[u8]; 5] = [
        OK,
        b"\r\n+FCERROR\r\n",
        b"\r\nERROR\r\n",
        b"\r\nCONNECT\r\n\r\nNO CARRIER\r\n",
        b"\r\nCONNECT\r\n\x10\x03\r\nERROR\r\n",
    ];
    let replies: Vec<_> = false_starts
        .into_iter()
        .chain([&twice_connected[..]])
        .map(|reply| ("AT+FRH=3", reply))
        .collect();
    assert_eq!(ready(&replies).0.receive_frame(SECOND).unwrap(), cfr());
}

#[test]
fn tells_a_garbled_frame_from_silence_and_from_a_dropped_call() {
    let receive = |reply| ready(&[("AT+FRH=3", reply); 3]).0.receive_frame(SECOND);
    assert_eq!(
        receive(b"\r\nCONNECT\r\n\xFF\x13\x84\0\0\x10\x03\r\nERROR\r\n").unwrap(),
        FrameReception::Garbled
    );
    assert_eq!(receive(b"\r\nCONNECT\r\n\xFF\x13\x84\0\0").unwrap(), FrameReception::Garbled);
    assert_eq!(receive(b"").unwrap(), FrameReception::Silence);
    assert!(matches!(receive(b"\r\nERROR\r\n"), Err(ModemError::HungUp)));
}

#[test]
fn unshields_data_and_keeps_xon_and_xoff_in_it() {
    let reply = b"\r\nCONNECT\r\n\n\x11\x13\x10\x10\x03\x10\x1A\x10\x03\r\nNO CARRIER\r\n";
    let (mut modem, mock) = ready(&[("AT+FRM=96", reply)]);
    assert_eq!(
        modem.receive_data(V29, SECOND, 99).unwrap(),
        DataReception::Data(b"\n\x11\x13\x10\x03\x10\x10".into())
    );
    // This time the modem stays silent, as some do.
    assert_eq!(modem.receive_data(V29, SECOND, 99).unwrap(), DataReception::Silence);
    assert_eq!(log(&mock), "AT+FRM=96 AT+FTS=1 AT+FRM=96 CAN");
}

#[test]
fn doubts_fcerror_twice() {
    let wrong = ("AT+FRM=96", &b"\r\n+FCERROR\r\n"[..]);
    let right = ("AT+FRM=96", &b"\r\nCONNECT\r\nab\x10\x03\r\nNO CARRIER\r\n"[..]);
    let receive = |replies: &[_]| ready(replies).0.receive_data(V29, SECOND, 99).unwrap();
    assert_eq!(receive(&[wrong, wrong, right]), DataReception::Data(b"ab".into()));
    assert_eq!(receive(&[wrong, wrong, wrong, right]), DataReception::OtherCarrier);
}

#[test]
fn follows_a_modem_that_switches_to_frames_by_itself() {
    let (mut modem, mock) = ready(&[("AT+FRM=96", &[b"\r\n+FRH:3\r\n", CFR].concat())]);
    assert_eq!(modem.receive_data(V29, SECOND, 99).unwrap(), DataReception::OtherCarrier);
    assert_eq!(modem.receive_frame(SECOND).unwrap(), cfr());
    assert_eq!(log(&mock), "AT+FRM=96");
}

#[test]
fn cuts_off_a_carrier_that_never_ends() {
    let (mut modem, mock) =
        ready(&[("AT+FRM=96", &[&b"\r\nCONNECT\r\n"[..], &[0x55; 9000]].concat())]);
    let Ok(DataReception::Data(data)) = modem.receive_data(V29, SECOND, 100) else { panic!() };
    assert!((100..110).contains(&data.len()));
    assert_eq!(log(&mock), "AT+FRM=96 CAN");
}

#[test]
fn times_a_silence_itself_if_the_modem_will_not() {
    for reply in [&b"\r\nERROR\r\n"[..], b""] {
        let (mut modem, mock) = ready(&[("AT+FTS=100", reply)]);
        modem.stay_silent(SECOND).unwrap();
        assert!((SECOND..SECOND * 3).contains(&mock.now()));
    }
}

/// Sends 50 seconds of data to a modem with a buffer of this size.
fn send_page(
    flow_control: FlowControl,
    size: usize,
    has_flow_control: bool,
) -> Result<(), ModemError> {
    let mock = Mock::default();
    let mut modem = open(&mock, &Settings { flow_control, ..Settings::default() }).unwrap();
    mock.bench().buffer = Some(Buffer { size, bytes_per_second: 1200.0, has_flow_control });
    modem.send_data(V29, &[0x55; 60_000])?;
    assert!(log(&mock).ends_with("AT+FTM=96 Paced data Transparent"));
    assert_eq!(mock.bench().data.len(), 60_002);
    Ok(())
}

#[test]
fn neither_starves_nor_floods_a_small_buffer() {
    send_page(FlowControl::Software, 256, true).unwrap();
    send_page(FlowControl::None, 1024, false).unwrap();
    assert!(matches!(send_page(FlowControl::Software, 1024, false), Err(ModemError::Underrun)));
}

#[test]
fn waits_for_a_large_buffer_to_drain() {
    send_page(FlowControl::Hardware, 100_000, true).unwrap();
}

#[test]
fn stops_writing_a_page_when_the_call_drops() {
    let (mut modem, mock) = ready(&[("AT+FTM=96", b"\r\nCONNECT\r\n\x13\r\nNO CARRIER\r\n")]);
    assert!(matches!(modem.send_data(V29, b"ATD911\r"), Err(ModemError::HungUp)));
    assert_eq!(log(&mock), "AT+FTM=96 Paced discard Transparent");
}

#[test]
fn a_stop_hangs_up_at_once_whatever_is_going_on() {
    type Job = fn(&mut Modem) -> Result<(), ModemError>;
    let jobs: [Job; 4] = [
        |modem| modem.dial(&"1".parse().unwrap()),
        |modem| modem.receive_frame(SECOND * 60).map(drop),
        |modem| modem.send_data(V29, &[0x55; 60_000]),
        |modem| modem.await_call(1, Duration::MAX).map(drop),
    ];
    for job in jobs {
        let (mock, stop) = (Mock::default(), Stop::default());
        let mut modem =
            Modem::open(Box::new(mock.clone()), &Settings::default(), stop.clone(), None).unwrap();
        mock.bench().buffer =
            Some(Buffer { size: 256, bytes_per_second: 1200.0, has_flow_control: true });
        mock.bench().stop_at = Some((SECOND * 5, stop));
        assert!(matches!(job(&mut modem), Err(ModemError::Stopped)));
        modem.hang_up().unwrap();
        assert!(log(&mock).ends_with("ATH") && mock.now() < SECOND * 6, "{}", log(&mock));
    }
}

#[test]
fn no_reply_makes_the_driver_panic_or_hang() {
    let pieces: [&[u8]; 10] = [
        OK,
        CFR,
        b"\r\nCONNECT\r\n",
        b"\r\nERROR\r\n",
        b"\r\n+FRH:3\r\n",
        b"\r\n+FCERROR\r\n",
        b"\x10",
        b"\x03",
        b"\r\n(1-255,9-)",
        b"\xFF=\n",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut junk =
            || (0..random.usize(..6)).flat_map(|_| pieces[random.usize(..10)]).copied().collect();
        let (mut modem, mock) = ready(&[]);
        let events = ["AT+FRH=3", "AT+FRM=96", "AT+FTM=96", "CAN", "data", "ATH", "AT"];
        mock.bench().replies = events.repeat(2).into_iter().map(|event| (event, junk())).collect();
        let _ = modem.receive_frame(SECOND);
        let _ = modem.receive_data(V29, SECOND, 100);
        let _ = modem.send_data(V29, b"page");
        let _ = modem.hang_up();
        assert!(mock.now() < SECOND * 90);
    }
}
