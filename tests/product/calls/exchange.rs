//! The software modem pair behind two pseudo-terminals, with faults to order.
//!
//! The line's clock runs fast, but stands still while a modem waits for its host, so a busy
//! machine cannot spoil a call.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use faxwright::station::Stop;
use faxwright_drivers::modem::Port;
use faxwright_drivers::modem::link::{SoftwarePort, software_pair};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};

use super::office::eventually;

/// The command that starts each page at 14400 bit/s.
pub const PAGE: &str = "AT+FTM=146";

/// What happens in place of a command.
#[derive(Clone, Copy)]
pub enum Fault {
    /// The modem gives this result.
    Result(&'static str),
    /// The call is cleared just before it.
    HangUp,
    /// This and all later commands go unheard, and the call stays up.
    Stall,
}

/// How a modem behaves.
#[derive(Clone, Default)]
pub struct Script {
    /// A fault strikes at the nth command, from 1, that begins with the text.
    pub faults: Vec<(&'static str, usize, Fault)>,
    /// What the modem says before each `RING`.
    pub caller_id: &'static str,
}

impl Script {
    pub fn with(faults: &[(&'static str, usize, Fault)]) -> Self {
        Self { faults: faults.into(), ..Self::default() }
    }
}

/// Two modems on one line. Dropping it unplugs them.
pub struct Exchange {
    /// All that each host has written.
    heard: [Arc<Mutex<String>>; 2],
    links: [PathBuf; 2],
    unplug: Stop,
    threads: Vec<JoinHandle<()>>,
}

impl Exchange {
    /// Plugs modems in as `NAME-out` and `NAME-in` in `dir`.
    pub fn new(dir: &Path, name: &str, scripts: [Script; 2]) -> Self {
        let links = ["out", "in"].map(|end| dir.join(format!("{name}-{end}")));
        let (heard, unplug) = <([Arc<Mutex<String>>; 2], Stop)>::default();
        let mut threads = Vec::new();
        for (end, (modem, script)) in software_pair().into_iter().zip(scripts).enumerate() {
            let (host, heard, unplug) = (terminal(&links[end]), heard[end].clone(), unplug.clone());
            let mut bridge = Bridge { modem, host, script, heard, is_stalled: false };
            threads.push(thread::spawn(move || bridge.run(&unplug)));
        }
        Self { heard, links, unplug, threads }
    }

    /// The sender's commands that begin with `start`.
    pub fn sender_said(&self, start: &str) -> Vec<String> {
        commands(&self.heard[0].lock().unwrap(), start)
    }

    /// Waits until the sender has given that many such commands.
    pub fn await_sender(&self, start: &str, times: usize) {
        eventually(|| start.into(), || (self.sender_said(start).len() >= times).then_some(()));
    }

    /// The receiver's commands that begin with `start`.
    pub fn receiver_said(&self, start: &str) -> Vec<String> {
        commands(&self.heard[1].lock().unwrap(), start)
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        self.links.iter().for_each(|link| _ = fs::remove_file(link));
        self.unplug.request();
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

fn commands(heard: &str, start: &str) -> Vec<String> {
    let command = |(at, _)| Some(heard[at..].split_once('\r')?.0.to_owned());
    heard.match_indices(start).filter_map(command).collect()
}

fn terminal(link: &Path) -> File {
    let master =
        pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::grantpt(&master).unwrap();
    pty::unlockpt(&master).unwrap();
    let mut modes = termios::tcgetattr(&master).unwrap();
    modes.make_raw();
    termios::tcsetattr(&master, OptionalActions::Now, &modes).unwrap();
    rustix::fs::fcntl_setfl(&master, rustix::fs::OFlags::NONBLOCK).unwrap();
    let name = pty::ptsname(&master, Vec::new()).unwrap();
    let name = name.to_str().unwrap();
    // Whoever had this number before has closed its port, but may not yet have unlocked it.
    for prefix in ["LCK..", "faxwright-receive.."] {
        let port = name.trim_start_matches("/dev/").replace('/', "_");
        let _ = fs::remove_file(format!("/var/lock/{prefix}{port}"));
    }
    std::os::unix::fs::symlink(name, link).unwrap();
    master.into()
}

struct Bridge {
    modem: SoftwarePort,
    host: File,
    script: Script,
    heard: Arc<Mutex<String>>,
    is_stalled: bool,
}

impl Bridge {
    fn run(&mut self, unplug: &Stop) {
        let (mut buffer, mut for_modem, mut for_host) = ([0; 4096], Vec::new(), Vec::new());
        while !unplug.is_requested() {
            match self.host.read(&mut buffer) {
                Ok(count) => self.hear(&buffer[..count], &mut for_modem, &mut for_host),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                // No host has the port open.
                Err(_) => {
                    self.modem.pulse_dtr().unwrap();
                    for_modem.clear();
                    for_host.clear();
                }
            }
            for_modem.drain(..self.modem.write(&for_modem, Duration::ZERO).unwrap());

            let step = match self.modem.is_off_hook() && !self.is_stalled {
                true if self.modem.awaits_host() || !for_host.is_empty() => 0,
                true => 200,
                false => 5,
            };
            let count = self.modem.read(&mut buffer, Duration::from_millis(step)).unwrap();
            if buffer[..count].ends_with(b"\r\nRING\r\n") {
                for_host.extend(self.script.caller_id.bytes());
            }
            for_host.extend(&buffer[..count]);
            for_host.drain(..self.host.write(&for_host).unwrap_or(0));
            if count == 0 {
                thread::sleep(Duration::from_millis(1));
            }
        }
    }

    /// The driver writes each command in one piece, and waits for its result.
    fn hear(&mut self, bytes: &[u8], for_modem: &mut Vec<u8>, for_host: &mut Vec<u8>) {
        let (text, mut heard) = (String::from_utf8_lossy(bytes), self.heard.lock().unwrap());
        heard.push_str(&text);
        let strikes = |&&(start, nth, _): &&(&str, usize, Fault)| {
            text.starts_with(start) && commands(&heard, start).len() == nth
        };
        match self.script.faults.iter().find(strikes).map(|&(_, _, fault)| fault) {
            Some(Fault::Result(result)) => for_host.extend(format!("\r\n{result}\r\n").bytes()),
            Some(Fault::HangUp) => {
                self.modem.pulse_dtr().unwrap();
                for_host.extend(b"\r\nNO CARRIER\r\n");
            }
            Some(Fault::Stall) => self.is_stalled = true,
            None if self.is_stalled => {}
            None => for_modem.extend(bytes),
        }
    }
}
