//! A call's sockets for RTP and UDPTL, which hear only the far end.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::address::PortRange;
use super::random;
use super::sdp::{Ports, Stream};

/// How long the announced address has to itself.
const HEAD_START: Duration = Duration::from_secs(1);

/// Tells the far end's packets from others.
///
/// They should come from the address in its description. But a far end behind NAT cannot know its
/// port, so while that address is silent, the first other port of the same host is taken as well.
pub(super) struct Latch {
    stream: Stream,
    since: Instant,
    source: Option<SocketAddr>,
}

impl Latch {
    pub fn new(stream: Stream, now: Instant) -> Self {
        Self { stream, since: now, source: None }
    }

    /// Keeps up with a re-INVITE, which may move the stream.
    pub fn follow(&mut self, stream: Stream, now: Instant) {
        if stream.far_end != self.stream.far_end {
            *self = Self::new(stream, now);
        }
        self.stream = stream;
    }

    pub fn admits(&mut self, source: SocketAddr, now: Instant) -> bool {
        let Stream { far_end, signalling, .. } = self.stream;
        let is_same_host = [far_end.ip(), signalling].contains(&source.ip());
        if source == far_end
            || is_same_host && self.source.is_none() && now >= self.since + HEAD_START
        {
            self.source = Some(source);
        }
        self.source == Some(source)
    }

    /// Some gateways send from one port and listen on another, so the announced one is never dropped.
    pub fn destinations(&self) -> impl Iterator<Item = SocketAddr> {
        let other = self.source.filter(|&source| source != self.stream.far_end);
        [self.stream.far_end].into_iter().chain(other).filter(|_| !self.stream.is_on_hold)
    }
}

pub(super) struct MediaSocket {
    socket: UdpSocket,
    port: u16,
    latch: Option<Latch>,
}

impl MediaSocket {
    /// Takes an even port, since the far end sends RTCP to the odd one after RTP's.
    fn bind(address: IpAddr, range: Option<PortRange>) -> io::Result<Self> {
        let ports: Vec<u16> =
            range.map_or(vec![0; 64], |range| (range.first..=range.last).collect());
        let (before, after) = ports.split_at(random::number() as usize % ports.len());
        for &port in after.iter().chain(before).filter(|port| port.is_multiple_of(2)) {
            let socket = match UdpSocket::bind((address, port)) {
                Err(error) if error.kind() == ErrorKind::AddrInUse => continue,
                socket => socket?,
            };
            let port = socket.local_addr()?.port();
            if port.is_multiple_of(2) {
                socket.set_nonblocking(true)?;
                return Ok(Self { socket, port, latch: None });
            }
        }
        Err(io::Error::new(ErrorKind::AddrInUse, "all are in use"))
    }

    pub fn follow(&mut self, stream: Stream) {
        let now = Instant::now();
        self.latch.get_or_insert_with(|| Latch::new(stream, now)).follow(stream, now);
    }

    /// A datagram that cannot leave is as one that is lost on the way.
    pub fn send(&self, datagram: &[u8]) {
        for destination in self.latch.iter().flat_map(Latch::destinations) {
            let _ = self.socket.send_to(datagram, destination);
        }
    }

    /// Returns the length of the far end's next datagram, if one has come by the `deadline`.
    pub fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Option<usize>> {
        // So that a flood from elsewhere cannot keep us here.
        let mut overdue_reads = 0..64;
        loop {
            let wait = deadline.saturating_duration_since(Instant::now());
            let timeout = Timespec::try_from(wait).ok();
            match poll(&mut [PollFd::new(&self.socket, PollFlags::IN)], timeout.as_ref()) {
                Ok(0) => return Ok(None),
                _ if wait.is_zero() && overdue_reads.next().is_none() => return Ok(None),
                _ => {}
            }
            match self.socket.recv_from(buffer) {
                Ok((length, source)) => {
                    if self.latch.as_mut().is_some_and(|latch| latch.admits(source, Instant::now()))
                    {
                        return Ok(Some(length));
                    }
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
        }
    }
}

pub(super) struct Media {
    pub audio: MediaSocket,
    pub image: MediaSocket,
}

impl Media {
    pub fn bind(address: IpAddr, range: Option<PortRange>) -> io::Result<Self> {
        let audio = MediaSocket::bind(address, range)?;
        Ok(Self { audio, image: MediaSocket::bind(address, range)? })
    }

    pub fn ports(&self) -> Ports {
        Ports { audio: self.audio.port, image: self.image.port }
    }
}
