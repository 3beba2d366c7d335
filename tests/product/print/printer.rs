//! A scripted IPP printer. It listens on a socket file and is reached as `cups:test`, so that these
//! tests need no network.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;

use tempfile::TempDir;

use crate::support::faxwright;

pub const PRINT_JOB: u8 = 0x02;
pub const CANCEL_JOB: u8 = 0x08;
pub const GET_JOB: u8 = 0x09;
pub const GET_PRINTER: u8 = 0x0B;

/// The printer stops reading a request that is larger than this.
const MEMORY: usize = 1 << 20;

pub fn attribute(tag: u8, name: &str, value: &[u8]) -> Vec<u8> {
    let length = |bytes: &[u8]| (bytes.len() as u16).to_be_bytes();
    [&[tag][..], &length(name.as_bytes()), name.as_bytes(), &length(value), value].concat()
}

/// `values` are separated by spaces.
pub fn keywords(name: &str, values: &str) -> Vec<u8> {
    let names = std::iter::once(name).chain(std::iter::repeat(""));
    names
        .zip(values.split(' '))
        .flat_map(|(name, value)| attribute(0x44, name, value.as_bytes()))
        .collect()
}

pub fn number(name: &str, value: i32) -> Vec<u8> {
    attribute(0x21, name, &value.to_be_bytes())
}

/// What a printer of PWG raster at `dpi` in these pixel types says.
pub fn pwg_printer(dpi: u32, types: &str) -> Vec<u8> {
    let resolution = [&dpi.to_be_bytes()[..], &dpi.to_be_bytes(), &[3]].concat();
    [
        keywords("document-format-supported", "image/jpeg image/pwg-raster"),
        attribute(0x32, "pwg-raster-document-resolution-supported", &resolution),
        keywords("pwg-raster-document-type-supported", types),
    ]
    .concat()
}

pub fn http(status: u16, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {status} X\r\nContent-Length: {}\r\n\r\n", body.len()).as_bytes(), body]
        .concat()
}

pub fn ipp(status: u16, attributes: &[Vec<u8>]) -> Vec<u8> {
    http(
        200,
        &[&[2, 0][..], &status.to_be_bytes(), &[0, 0, 0, 1, 4], &attributes.concat(), &[3]]
            .concat(),
    )
}

/// The answer to any request, from a printer that has finished job 7.
pub fn all_is_well() -> Vec<u8> {
    ipp(0, &[pwg_printer(100, "black_1"), number("job-id", 7), number("job-state", 9)])
}

pub struct Printer {
    pub folder: TempDir,
    requests: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Printer {
    /// `answer` gets the operation, and how many of its kind came before. It returns the bytes to
    /// send before hanging up; if there are none, the printer stays silent.
    pub fn start(answer: impl Fn(u8, usize) -> Vec<u8> + Send + 'static) -> Self {
        let printer = Self { folder: super::folder(), requests: Arc::default() };
        let listener = UnixListener::bind(printer.folder.path().join("socket")).unwrap();
        let requests = Arc::clone(&printer.requests);
        thread::spawn(move || {
            let mut kept_waiting = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let Some(request) = read_request(&stream) else {
                    kept_waiting.push(stream);
                    continue;
                };
                let (operation, mut requests) = (request[3], requests.lock().unwrap());
                let earlier = requests.iter().filter(|earlier| earlier[3] == operation).count();
                requests.push(request);
                match answer(operation, earlier) {
                    reply if reply.is_empty() => kept_waiting.push(stream),
                    reply => drop(stream.write_all(&reply)),
                }
            }
        });
        printer
    }

    /// `faxwright print` with these arguments.
    pub fn print(&self, arguments: &str) -> Command {
        let mut command =
            faxwright(&self.folder, &format!("print --printer cups:test {arguments}"));
        command.env("CUPS_SERVER", self.folder.path().join("socket"));
        command
    }

    pub fn received(&self, operation: u8) -> Vec<Vec<u8>> {
        self.requests
            .lock()
            .unwrap()
            .iter()
            .filter(|request| request[3] == operation)
            .cloned()
            .collect()
    }
}

fn read_request(stream: &UnixStream) -> Option<Vec<u8>> {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> =
        (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: "))?;
    let mut body = vec![0; length.parse().ok().filter(|&length| length <= MEMORY)?];
    reader.read_exact(&mut body).ok().map(|()| body)
}
