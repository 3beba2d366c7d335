//! The port, on a pseudo-terminal.

use std::fs::File;
use std::io::Write;

use rustix::pty::{self, OpenptFlags};

use super::*;

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
const BRIEFLY: Duration = Duration::from_millis(20);
const PATIENTLY: Duration = Duration::from_secs(20);

fn open(path: &Path) -> Result<SerialPort, OpenError> {
    SerialPort::open(path, SerialSettings { baud: 57_600, flow_control: FlowControl::Software })
}

/// The modem's end of a pseudo-terminal, and the name of the host's.
fn terminal() -> (File, PathBuf) {
    let modem =
        pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::grantpt(&modem).unwrap();
    pty::unlockpt(&modem).unwrap();
    let name = pty::ptsname(&modem, Vec::new()).unwrap().into_string().unwrap();
    // The test that had this number before has closed its port, but may not yet have unlocked it.
    let lock = format!("LCK..{}", name.trim_start_matches("/dev/").replace('/', "_"));
    let _ = std::fs::remove_file(Path::new(lock::FOLDER).join(lock));
    (modem.into(), name.into())
}

fn read_exactly(port: &mut SerialPort, count: usize) -> Vec<u8> {
    let mut byte = [0];
    let mut next = || (port.read(&mut byte, PATIENTLY).unwrap() == 1).then_some(byte[0]);
    (0..count).map_while(|_| next()).collect()
}

#[test]
fn passes_every_received_byte_xon_and_xoff_included() {
    let (mut modem, path) = terminal();
    let mut port = open(&path).unwrap();
    port.set_traffic(Traffic::Paced).unwrap();
    port.set_traffic(Traffic::Transparent).unwrap();
    let bytes: Vec<u8> = (0..=255).collect();
    modem.write_all(&bytes).unwrap();
    assert_eq!(read_exactly(&mut port, 256), bytes);
    assert_eq!(port.read(&mut [0], BRIEFLY).unwrap(), 0);
}

#[test]
fn obeys_xoff_until_xon_or_the_end_of_the_page() {
    let (mut modem, path) = terminal();
    let mut port = open(&path).unwrap();
    port.set_traffic(Traffic::Paced).unwrap();
    for (order, room) in [(XOFF, 0), (XON, 1), (XOFF, 0)] {
        modem.write_all(&[order, b'.']).unwrap();
        assert_eq!(read_exactly(&mut port, 1), b".");
        assert_eq!(port.write(b"x", BRIEFLY).unwrap(), room);
    }
    port.set_traffic(Traffic::Transparent).unwrap();
    assert_eq!(port.write(b"x", PATIENTLY).unwrap(), 1);
}

#[test]
fn writes_a_part_and_then_nothing_to_a_modem_that_does_not_read() {
    let (_modem, path) = terminal();
    let mut port = open(&path).unwrap();
    let page = vec![0; 1 << 20];
    assert!((1..page.len()).contains(&port.write(&page, PATIENTLY).unwrap()));
    assert!((0..100).any(|_| port.write(&page, BRIEFLY).unwrap() == 0));
}

#[test]
fn an_unplugged_port_is_an_error_both_ways() {
    let (modem, path) = terminal();
    let mut port = open(&path).unwrap();
    drop(modem);
    assert_eq!(port.read(&mut [0], PATIENTLY).unwrap_err().to_string(), "the device is gone");
    assert_eq!(port.write(b"AT", PATIENTLY).unwrap_err().to_string(), "the device is gone");
}

#[test]
fn a_port_is_in_use_under_every_name_until_it_is_closed() {
    let (_modem, path) = terminal();
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("ttyA");
    std::os::unix::fs::symlink(&path, &link).unwrap();
    let port = open(&link).unwrap();
    assert!(matches!(open(&path), Err(OpenError::InUse { .. })));
    drop(port);
    eventually(|| open(&path).ok());
}

#[test]
fn says_what_is_wrong_with_a_path_that_is_no_port() {
    assert!(matches!(open(Path::new("/dev/no-such-modem")), Err(OpenError::Missing(_))));
    for path in ["/dev/null", "/dev"] {
        assert!(matches!(open(Path::new(path)), Err(OpenError::NotSerial(_))), "{path}");
    }
}

#[test]
fn a_port_on_stand_by_is_lent_and_comes_back_as_it_was() {
    let (mut modem, path) = terminal();
    let mut port = open(&path).unwrap();
    assert!(!port.stand_by(BRIEFLY).unwrap());

    let slow = SerialSettings { baud: 9600, flow_control: FlowControl::Hardware };
    let mut borrower = eventually(|| SerialPort::open(&path, slow).ok());
    modem.write_all(b"OK").unwrap();
    assert!(port.stand_by(PATIENTLY).unwrap());
    assert_eq!(port.claim().unwrap(), Claim::Lent);
    assert_eq!(read_exactly(&mut borrower, 2), b"OK");
    drop(borrower);

    assert_eq!(eventually(|| port.claim().ok().filter(|&it| it != Claim::Lent)), Claim::Returned);
    assert_eq!(termios::tcgetattr(port.fd()).unwrap().output_speed(), 57_600);
    assert!(matches!(open(&path), Err(OpenError::InUse { .. })));
}

#[cfg(target_os = "linux")]
#[test]
fn a_borrower_is_noticed_though_it_came_and_went_unseen() {
    let (_modem, path) = terminal();
    let mut port = open(&path).unwrap();
    port.stand_by(BRIEFLY).unwrap();
    drop(eventually(|| open(&path).ok()));
    assert!(port.stand_by(PATIENTLY).unwrap());
    assert_eq!(eventually(|| port.claim().ok().filter(|&it| it != Claim::Lent)), Claim::Returned);
}

/// A child that another test is starting shares our descriptors, and their locks, for a moment.
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    (0..500)
        .find_map(|round| {
            std::thread::sleep(BRIEFLY * round.min(1));
            attempt()
        })
        .unwrap()
}
