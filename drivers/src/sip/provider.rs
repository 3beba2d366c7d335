//! The provider's addresses, our own as it sees them, and sending to it.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use super::address::{Transport, is_private};
use super::error::SipError;
use super::message::Message;
use super::options::Options;
use super::transaction::Transactions;
use super::{header, random};

pub(super) const ALLOW: &str = "INVITE, ACK, BYE, CANCEL, OPTIONS, UPDATE";
const PING_PATIENCE: Duration = Duration::from_secs(8);
const USER_AGENT: &str = concat!("Faxwright/", env!("CARGO_PKG_VERSION"));

/// What registration and every call share.
pub(super) struct Provider {
    pub options: Options,
    pub now: Instant,
    pub transactions: Transactions,
    /// What DNS last said, best first.
    pub servers: Vec<SocketAddr>,
    /// The one of them that answered last, and is asked first.
    pub current: SocketAddr,
    /// Where our socket is bound.
    pub local: SocketAddr,
    /// Our address as each server sees it, which behind NAT is the only one of use.
    seen_as: HashMap<SocketAddr, SocketAddr>,
}

impl Provider {
    /// There is at least one server.
    pub fn new(
        options: Options,
        servers: Vec<SocketAddr>,
        local: SocketAddr,
        now: Instant,
    ) -> Self {
        let transactions = Transactions::new(options.transport() != Transport::Udp);
        let (current, seen_as) = (servers[0], HashMap::new());
        Self { options, now, transactions, servers, current, local, seen_as }
    }

    pub fn has_address(&self, address: IpAddr) -> bool {
        self.servers.iter().chain([&self.current]).any(|server| server.ip() == address)
            || self.options.allow.iter().any(|network| network.contains(address))
    }

    pub fn unreachable(&self, cause: &str) -> SipError {
        SipError::Unreachable { server: self.options.first_hop().to_string(), cause: cause.into() }
    }

    /// The address that packets to `peer` leave from.
    pub fn local_address(&self, peer: SocketAddr) -> SocketAddr {
        // Connecting a UDP socket sends nothing, and shows the route.
        let routed = || {
            let socket = UdpSocket::bind((self.local.ip(), 0)).ok()?;
            socket.connect(peer).and_then(|()| socket.local_addr()).ok()
        };
        let routed = self.local.ip().is_unspecified().then(routed).flatten();
        SocketAddr::new(routed.unwrap_or(self.local).ip(), self.local.port())
    }

    /// Where `peer` can reach us.
    pub fn own_address(&self, peer: SocketAddr) -> SocketAddr {
        let servers = [&self.current].into_iter().chain(&self.servers);
        let mut alike = servers.filter(|server| is_private(server.ip()) == is_private(peer.ip()));
        match (self.seen_as.get(&peer), alike.find_map(|server| self.seen_as.get(server))) {
            (Some(&seen), _) => seen,
            (None, Some(&seen)) => {
                let is_udp = self.options.transport() == Transport::Udp;
                SocketAddr::new(seen.ip(), if is_udp { seen.port() } else { self.local.port() })
            }
            _ => self.local_address(peer),
        }
    }

    /// Whether [`own_address`](Self::own_address) may be wrong until the provider has answered.
    pub fn doubts_own_address(&self) -> bool {
        !self.seen_as.contains_key(&self.current)
            && (self.options.transport() != Transport::Udp
                || is_private(self.local_address(self.current).ip()))
    }

    /// Pings the first few servers, any of which may be down, for the sake of their responses' Via.
    pub fn discover_own_address(&mut self) {
        let others = self.servers.iter().filter(|&&server| server != self.current).take(2);
        for server in [&self.current].into_iter().chain(others).copied().collect::<Vec<_>>() {
            self.ping(server);
        }
    }

    /// Returns the branch.
    pub fn ping(&mut self, server: SocketAddr) -> String {
        self.request(self.account_request("OPTIONS", &random::token(), 1), server, PING_PATIENCE)
    }

    /// Notes where a response says that its request came from (RFC 3581).
    pub fn learn(&mut self, response: &Message, peer: SocketAddr) {
        if peer != self.current && !self.servers.contains(&peer) {
            return;
        }
        let (local, noted) =
            (self.local_address(peer), |name| header::parameter(response.via(), name));
        let ip = noted("received").and_then(|ip| ip.trim_matches(['[', ']']).parse().ok());
        let port = noted("rport").and_then(|port| port.parse().ok());
        let seen = SocketAddr::new(ip.unwrap_or(local.ip()), port.unwrap_or(local.port()));
        self.seen_as.insert(peer, seen);
    }

    /// A new connection will come from another port.
    pub fn forget(&mut self, peer: SocketAddr) {
        self.seen_as.remove(&peer);
    }

    pub fn contact(&self, peer: SocketAddr) -> String {
        let transport = self.options.transport().uri_parameter();
        format!("<sip:{}@{}{transport}>", self.options.account.user, self.own_address(peer))
    }

    /// The Route of a request outside any dialog.
    pub fn outbound_route(&self) -> Option<String> {
        let transport = self.options.transport().uri_parameter();
        self.options
            .proxy
            .as_ref()
            .map(|proxy| format!("<sip:{}{transport};lr>", proxy.authority()))
    }

    /// The URI of a request outside any dialog, to `user` or to the provider itself.
    pub fn request_uri(&self, user: Option<&str>) -> String {
        let user = user.map(|user| format!("{user}@")).unwrap_or_default();
        let transport = match self.options.proxy {
            Some(_) => "",
            None => self.options.transport().uri_parameter(),
        };
        format!("sip:{user}{}{transport}", self.options.account.server.authority())
    }

    /// A request about the account, and not about a call.
    pub fn account_request(&self, method: &str, call_id: &str, cseq: u32) -> Message {
        let own = self.options.account.uri_of(&self.options.account.user);
        Message::request(method, &self.request_uri(None), cseq)
            .with_each("Route", self.outbound_route())
            .with("From", format!("<{own}>;tag={}", random::token()))
            .with("To", format!("<{own}>"))
            .with("Call-ID", call_id)
    }

    /// Gives a request its Via, with a new branch.
    pub fn stamp(&self, mut request: Message, peer: SocketAddr) -> Message {
        let (transport, local) = (self.options.transport().name(), self.local_address(peer));
        let branch = random::token();
        request.set_via(&format!("SIP/2.0/{transport} {local};rport;branch=z9hG4bK{branch}"));
        request.with("User-Agent", USER_AGENT)
    }

    /// Returns the branch, by which the request's outcome is known.
    pub fn request(&mut self, request: Message, peer: SocketAddr, patience: Duration) -> String {
        let request = self.stamp(request, peer);
        let branch = request.branch().into();
        self.transactions.start(request, peer, self.now, patience);
        branch
    }

    pub fn respond(&mut self, response: Message, peer: SocketAddr) {
        self.transactions.respond(response, peer, self.now);
    }
}
