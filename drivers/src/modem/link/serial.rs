//! A serial port on which no call outlasts its deadline.
//!
//! `serialport` opens and sets up the line. Its reads, writes and `flush` can block, and its
//! software flow control sends XOFF as well as obeying it, so those go to the descriptor directly.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FlockOperation, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector};
use serialport::{SerialPort as _, TTYPort};

use super::OpenError;
use super::lock::{self, Lock, Taken};
use crate::modem::{FlowControl, Port, Traffic};

/// How long DTR stays low, and how long the modem then gets to come round.
const DTR_PULSE: Duration = Duration::from_millis(300);
/// How long a last command may take to leave when the port closes.
const LAST_WORDS: Duration = Duration::from_millis(500);

/// The host's side of a serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SerialSettings {
    /// Bits per second between host and modem.
    pub baud: u32,
    /// How the modem makes the host wait.
    pub flow_control: FlowControl,
}

/// An open and locked serial port.
#[derive(Debug)]
pub struct SerialPort {
    tty: TTYPort,
    flow_control: FlowControl,
    opened: Instant,
    // After `tty`, so that the port is closed before others are told that it is free.
    _lock: Lock,
}

impl SerialPort {
    /// Locks and opens the port at `path`, which may be a link.
    pub fn open(path: &Path, settings: SerialSettings) -> Result<Self, OpenError> {
        let failed = |cause| OpenError::from_io(path.into(), cause);
        let in_use = |process| OpenError::InUse { path: path.into(), process };
        let device = path.canonicalize().map_err(failed)?;
        let is_device = device.metadata().map_err(failed)?.file_type().is_char_device();
        let Some(name) = device.to_str().filter(|_| is_device) else {
            return Err(OpenError::NotSerial(path.into()));
        };
        let lock = Lock::take(Path::new(lock::FOLDER), path, &device)
            .map_err(|Taken(process)| in_use(process))?;

        let wires = match settings.flow_control {
            FlowControl::Hardware => serialport::FlowControl::Hardware,
            FlowControl::None | FlowControl::Software => serialport::FlowControl::None,
        };
        // The crate's exclusive mode outlives us on a pseudo-terminal, and would then shut out
        // our own next run. The `flock` below ends with the process.
        let builder = serialport::new(name, settings.baud).flow_control(wires).exclusive(false);
        let tty = builder.dtr_on_open(true).open_native().map_err(|error| match error.kind() {
            serialport::ErrorKind::NoDevice => in_use(None),
            // The crate keeps only the text of ENOTTY.
            _ if error.description.contains("typewriter") => OpenError::NotSerial(path.into()),
            _ => failed(error.into()),
        })?;
        let flow_control = settings.flow_control;
        let port = Self { tty, flow_control, opened: Instant::now(), _lock: lock };
        match port.take_over() {
            Ok(()) => Ok(port),
            Err(Errno::WOULDBLOCK) => Err(in_use(None)),
            Err(cause) => Err(failed(cause.into())),
        }
    }

    fn take_over(&self) -> Result<(), Errno> {
        rustix::fs::flock(self.fd(), FlockOperation::NonBlockingLockExclusive)?;
        rustix::fs::fcntl_setfl(self.fd(), OFlags::NONBLOCK)?;
        let mut modes = termios::tcgetattr(self.fd())?;
        // With HUPCL, DTR falls and the modem hangs up even if we are killed.
        modes.control_modes |= ControlModes::HUPCL;
        modes.input_modes -= InputModes::IXANY;
        termios::tcsetattr(self.fd(), OptionalActions::Now, &modes)?;
        termios::tcflush(self.fd(), QueueSelector::IFlush)
    }

    #[allow(unsafe_code)]
    fn fd(&self) -> BorrowedFd<'_> {
        // SAFETY: `tty` owns the descriptor and closes it only when dropped, which the borrow of
        // `self` rules out.
        unsafe { BorrowedFd::borrow_raw(self.tty.as_raw_fd()) }
    }

    /// Repeats `transfer` whenever the port is ready for it, until it moves bytes or time is up.
    fn when_ready(
        &self,
        wanted: PollFlags,
        within: Duration,
        mut transfer: impl FnMut(BorrowedFd) -> Result<usize, Errno>,
    ) -> io::Result<usize> {
        let start = Instant::now();
        loop {
            let left = Timespec::try_from(within.saturating_sub(start.elapsed())).ok();
            let mut watched = [PollFd::from_borrowed_fd(self.fd(), wanted)];
            let outcome = poll(&mut watched, left.as_ref()).and_then(|_| transfer(self.fd()));
            let hung_up = watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR);
            match outcome {
                Ok(count @ 1..) => return Ok(count),
                Err(Errno::IO | Errno::NXIO | Errno::NODEV) => return Err(gone()),
                _ if hung_up => return Err(gone()),
                Ok(0) | Err(Errno::AGAIN | Errno::INTR) if start.elapsed() < within => {}
                Ok(0) | Err(Errno::AGAIN | Errno::INTR) => return Ok(0),
                Err(cause) => return Err(cause.into()),
            }
        }
    }

    fn has_output_waiting(&self) -> bool {
        self.tty.bytes_to_write().is_ok_and(|count| count > 0)
    }
}

fn gone() -> io::Error {
    io::Error::new(io::ErrorKind::BrokenPipe, "the device is gone")
}

impl Port for SerialPort {
    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    fn read(&mut self, buffer: &mut [u8], within: Duration) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        self.when_ready(PollFlags::IN, within, |fd| rustix::io::read(fd, &mut *buffer))
    }

    fn write(&mut self, bytes: &[u8], within: Duration) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        self.when_ready(PollFlags::OUT, within, |fd| rustix::io::write(fd, bytes))
    }

    fn sleep(&mut self, time: Duration) {
        std::thread::sleep(time);
    }

    fn set_traffic(&mut self, traffic: Traffic) -> io::Result<()> {
        if self.flow_control != FlowControl::Software {
            return Ok(());
        }
        let mut modes = termios::tcgetattr(self.fd())?;
        // Clearing IXON also lifts an XOFF that is in force.
        modes.input_modes.set(InputModes::IXON, traffic == Traffic::Paced);
        Ok(termios::tcsetattr(self.fd(), OptionalActions::Now, &modes)?)
    }

    fn discard_output(&mut self) -> io::Result<()> {
        Ok(termios::tcflush(self.fd(), QueueSelector::OFlush)?)
    }

    fn pulse_dtr(&mut self) -> io::Result<()> {
        // A pseudo-terminal has no DTR, and a port that has gone shows at the next read.
        if self.tty.write_data_terminal_ready(false).is_ok() {
            self.sleep(DTR_PULSE);
            self.tty.write_data_terminal_ready(true)?;
            self.sleep(DTR_PULSE);
        }
        Ok(())
    }
}

impl Drop for SerialPort {
    /// Closing a port waits half a minute for output that flow control holds back.
    fn drop(&mut self) {
        let start = Instant::now();
        while self.has_output_waiting() && start.elapsed() < LAST_WORDS {
            self.sleep(LAST_WORDS / 50);
        }
        if self.has_output_waiting() {
            let _ = self.discard_output();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::io::Write;
    use std::path::PathBuf;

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
        // A child that another test is starting shares the descriptor for a moment.
        assert!((0..100).any(|_| open(&path).inspect_err(|_| std::thread::sleep(BRIEFLY)).is_ok()));
    }

    #[test]
    fn says_what_is_wrong_with_a_path_that_is_no_port() {
        assert!(matches!(open(Path::new("/dev/no-such-modem")), Err(OpenError::Missing(_))));
        for path in ["/dev/null", "/dev"] {
            assert!(matches!(open(Path::new(path)), Err(OpenError::NotSerial(_))), "{path}");
        }
    }
}
