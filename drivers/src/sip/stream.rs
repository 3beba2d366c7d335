//! SIP over one TCP connection, with or without TLS.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpStream};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, FdFlags};
use rustix::net::{AddressFamily, SocketType};
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, RootCertStore};

use super::message;

/// For connecting, for each step of the handshake, and for each write.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Connection {
    socket: TcpStream,
    tls: Option<ClientConnection>,
}

impl Connection {
    pub fn accept(socket: TcpStream) -> io::Result<Self> {
        socket.set_nonblocking(false)?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.set_write_timeout(Some(PATIENCE))?;
        Ok(Self { socket, tls: None })
    }

    /// Connects from `local`. With `tls_name`, the server must have a certificate for that name.
    pub fn open(local: IpAddr, peer: SocketAddr, tls_name: Option<&str>) -> io::Result<Self> {
        let family = if peer.is_ipv4() { AddressFamily::INET } else { AddressFamily::INET6 };
        let socket = rustix::net::socket(family, SocketType::STREAM, None)?;
        rustix::io::fcntl_setfd(&socket, FdFlags::CLOEXEC)?;
        rustix::net::bind(&socket, &SocketAddr::new(local, 0))?;
        let mut connection = Self::accept(socket.into())?;
        rustix::net::connect(&connection.socket, &peer).map_err(|error| match error {
            Errno::INPROGRESS => io::Error::from(ErrorKind::TimedOut),
            error => error.into(),
        })?;
        if let Some(name) = tls_name {
            let mut tls = tls_to(name).map_err(io::Error::other)?;
            while tls.is_handshaking() {
                tls.complete_io(&mut connection.socket)?;
            }
            connection.tls = Some(tls);
        }
        Ok(connection)
    }

    /// Sends what is written to `outbox` until that is closed, and gives `take` each message.
    pub fn carry(mut self, mut outbox: &UnixStream, mut take: impl FnMut(&[u8])) -> io::Result<()> {
        let (mut buffer, mut inbox) = ([0; 4096], Vec::new());
        loop {
            let mut ends =
                [PollFd::new(outbox, PollFlags::IN), PollFd::new(&self.socket, PollFlags::IN)];
            rustix::io::retry_on_intr(|| poll(&mut ends, None))?;
            let [can_send, can_receive] = ends.map(|end| !end.revents().is_empty());
            if can_send {
                match outbox.read(&mut buffer)? {
                    0 => return Ok(()),
                    length => self.send(&buffer[..length])?,
                }
            }
            let is_open = !can_receive || self.receive(&mut buffer, &mut inbox)?;
            let unframed = |_| io::Error::other("it sent what is not SIP, or too long a message");
            while let Some(frame) = message::take_frame(&mut inbox).map_err(unframed)? {
                take(&frame);
            }
            if !is_open {
                return Err(io::Error::other("it closed the connection"));
            }
        }
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(tls) = &mut self.tls else { return self.socket.write_all(bytes) };
        tls.writer().write_all(bytes)?;
        while tls.wants_write() {
            tls.write_tls(&mut self.socket)?;
        }
        Ok(())
    }

    /// Returns whether more may come.
    fn receive(&mut self, buffer: &mut [u8], inbox: &mut Vec<u8>) -> io::Result<bool> {
        let Some(tls) = &mut self.tls else {
            let length = self.socket.read(buffer)?;
            inbox.extend(&buffer[..length]);
            return Ok(length > 0);
        };
        tls.read_tls(&mut self.socket)?;
        tls.process_new_packets().map_err(io::Error::other)?;
        Ok(tls
            .reader()
            .read_to_end(inbox)
            .is_err_and(|error| error.kind() == ErrorKind::WouldBlock))
    }
}

fn tls_to(name: &str) -> Result<ClientConnection, rustls::Error> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    #[allow(deprecated, reason = "ring has no post-quantum key exchange")]
    let provider = rustls::crypto::ring::default_provider();
    let config = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    let name =
        ServerName::try_from(name.to_owned()).map_err(|_| rustls::Error::UnsupportedNameType)?;
    ClientConnection::new(Arc::new(config), name)
}
