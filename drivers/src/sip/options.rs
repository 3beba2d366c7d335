//! What an agent is told, and what it tells in return.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use super::address::{Account, Network, PortRange, Server, Transport};
use super::error::SipError;

/// Whether and how calls reach us.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Takes no calls, and so does not register.
    DialOnly,
    /// Registers, so that the provider knows where to send calls.
    Registered,
    /// Takes calls from a provider that knows our address.
    Trunk,
}

/// Something that happened outside any one call.
#[derive(Debug)]
pub enum Event<'a> {
    /// One printable line of the signalling, with nothing that derives from the password.
    Trace(&'a str),
    /// Calls can reach us, for the first time or again.
    Registered,
    /// Calls may no longer reach us. The agent keeps trying.
    Unregistered(&'a SipError),
    /// A call from an address that is not the provider's was ignored. At most one a minute is told.
    Stranger(IpAddr),
}

type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// An account, and how to use it.
#[derive(Clone)]
pub struct Options {
    /// Who we are, and at which provider.
    pub account: Account,
    /// Whether and how calls reach us.
    pub role: Role,
    /// Answers the provider's challenges.
    pub password: Option<String>,
    /// The name that goes with the password, if it is not the account's user.
    pub login: Option<String>,
    /// An outbound proxy, which is sent everything in place of the account's host.
    pub proxy: Option<Server>,
    /// Our own address. Without it a trunk has port 5060, and the others any.
    pub listen: Option<SocketAddr>,
    /// Where else the provider calls from.
    pub allow: Vec<Network>,
    /// The ports for RTP and UDPTL, if not just any.
    pub media_ports: Option<PortRange>,
    /// A call that comes in while so many are going on is told that we are busy.
    pub max_calls: usize,
    /// Is called on any thread, and holds up all signalling until it returns.
    pub observer: Option<Observer>,
}

impl Options {
    /// One call at a time, with no password.
    pub fn new(account: Account, role: Role) -> Self {
        Self {
            account,
            role,
            password: None,
            login: None,
            proxy: None,
            listen: None,
            allow: Vec::new(),
            media_ports: None,
            max_calls: 1,
            observer: None,
        }
    }

    /// The server that we talk to.
    pub(super) fn first_hop(&self) -> &Server {
        self.proxy.as_ref().unwrap_or(&self.account.server)
    }

    /// An account that asks for TLS gets it, whatever is said of the proxy.
    pub(super) fn transport(&self) -> Transport {
        match self.account.server.transport {
            Some(Transport::Tls) => Transport::Tls,
            own => self.first_hop().transport.or(own).unwrap_or(Transport::Udp),
        }
    }

    pub(super) fn tell(&self, event: Event<'_>) {
        if let Some(observer) = &self.observer {
            observer(event);
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut options = f.debug_struct("Options");
        options.field("account", &self.account).field("role", &self.role).finish_non_exhaustive()
    }
}
