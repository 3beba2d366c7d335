//! The ways in which an account or a call fails.

use std::net::SocketAddr;
use std::{fmt, io};

/// A response's status code and reason phrase.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Status {
    /// From 100 to 699.
    pub code: u16,
    /// In printable ASCII.
    pub reason: String,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.code, self.reason).trim_end())
    }
}

/// Why an account cannot be used, or a call did not come to T.38 or ended.
#[derive(Debug, thiserror::Error)]
pub enum SipError {
    /// Our own port cannot be had.
    #[error("cannot listen for SIP on {address}: {source}")]
    Listen {
        /// What was asked for.
        address: SocketAddr,
        /// What the system said.
        source: io::Error,
    },
    /// There is no port for a call's media, or its socket failed.
    #[error("cannot use a port for the call's media: {0}")]
    Media(#[source] io::Error),
    /// DNS has no address for the server.
    #[error("cannot find an address for {host}")]
    Unresolved {
        /// The name.
        host: String,
    },
    /// None of the server's addresses replies.
    #[error("cannot reach the SIP server {server}: {cause}")]
    Unreachable {
        /// As the user named it.
        server: String,
        /// What happened.
        cause: String,
    },
    /// The provider wants a password, and we have none.
    #[error("the provider asks for a password")]
    NoPassword,
    /// The provider does not take the password.
    #[error("the provider does not accept the user name and password")]
    WrongPassword,
    /// The number has more in it than digits.
    #[error("{0:?} cannot be dialled over SIP, which has only digits, +, * and #")]
    BadNumber(String),
    /// The number is busy.
    #[error("the number is busy")]
    Busy,
    /// The provider knows no such number.
    #[error("there is no such number ({0})")]
    NoSuchNumber(Status),
    /// It rang in vain.
    #[error("nobody answered")]
    NoAnswer,
    /// The provider has trouble, which may pass.
    #[error("the provider cannot serve us at present ({0})")]
    Unavailable(Status),
    /// The provider or the far end will not do it.
    #[error("the provider refused ({0})")]
    Refused(Status),
    /// Something answered that sent no fax tone and would not switch to T.38.
    #[error("what answered sent no fax tone, and would not switch to T.38")]
    NotAFax,
    /// The call cannot leave G.711.
    #[error("the route has no T.38: the call was connected, but would not switch to it")]
    NoT38,
    /// T.38 was agreed, and then not one packet of it came.
    #[error("no fax machine was heard: the call switched to T.38, but no packet came")]
    NoPackets,
    /// The call is over.
    #[error("the call dropped")]
    HungUp,
    /// A stop was requested.
    #[error("stopped on request")]
    Stopped,
}

impl SipError {
    /// What a final response to a new call means.
    pub(super) fn of_call(status: Status) -> Self {
        match status.code {
            486 | 600 => Self::Busy,
            404 | 410 | 484 | 485 | 604 => Self::NoSuchNumber(status),
            408 | 480 | 487 => Self::NoAnswer,
            _ => Self::of_account(status),
        }
    }

    /// What a final response means when no number was dialled.
    pub(super) fn of_account(status: Status) -> Self {
        match status.code {
            408 | 480 | 500..600 => Self::Unavailable(status),
            _ => Self::Refused(status),
        }
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Listen { source, .. } if source.kind() == io::ErrorKind::AddrInUse => {
                "another program has that port: end it, or choose another"
            }
            Self::Listen { .. } => "give an address of this computer, and a port above 1023",
            Self::Media(_) => "allow four media ports and two open files for each call",
            Self::Unresolved { .. } => "check the host's spelling, and that DNS works",
            Self::Unreachable { cause, .. } if cause.contains("certificate") => {
                "use the name that is in the server's certificate; if its authority is a private \
                 one, name that authority's certificate in SSL_CERT_FILE"
            }
            Self::Unreachable { .. } => {
                "check the host, port and transport, and that no firewall is in the way"
            }
            Self::NoPassword => "put the account's password in FAXWRIGHT_SIP_PASSWORD",
            Self::WrongPassword => {
                "check FAXWRIGHT_SIP_PASSWORD, and whether the provider gave a login name that \
                 differs from the account's user; a PBX may also refuse an account's second device"
            }
            Self::NoSuchNumber(_) => {
                "check the number, and the form that the provider wants: many need + and the \
                 country code"
            }
            Self::Refused(Status { code: 300..400, .. }) => {
                "redirects are never followed: ask the provider to forward the call itself"
            }
            Self::Refused(Status { code: 415 | 488 | 606, .. }) => {
                "ask the provider to allow G.711 without SRTP, and T.38"
            }
            Self::Refused(Status { code: 400..500, .. }) => {
                "check the account's user and host, and ask the provider whether it may be used \
                 from this address and for this number"
            }
            Self::NoT38 => {
                "ask the provider to enable T.38 (fax relay) for this account and number, or switch \
                 it on in the PBX; fax as sound in G.711 is not supported"
            }
            Self::NoPackets => {
                "if the number is right, check that UDP gets through the firewall or NAT to the \
                 media ports, and ask the provider whether the whole route has T.38"
            }
            _ => return None,
        };
        Some(hint.into())
    }
}
