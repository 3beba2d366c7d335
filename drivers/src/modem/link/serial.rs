//! A serial port on which no call outlasts its deadline.
//!
//! `serialport` opens and sets up the line. Its reads, writes and `flush` can block, and its
//! software flow control sends XOFF as well as obeying it, so those go to the descriptor directly.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FlockOperation, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector, Termios};
use serialport::{SerialPort as _, TTYPort};

use super::OpenError;
use super::lock::{self, Lock, Taken};
use super::watch::Watch;
use crate::modem::{Claim, FlowControl, Port, Traffic};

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
    /// What the user calls it, and the device that this leads to.
    path: PathBuf,
    device: PathBuf,
    watch: Option<Watch>,
    // After `tty`, so that the port is closed before others are told that it is free.
    holding: Holding,
    _answerer: Option<Lock>,
}

#[derive(Debug)]
enum Holding {
    Locked {
        _lock: Lock,
    },
    /// Open, but free for others.
    StandingBy {
        /// Ours, to be put back.
        modes: Termios,
        was_lent: bool,
    },
}

impl SerialPort {
    /// Locks and opens the port at `path`, which may be a link.
    pub fn open(path: &Path, settings: SerialSettings) -> Result<Self, OpenError> {
        Self::open_as(path, settings, false)
    }

    /// The same, to answer calls. Only one program can do so, though it lends the port to others.
    pub fn open_to_answer(path: &Path, settings: SerialSettings) -> Result<Self, OpenError> {
        Self::open_as(path, settings, true)
    }

    /// Whether the `process` that [has a port](OpenError::InUse) opened it to answer calls, and so
    /// keeps it locked only for the length of one.
    pub fn is_answered_by(path: &Path, process: Option<i32>) -> bool {
        let folder = Path::new(lock::FOLDER);
        path.canonicalize().is_ok_and(|device| lock::is_answerer(folder, &device, process))
    }

    fn open_as(path: &Path, settings: SerialSettings, answers: bool) -> Result<Self, OpenError> {
        let failed = |cause| OpenError::from_io(path.into(), cause);
        let in_use = |process| OpenError::InUse { path: path.into(), process };
        let device = path.canonicalize().map_err(failed)?;
        let is_device = device.metadata().map_err(failed)?.file_type().is_char_device();
        let Some(name) = device.to_str().filter(|_| is_device) else {
            return Err(OpenError::NotSerial(path.into()));
        };
        let (folder, taken) = (Path::new(lock::FOLDER), |Taken(process)| in_use(process));
        let answerer = answers.then(|| Lock::take_to_answer(folder, &device));
        let answerer = answerer.transpose().map_err(taken)?;
        let lock = Lock::take(folder, path, &device).map_err(taken)?;

        let wires = match settings.flow_control {
            FlowControl::Hardware => serialport::FlowControl::Hardware,
            _ => serialport::FlowControl::None,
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
        let port = Self {
            tty,
            flow_control: settings.flow_control,
            opened: Instant::now(),
            path: path.into(),
            device,
            watch: None,
            holding: Holding::Locked { _lock: lock },
            _answerer: answerer,
        };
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

    /// While the port is lent, what waits is another program's.
    fn has_output_waiting(&self) -> bool {
        matches!(self.holding, Holding::Locked { .. })
            && self.tty.bytes_to_write().is_ok_and(|count| count > 0)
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
        if !matches!(self.flow_control, FlowControl::Software | FlowControl::Auto) {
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

    fn set_flow_control(&mut self, kind: FlowControl) -> io::Result<bool> {
        // With a cable of three wires, CTS never rises and nothing would ever be sent.
        let is_hardware = kind == FlowControl::Hardware;
        if is_hardware && matches!(self.tty.read_clear_to_send(), Ok(false)) {
            return Ok(false);
        }
        let mut modes = termios::tcgetattr(self.fd())?;
        modes.control_modes.set(ControlModes::CRTSCTS, is_hardware);
        termios::tcsetattr(self.fd(), OptionalActions::Now, &modes)?;
        self.flow_control = kind;
        Ok(true)
    }

    fn stand_by(&mut self, within: Duration) -> io::Result<bool> {
        match self.holding {
            Holding::StandingBy { was_lent: true, .. } => {
                self.sleep(within);
                return Ok(true);
            }
            Holding::StandingBy { .. } => {}
            Holding::Locked { .. } => {
                self.watch = self.watch.take().or_else(|| Watch::new(&self.device));
                let modes = termios::tcgetattr(self.fd()).map_err(|_| gone())?;
                rustix::fs::flock(self.fd(), FlockOperation::Unlock)?;
                self.holding = Holding::StandingBy { modes, was_lent: false };
            }
        }
        let fds = [self.fd()].into_iter().chain(self.watch.as_ref().map(Watch::fd));
        let mut watched: Vec<_> =
            fds.map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)).collect();
        match poll(&mut watched, Timespec::try_from(within).ok().as_ref()) {
            Err(Errno::INTR) => Ok(false),
            ready => Ok(ready? > 0),
        }
    }

    fn claim(&mut self) -> io::Result<Claim> {
        let Holding::StandingBy { modes, was_lent } = &self.holding else { return Ok(Claim::Kept) };
        let (modes, was_lent) = (modes.clone(), *was_lent);
        let lock = Lock::take(Path::new(lock::FOLDER), &self.path, &self.device).ok();
        let Some(lock) = lock.filter(|_| {
            rustix::fs::flock(self.fd(), FlockOperation::NonBlockingLockExclusive).is_ok()
        }) else {
            self.holding = Holding::StandingBy { modes, was_lent: true };
            return Ok(Claim::Lent);
        };
        self.holding = Holding::Locked { _lock: lock };
        if !self.watch.as_ref().is_some_and(Watch::has_seen_use) && !was_lent {
            return Ok(Claim::Kept);
        }
        termios::tcsetattr(self.fd(), OptionalActions::Now, &modes).map_err(|_| gone())?;
        termios::tcflush(self.fd(), QueueSelector::IOFlush)?;
        // Since we kept the port open, the borrower's exclusive mode and lowered DTR outlive it.
        let _ = termios::ioctl_tiocnxcl(self.fd());
        let _ = self.tty.write_data_terminal_ready(true);
        Ok(Claim::Returned)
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
mod tests;
