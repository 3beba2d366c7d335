//! The pipes that HTTP runs over.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use rustix::net::sockopt;

use super::{Fault, Interface};

/// The longest that one read or write waits, and so how soon a stop is noticed.
const SLICE: Duration = Duration::from_millis(250);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(8);
const MAX_ADDRESSES: usize = 4;
/// What the kernel takes counts as progress, so it must not take much more than the device does.
const SEND_BUFFER: usize = 32 * 1024;

pub(super) trait Wire {
    /// Writes what the device takes in a moment, which may be nothing.
    fn send(&mut self, bytes: &[u8]) -> Result<usize, Fault>;

    /// What the device says in a moment, which may be nothing. `None` once it has hung up.
    fn receive(&mut self) -> Result<Option<Vec<u8>>, Fault>;

    /// Whether hanging up can mark the end of a reply.
    fn can_close(&self) -> bool;

    /// Keeps the kernel from going on to deliver what was written, once this is dropped.
    fn abort(&mut self) {}
}

/// Takes the first address that answers.
pub(super) fn connect(addresses: &[SocketAddr]) -> io::Result<Socket<TcpStream>> {
    let mut failure = io::Error::from(ErrorKind::AddrNotAvailable);
    for address in addresses.iter().take(MAX_ADDRESSES) {
        match TcpStream::connect_timeout(address, CONNECT_TIMEOUT) {
            Ok(stream) => {
                stream.set_nodelay(true)?;
                sockopt::set_socket_send_buffer_size(&stream, SEND_BUFFER)?;
                stream.set_read_timeout(Some(SLICE))?;
                stream.set_write_timeout(Some(SLICE))?;
                return Ok(Socket(stream));
            }
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

pub(super) fn connect_locally(path: &Path) -> io::Result<impl Wire + use<>> {
    let stream = UnixStream::connect(path)?;
    stream.set_read_timeout(Some(SLICE))?;
    stream.set_write_timeout(Some(SLICE))?;
    Ok(Socket(stream))
}

pub(super) fn is_a_wait(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

pub(super) struct Socket<S>(S);

impl<S> Socket<S> {
    pub fn stream(&mut self) -> &mut S {
        &mut self.0
    }
}

impl<S: Read + Write + AsFd> Wire for Socket<S> {
    fn send(&mut self, bytes: &[u8]) -> Result<usize, Fault> {
        match self.0.write(bytes) {
            Err(error) if is_a_wait(&error) => Ok(0),
            other => other.map_err(Fault::Lost),
        }
    }

    fn receive(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let mut buffer = [0; 32 * 1024];
        match self.0.read(&mut buffer) {
            Ok(0) => Ok(None),
            Ok(length) => Ok(Some(buffer[..length].to_vec())),
            Err(error) if is_a_wait(&error) => Ok(Some(Vec::new())),
            Err(error) => Err(Fault::Lost(error)),
        }
    }

    fn can_close(&self) -> bool {
        true
    }

    fn abort(&mut self) {
        let _ = sockopt::set_socket_linger(&self.0, Some(Duration::ZERO));
    }
}

impl Wire for Interface {
    fn send(&mut self, bytes: &[u8]) -> Result<usize, Fault> {
        self.write(bytes, SLICE).map_err(|error| error.fault)
    }

    fn receive(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let mut bytes = Vec::new();
        self.read(&mut bytes, SLICE).map_err(|error| error.fault)?;
        Ok(Some(bytes))
    }

    fn can_close(&self) -> bool {
        false
    }
}
