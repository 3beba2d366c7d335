//! Where a device is on the network, and whether it is reached over TLS.

use std::io;
use std::net::{IpAddr, SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use super::exchange::Exchange;
use super::response::ResponseReader;
use super::tls::Tls;
use super::trust::Pin;
use super::wire::{self, Socket, Wire};
use super::{Fault, Request, Url, address};
use crate::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Security {
    Plain,
    /// TLS from the first byte.
    Tls,
    /// TLS once the device has agreed to it in plain HTTP (RFC 2817).
    Upgrade,
}

#[derive(Clone, Debug)]
pub(super) struct Endpoint {
    pub security: Security,
    pub host: String,
    pub port: u16,
    /// The device's own word for where it is. If there is none, the system looks the host up.
    pub addresses: Vec<SocketAddr>,
    /// Another name of the host, which a redirect has told us to call it by.
    pub alias: Option<String>,
    /// The announced service, whose certificate is remembered under that name and not its address.
    pub service: Option<String>,
    /// The port that it also announces without TLS, for a device whose TLS is too old for us.
    pub plain_port: Option<u16>,
}

impl Endpoint {
    pub fn at(url: &Url) -> Self {
        Self {
            security: if url.is_secure() { Security::Tls } else { Security::Plain },
            host: url.host.clone(),
            port: url.port,
            addresses: Vec::new(),
            alias: None,
            service: None,
            plain_port: None,
        }
    }

    pub fn is_secure(&self) -> bool {
        self.security != Security::Plain
    }

    /// Whether no other computer can read what is sent.
    pub fn is_private(&self) -> bool {
        self.is_secure() || self.is_local()
    }

    fn is_local(&self) -> bool {
        match self.addresses.as_slice() {
            [] => {
                self.host.eq_ignore_ascii_case("localhost")
                    || self.host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
            }
            addresses => addresses.iter().all(|address| address.ip().is_loopback()),
        }
    }

    /// Epson's devices want the port in it even when it is the usual one, and ipp-usb redirects a
    /// local request that does not call it `localhost`.
    pub fn host_header(&self) -> String {
        let host = if self.is_local() { "localhost" } else { &self.host };
        address::authority(self.alias.as_deref().unwrap_or(host), self.port)
    }

    /// The same device on the port that it names. No other host is ever connected to, so a
    /// redirect cannot send a document or a password elsewhere.
    pub fn redirected(&self, to: &Url) -> Result<Self, Fault> {
        let origin = || Url { path: String::new(), ..to.clone() }.to_string();
        if !self.goes_by(&to.host) {
            return Err(Fault::OtherHost(origin()));
        } else if self.is_secure() && !to.is_secure() {
            return Err(Fault::LeavesTls(origin()));
        }
        let security = Self::at(to).security;
        let alias = Some(to.host.clone()).filter(|host| !host.eq_ignore_ascii_case("localhost"));
        Ok(Self { security, alias, port: to.port, plain_port: None, ..self.clone() })
    }

    /// Devices redirect to their name when called by their address, and the other way round. Those
    /// that say `localhost` are repeating the `Host` header, or have no better name.
    fn goes_by(&self, host: &str) -> bool {
        let is = |name: &str| host.trim_end_matches('.').eq_ignore_ascii_case(name);
        let shares_an_address = || -> io::Result<bool> {
            let ours = self.socket_addresses()?;
            let mut theirs = (host, 0).to_socket_addrs()?;
            Ok(theirs.any(|theirs| ours.iter().any(|ours| ours.ip() == theirs.ip())))
        };
        is(self.host.trim_end_matches('.'))
            || is("localhost")
            || shares_an_address().unwrap_or(false)
    }

    fn socket_addresses(&self) -> io::Result<Vec<SocketAddr>> {
        let mut addresses = match self.addresses.is_empty() {
            true => (self.host.as_str(), 0).to_socket_addrs()?.collect(),
            false => self.addresses.clone(),
        };
        addresses.iter_mut().for_each(|address| address.set_port(self.port));
        Ok(addresses)
    }

    pub fn open_socket(&self) -> Result<Socket<TcpStream>, Fault> {
        self.socket_addresses().and_then(|all| wire::connect(&all)).map_err(Fault::Unreachable)
    }

    fn pin(&self) -> Result<Pin, Fault> {
        Pin::of(&self.service.clone().unwrap_or_else(|| format!("{}_{}", self.host, self.port)))
    }

    /// A connection that is ready for a request. A device over TLS has shown the right certificate.
    pub fn connect(&mut self, patience: Duration, stop: &Stop) -> Result<Box<dyn Wire>, Fault> {
        let mut socket = match self.open_socket() {
            Err(_) if self.falls_back_to_plain()? => return self.connect(patience, stop),
            opened => opened?,
        };
        if self.security == Security::Plain {
            return Ok(Box::new(socket));
        }
        if self.security == Security::Upgrade && !self.agrees_to_tls(&mut socket, patience, stop) {
            // An IPP port takes both, and a web server has a port for each.
            (self.security, self.port) =
                (Security::Tls, if self.port == 80 { 443 } else { self.port });
            socket = self.open_socket()?;
        }
        let pin = self.pin()?;
        let mut tls = match Tls::start(socket, &self.host, patience, stop) {
            Err(Fault::Handshake(_)) if self.falls_back_to_plain()? => {
                return self.connect(patience, stop);
            }
            started => started?,
        };
        pin.check(tls.certificate())?;
        if self.security == Security::Upgrade {
            skip_reply(&mut tls)?;
        }
        Ok(Box::new(tls))
    }

    /// Turns to the plain port that the device announces too, unless a certificate is remembered.
    /// Whoever could force this could as well have shown a certificate of their own.
    fn falls_back_to_plain(&mut self) -> Result<bool, Fault> {
        let Some(port) = self.plain_port else { return Ok(false) };
        let may = !self.pin()?.is_set();
        if may {
            (self.security, self.port, self.plain_port) = (Security::Plain, port, None);
        }
        Ok(may)
    }

    fn agrees_to_tls(&self, wire: &mut dyn Wire, patience: Duration, stop: &Stop) -> bool {
        let mut request = Request { method: "OPTIONS", ..Request::get("*") };
        request.patience = patience.min(Duration::from_secs(5));
        let headers = [
            ("Host", self.host_header()),
            ("Connection", "Upgrade".into()),
            ("Upgrade", "TLS/1.2,TLS/1.1,TLS/1.0".into()),
        ];
        let answer = Exchange::new(wire, request, stop).run(&headers, &mut io::empty(), 0);
        answer.is_ok_and(|(response, _)| response.status == 101)
    }
}

/// The request for the upgrade is answered once more over TLS, by some with no length or not at all.
fn skip_reply(wire: &mut dyn Wire) -> Result<(), Fault> {
    const LONGEST: Duration = Duration::from_secs(3);
    let (mut reader, start) = (ResponseReader::new(1 << 16), Instant::now());
    while !reader.is_complete() && start.elapsed() < LONGEST {
        let bytes = wire.receive()?.ok_or(Fault::Truncated)?;
        if bytes.is_empty() && reader.so_far().status != 0 {
            break;
        }
        reader.push(&bytes)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(url: &str) -> Endpoint {
        Endpoint::at(&Url::parse(url).unwrap())
    }

    #[test]
    fn the_host_header_always_has_a_port() {
        for (url, header) in [
            ("http://mfp/eSCL", "mfp:80"),
            ("ipps://[fd00::1]", "[fd00::1]:631"),
            ("http://127.0.0.1:60000/", "localhost:60000"),
        ] {
            assert_eq!(at(url).host_header(), header);
        }
    }

    #[test]
    fn a_redirect_may_name_the_device_by_its_host_or_its_address_and_no_other() {
        let addresses = vec!["192.0.2.7:0".parse().unwrap()];
        let device = Endpoint { addresses, ..at("http://mfp.local") };
        let follow = |from: &Endpoint, to| from.redirected(&Url::parse(to).unwrap());
        for to in ["https://MFP.local./", "https://192.0.2.7/", "https://localhost/"] {
            let moved = follow(&device, to).unwrap();
            assert_eq!(moved.socket_addresses().unwrap(), ["192.0.2.7:443".parse().unwrap()]);
            assert!(matches!(follow(&moved, "http://mfp.local/"), Err(Fault::LeavesTls(_))));
        }
        assert_eq!(follow(&device, "https://192.0.2.7/").unwrap().host_header(), "192.0.2.7:443");
        assert!(matches!(follow(&device, "https://192.0.2.8/"), Err(Fault::OtherHost(_))));
    }
}
