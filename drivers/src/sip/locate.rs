//! Finding a server's addresses (RFC 3263): by SRV, or else by its name.

use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use simple_dns::rdata::RData;
use simple_dns::{CLASS, Name, Packet, PacketFlag, Question, RCODE, TYPE};

use super::address::{Server, Transport};
use super::random;

const PATIENCE: Duration = Duration::from_secs(2);
const MOST_ADDRESSES: usize = 32;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Srv {
    pub priority: u16,
    pub weight: u16,
    pub host: String,
    pub port: u16,
}

pub(super) struct Located {
    /// Best first.
    pub addresses: Vec<SocketAddr>,
    /// False if there may be SRV records that no name server told us of.
    pub is_certain: bool,
}

pub(super) fn locate(server: &Server, transport: Transport) -> Located {
    let Server { host, port, .. } = server;
    let service = match transport {
        Transport::Udp => "_sip._udp",
        Transport::Tcp => "_sip._tcp",
        Transport::Tls => "_sips._tcp",
    };
    let records = match port.is_none() && host.contains('.') && host.parse::<IpAddr>().is_err() {
        true => look_up(&format!("{service}.{host}")),
        false => Some(Vec::new()),
    };
    let is_certain = records.is_some();
    let mut hosts: Vec<_> =
        in_order(records.unwrap_or_default()).map(|srv| (srv.host, srv.port)).collect();
    if hosts.is_empty() {
        hosts.push((host.clone(), port.unwrap_or(transport.default_port())));
    }
    let mut addresses = Vec::new();
    for address in
        hosts.iter().take(MOST_ADDRESSES).flat_map(ToSocketAddrs::to_socket_addrs).flatten()
    {
        if !addresses.contains(&address) && addresses.len() < MOST_ADDRESSES {
            addresses.push(address);
        }
    }
    Located { addresses, is_certain }
}

/// By priority, and within it by lots in proportion to the weights (RFC 2782).
pub(super) fn in_order(records: Vec<Srv>) -> impl Iterator<Item = Srv> {
    // Of exponential waiting times, each is the shortest in proportion to its rate.
    let wait = |srv: &Srv| {
        let uniform = (random::number() >> 11) as f64 / (1u64 << 53) as f64;
        -(1.0 - uniform).ln() / (f64::from(srv.weight) + 0.001)
    };
    let mut drawn: Vec<_> = records.into_iter().map(|srv| (wait(&srv), srv)).collect();
    drawn.sort_by(|a, b| a.1.priority.cmp(&b.1.priority).then(a.0.total_cmp(&b.0)));
    drawn.into_iter().map(|(_, srv)| srv)
}

fn look_up(name: &str) -> Option<Vec<Srv>> {
    let id = random::number() as u16;
    let mut query = Packet::new_query(id);
    query.set_flags(PacketFlag::RECURSION_DESIRED);
    query.questions.push(Question::new(
        Name::new(name).ok()?,
        TYPE::SRV.into(),
        CLASS::IN.into(),
        false,
    ));
    let query = query.build_bytes_vec().ok()?;
    let servers = name_servers(&std::fs::read_to_string("/etc/resolv.conf").unwrap_or_default());
    // Each is asked twice, since a datagram may be lost.
    servers.repeat(2).into_iter().find_map(|server| records(&ask(server, &query).ok()?, id))
}

pub(super) fn name_servers(resolv_conf: &str) -> Vec<SocketAddr> {
    let named = resolv_conf.trim_start_matches('\u{feff}').lines().filter_map(|line| {
        line.trim().strip_prefix("nameserver")?.split_whitespace().next()?.parse::<IpAddr>().ok()
    });
    named.take(3).map(|address| SocketAddr::new(address, 53)).collect()
}

pub(super) fn any_address_like(other: SocketAddr) -> IpAddr {
    if other.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() }
}

fn ask(server: SocketAddr, query: &[u8]) -> io::Result<Vec<u8>> {
    const TRUNCATED: u8 = 0x02;
    let socket = UdpSocket::bind((any_address_like(server), 0))?;
    socket.connect(server)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.send(query)?;
    let mut reply = vec![0; 4096];
    let length = socket.recv(&mut reply)?;
    reply.truncate(length);
    if reply.get(2).is_some_and(|flags| flags & TRUNCATED != 0) {
        let mut stream = TcpStream::connect_timeout(&server, PATIENCE)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.write_all(&[&(query.len() as u16).to_be_bytes(), query].concat())?;
        let mut length = [0; 2];
        stream.read_exact(&mut length)?;
        reply.resize(u16::from_be_bytes(length).into(), 0);
        stream.read_exact(&mut reply)?;
    }
    Ok(reply)
}

/// None if the reply does not settle the question.
pub(super) fn records(reply: &[u8], id: u16) -> Option<Vec<Srv>> {
    let reply = Packet::parse(reply).ok().filter(|reply| reply.id() == id)?;
    let records = reply.answers.iter().filter_map(|answer| match &answer.rdata {
        RData::SRV(srv) => Some(Srv {
            priority: srv.priority,
            weight: srv.weight,
            host: srv.target.to_string(),
            port: srv.port,
        }),
        _ => None,
    });
    matches!(reply.rcode(), RCODE::NoError | RCODE::NameError).then(|| records.collect())
}
