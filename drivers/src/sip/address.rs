//! Accounts, servers, networks and ports, as a user writes them.

use std::fmt;
use std::net::{IpAddr, Ipv6Addr};
use std::str::FromStr;

/// Why some text is not the address that was wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadAddress(&'static str);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Transport {
    Udp,
    Tcp,
    Tls,
}

impl Transport {
    pub fn name(self) -> &'static str {
        match self {
            Self::Udp => "UDP",
            Self::Tcp => "TCP",
            Self::Tls => "TLS",
        }
    }

    pub fn default_port(self) -> u16 {
        if self == Self::Tls { 5061 } else { 5060 }
    }

    pub fn uri_parameter(self) -> &'static str {
        match self {
            Self::Udp => "",
            Self::Tcp => ";transport=tcp",
            Self::Tls => ";transport=tls",
        }
    }
}

/// A SIP server: `HOST[:PORT]`, perhaps with `sip:` or `sips:` before it and `;transport=` after.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Server {
    /// An IPv6 address has no brackets here.
    pub(super) host: String,
    pub(super) port: Option<u16>,
    pub(super) transport: Option<Transport>,
}

impl Server {
    /// `HOST[:PORT]`.
    pub(super) fn authority(&self) -> String {
        let port = self.port.map(|port| format!(":{port}")).unwrap_or_default();
        match self.host.contains(':') {
            true => format!("[{}]{port}", self.host),
            false => format!("{}{port}", self.host),
        }
    }

    fn parse(text: &str, is_secure: bool) -> Result<Self, BadAddress> {
        let (authority, parameter) = text.split_once(';').unwrap_or((text, ""));
        let transport = match (parameter.to_ascii_lowercase().as_str(), is_secure) {
            ("", false) => None,
            ("transport=udp", false) => Some(Transport::Udp),
            ("transport=tcp", false) => Some(Transport::Tcp),
            ("transport=tls", _) | ("" | "transport=tcp", true) => Some(Transport::Tls),
            ("transport=udp", true) => return Err(BadAddress("sips: means TLS, not UDP")),
            _ => return Err(BadAddress("after ';' only transport=udp, tcp or tls may follow")),
        };
        let (host, port) = host_and_port(authority)?;
        Ok(Self { host: host.to_ascii_lowercase(), port, transport })
    }
}

pub(super) fn host_and_port(authority: &str) -> Result<(&str, Option<u16>), BadAddress> {
    let bad_host = BadAddress("the host must be a name or an address, with IPv6 in [brackets]");
    let (host, port) = match authority.strip_prefix('[') {
        Some(rest) => rest
            .split_once(']')
            .filter(|(host, _)| host.parse::<Ipv6Addr>().is_ok())
            .ok_or(bad_host)?,
        None => {
            let (host, port) = authority.split_at(authority.find(':').unwrap_or(authority.len()));
            let is_name = host.bytes().all(|c| c.is_ascii_alphanumeric() || b"-._".contains(&c));
            if !is_name || !(1..=253).contains(&host.len()) || port.matches(':').count() > 1 {
                return Err(bad_host);
            }
            (host, port)
        }
    };
    if port.is_empty() {
        return Ok((host, None));
    }
    let port = port.strip_prefix(':').and_then(|port| port.parse().ok()).filter(|&port| port > 0);
    Ok((host, Some(port.ok_or(BadAddress("the port must be a number from 1 to 65535"))?)))
}

/// Whether the scheme is `sips:`, and what follows it.
fn without_scheme(text: &str) -> (bool, &str) {
    match text.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("sip") => (false, rest),
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("sips") => (true, rest),
        _ => (false, text),
    }
}

impl FromStr for Server {
    type Err = BadAddress;

    fn from_str(text: &str) -> Result<Self, BadAddress> {
        let (is_secure, rest) = without_scheme(text.trim());
        Self::parse(rest, is_secure)
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.authority(), self.transport.map_or("", Transport::uri_parameter))
    }
}

/// An account at a provider or PBX: `sip:USER@HOST[:PORT][;transport=udp|tcp|tls]`, or `sips:` for
/// TLS.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    /// As it stands in a URI, with its escapes.
    pub(super) user: String,
    pub(super) server: Server,
}

impl Account {
    /// Our address of record, or with another `user` that of a number at the same provider.
    pub(super) fn uri_of(&self, user: &str) -> String {
        format!("sip:{user}@{}", self.server.authority())
    }
}

impl FromStr for Account {
    type Err = BadAddress;

    fn from_str(text: &str) -> Result<Self, BadAddress> {
        let (is_secure, rest) = without_scheme(text.trim());
        let (user, server) =
            rest.rsplit_once('@').ok_or(BadAddress("write the account as sip:USER@HOST"))?;
        let is_allowed = |c: u8| c.is_ascii_alphanumeric() || b"-_.!~*'()&=+$%".contains(&c);
        if user.contains(':') {
            return Err(BadAddress("write the account as sip:USER@HOST, without its password"));
        } else if !(1..=128).contains(&user.len()) || !user.bytes().all(is_allowed) {
            return Err(BadAddress("the user must be 1 to 128 letters, digits and -_.!~*'()&=+$%"));
        }
        Ok(Self { user: user.into(), server: Server::parse(server, is_secure)? })
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sip:{}@{}", self.user, self.server)
    }
}

/// An IP address, or a block of them such as `192.0.2.0/24`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Network {
    base: IpAddr,
    prefix: u32,
}

/// The address's bits from the top of a number, and how many they are.
fn bits(address: IpAddr) -> (u128, u32) {
    match address {
        IpAddr::V4(address) => (u128::from(address.to_bits()) << 96, 32),
        IpAddr::V6(address) => (address.to_bits(), 128),
    }
}

impl Network {
    pub(super) fn contains(self, address: IpAddr) -> bool {
        let ((base, width), (other, other_width)) = (bits(self.base), bits(address));
        width == other_width && (base ^ other).leading_zeros() >= self.prefix
    }
}

impl FromStr for Network {
    type Err = BadAddress;

    fn from_str(text: &str) -> Result<Self, BadAddress> {
        let bad = BadAddress("write an IP address, or a network such as 192.0.2.0/24");
        let mut parts = text.trim().splitn(2, '/');
        let base = parts.next().and_then(|base| base.parse().ok()).ok_or(bad)?;
        let width = bits(base).1;
        let prefix = parts.next().map_or(Some(width), |prefix| prefix.parse().ok());
        Ok(Self { base, prefix: prefix.filter(|&prefix| prefix <= width).ok_or(bad)? })
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.base, self.prefix)
    }
}

/// UDP ports such as `10000-10999`. A call takes two even ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortRange {
    pub(super) first: u16,
    pub(super) last: u16,
}

impl FromStr for PortRange {
    type Err = BadAddress;

    fn from_str(text: &str) -> Result<Self, BadAddress> {
        let ends = text.split_once('-').map(|(a, b)| (a.trim().parse(), b.trim().parse()));
        match ends {
            Some((Ok(first), Ok(last))) if 0 < first && first < last && last - first >= 3 => {
                Ok(Self { first, last })
            }
            _ => Err(BadAddress("write four ports or more as FIRST-LAST, such as 10000-10999")),
        }
    }
}

impl fmt::Display for PortRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)
    }
}

/// Whether the address means nothing outside its own site.
pub(super) fn is_private(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(v4) => v4.is_private() || matches!(v4.octets(), [100, 64..128, ..]),
        IpAddr::V6(v6) => v6.is_unique_local(),
    }
}

/// Whether to believe an address `named` in a message from `source`. A far end behind NAT names
/// addresses that are not ours to send to, and a hostile one might name those of our own site.
pub(super) fn is_plausible(named: IpAddr, source: IpAddr) -> bool {
    let is_special = match named {
        IpAddr::V4(v4) => v4.is_link_local() || v4.is_broadcast() || v4.octets()[0] == 0,
        IpAddr::V6(v6) => {
            v6.is_unicast_link_local() || v6.is_unspecified() || v6.to_ipv4_mapped().is_some()
        }
    };
    if named == source {
        true
    } else if is_special || named.is_multicast() || named.is_ipv4() != source.is_ipv4() {
        false
    } else {
        source.is_loopback() || !named.is_loopback() && (is_private(source) || !is_private(named))
    }
}
