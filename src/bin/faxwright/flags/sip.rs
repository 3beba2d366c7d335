//! The flags that name an account at a SIP provider, and say how to reach it.

use std::env::{self, VarError};
use std::net::SocketAddr;

use clap::builder::BoolishValueParser;
use faxwright_drivers::sip::{self, Account, Network, PortRange, Role, Server};

use super::given::{Given, WithSource};
use crate::failure::Failure;

const PASSWORD: &str = "FAXWRIGHT_SIP_PASSWORD";

#[derive(clap::Args)]
#[command(next_help_heading = "SIP")]
pub struct SipFlags {
    /// Our account at a provider or PBX; its password is FAXWRIGHT_SIP_PASSWORD
    #[arg(long, value_name = "sip:USER@HOST", env = "FAXWRIGHT_SIP")]
    #[arg(value_parser = WithSource(str::parse::<Account>))]
    pub sip: Option<Given<Account>>,

    /// The name that goes with the password, if it is not USER
    #[arg(long, value_name = "NAME", env = "FAXWRIGHT_SIP_LOGIN", hide_short_help = true)]
    sip_login: Option<String>,

    /// The outbound proxy
    #[arg(long, value_name = "HOST[:PORT]", env = "FAXWRIGHT_SIP_PROXY", hide_short_help = true)]
    sip_proxy: Option<Server>,

    /// Our own address and port [default: any port; 5060 with --no-register]
    #[arg(long, value_name = "ADDR:PORT", env = "FAXWRIGHT_SIP_LISTEN")]
    #[arg(value_parser = WithSource(str::parse::<SocketAddr>))]
    sip_listen: Option<Given<SocketAddr>>,

    /// Do not register: the provider knows us by our address
    #[arg(long, env = "FAXWRIGHT_NO_REGISTER", value_parser = BoolishValueParser::new())]
    no_register: bool,

    /// How many calls at once
    #[arg(long, value_name = "N", env = "FAXWRIGHT_SIP_CALLS", default_value_t = 2)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1000))]
    sip_calls: u16,

    /// More addresses that the provider calls from, such as 192.0.2.0/24
    #[arg(long, value_name = "NETWORK", env = "FAXWRIGHT_SIP_ALLOW", value_delimiter = ',')]
    #[arg(hide_short_help = true)]
    sip_allow: Vec<Network>,

    /// The UDP ports for sound and T.38, such as 10000-10099 [default: any]
    #[arg(long, value_name = "FROM-TO", env = "FAXWRIGHT_SIP_MEDIA_PORTS", hide_short_help = true)]
    sip_media_ports: Option<PortRange>,
}

impl SipFlags {
    /// `None` if no account is named. `--no-register` makes a trunk of a role that would register.
    pub fn options(&self, role: Role) -> Result<Option<sip::Options>, Failure> {
        let Some(account) = &self.sip else { return Ok(None) };
        let role = if role == Role::Registered && self.no_register { Role::Trunk } else { role };
        let mut options = sip::Options::new(account.value.clone(), role);
        options.password = match env::var(PASSWORD) {
            Err(VarError::NotUnicode(_)) => {
                return Err(Failure::usage(format_args!("{PASSWORD} is not UTF-8")));
            }
            password => password.ok().filter(|password| !password.is_empty()),
        };
        (options.login, options.proxy) = (self.sip_login.clone(), self.sip_proxy.clone());
        // The port in the settings belongs to whatever answers calls, which may be running.
        options.listen = self.sip_listen.as_ref().map(|listen| match role {
            Role::DialOnly if !listen.was_typed => SocketAddr::new(listen.value.ip(), 0),
            _ => listen.value,
        });
        options.media_ports = self.sip_media_ports;
        (options.allow, options.max_calls) = (self.sip_allow.clone(), self.sip_calls.into());
        Ok(Some(options))
    }
}
