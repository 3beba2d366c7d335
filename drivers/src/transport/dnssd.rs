//! Finding scanners and printers by what they announce in DNS-SD (RFC 6763) over multicast DNS.

use std::collections::BTreeMap;
use std::net::{SocketAddr, SocketAddrV6};
use std::time::{Duration, Instant};

use mdns_sd::{
    HostnameResolutionEvent, Receiver, ResolvedService, ScopedIp, ServiceDaemon, ServiceEvent,
    instance_name_unescaped,
};

use super::network::{Endpoint, Security};
use super::trust::Pin;
use super::{Fault, TransportError, Url, address};
use crate::Stop;

/// An answer comes in several packets, up to 120 ms apart, so what has come is judged in rounds.
const ROUND: Duration = Duration::from_millis(250);
/// A device repeats no answer within a second, so only the second query is sure to get one.
const ALL_HAVE_ANSWERED: Duration = Duration::from_millis(1500);
const LISTING: Duration = Duration::from_secs(2);
/// Long enough for an answer to the third query, which goes out after three seconds.
const LONGEST_LOOKUP: Duration = Duration::from_secs(4);

/// The kind of device that is looked for.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Scanner,
    Printer,
}

impl Kind {
    /// Without TLS, and with it.
    fn service_types(self) -> [&'static str; 2] {
        match self {
            Self::Scanner => ["_uscan._tcp", "_uscans._tcp"],
            Self::Printer => ["_ipp._tcp", "_ipps._tcp"],
        }
    }

    /// The key of the TXT record that gives the path.
    fn path_key(self) -> &'static str {
        match self {
            Self::Scanner => "rs",
            Self::Printer => "rp",
        }
    }
}

/// One announcement that can be used.
#[derive(Clone, Debug)]
struct Service {
    host: String,
    port: u16,
    /// The likeliest to answer first.
    addresses: Vec<SocketAddr>,
    /// Empty if the device names none.
    path: String,
    model: String,
}

/// A service, or what is wrong with its announcement.
type Announcement = Result<Service, &'static str>;

impl Service {
    fn read(resolved: &ResolvedService, kind: Kind) -> Announcement {
        let mut addresses: Vec<_> = resolved.addresses.iter().map(socket_address).collect();
        addresses.retain(|address| !address.ip().is_unspecified() && !address.ip().is_multicast());
        // Some devices that announce IPv6 serve only over IPv4.
        addresses.sort_by_key(|address| (address.is_ipv6(), address.ip()));
        let first = addresses.first().ok_or("it gives no address that can be reached")?;
        if resolved.port == 0 {
            return Err("it gives no port");
        }
        let path = match resolved.get_property_val(kind.path_key()).flatten().map(str::from_utf8) {
            None => String::new(),
            Some(Ok(path)) if !path.contains(char::is_control) => {
                format!("/{}", address::escape(path.trim_start_matches('/'), b"/%-._~?=&+:@"))
            }
            Some(_) => return Err("its path is not text"),
        };
        // Multicast DNS allows any text as a host's name, and HTTP does not.
        let host = Some(resolved.host.trim_end_matches('.'))
            .filter(|host| address::escape(host, b"-._") == *host)
            .map_or_else(|| first.ip().to_string(), String::from);
        let text = |key| resolved.get_property_val_str(key).filter(|text| !text.is_empty());
        let model = text("ty").or(text("product").map(|text| text.trim_matches(['(', ')'])));
        let model = model.unwrap_or_default().into();
        Ok(Self { host, port: resolved.port, addresses, path, model })
    }

    /// Whether there is no need to wait longer for a TXT record or an IPv4 address.
    fn is_whole(&self, waited: Duration) -> bool {
        (!self.path.is_empty() || waited >= ALL_HAVE_ANSWERED)
            && self.addresses.iter().any(SocketAddr::is_ipv4)
    }
}

fn socket_address(address: &ScopedIp) -> SocketAddr {
    match address {
        ScopedIp::V6(v6) if v6.addr().is_unicast_link_local() => {
            SocketAddrV6::new(*v6.addr(), 0, 0, v6.scope_id().index).into()
        }
        other => SocketAddr::new(other.to_ip_addr(), 0),
    }
}

/// What has been heard under one name.
#[derive(Debug, Default)]
struct Device {
    name: String,
    plain: Option<Announcement>,
    secure: Option<Announcement>,
}

impl Device {
    fn best(&self) -> Result<&Service, Fault> {
        let best = self.secure.as_ref().or(self.plain.as_ref()).ok_or(Fault::NotAnnounced)?;
        best.as_ref().map_err(|flaw| Fault::BadAnnouncement(flaw))
    }
}

/// A search under way.
struct Browser {
    daemon: ServiceDaemon,
    kind: Kind,
    /// In the order of [`Kind::service_types`].
    events: [Receiver<ServiceEvent>; 2],
    /// By their names in lower case.
    devices: BTreeMap<String, Device>,
    /// The hosts that are being asked for an IPv4 address. Each is asked while its receiver lives,
    /// and the answer comes among `events`.
    asked: BTreeMap<String, Option<Receiver<HostnameResolutionEvent>>>,
    start: Instant,
}

impl Browser {
    fn start(kind: Kind) -> Result<Self, Fault> {
        let failed = |error: mdns_sd::Error| Fault::NoSearch(error.to_string());
        let daemon = ServiceDaemon::new().map_err(failed)?;
        match kind.service_types().map(|service| daemon.browse(&format!("{service}.local."))) {
            [Ok(plain), Ok(secure)] => {
                let (events, start) = ([plain, secure], Instant::now());
                Ok(Self {
                    daemon,
                    kind,
                    events,
                    devices: BTreeMap::new(),
                    asked: BTreeMap::new(),
                    start,
                })
            }
            [Err(error), _] | [_, Err(error)] => {
                let _ = daemon.shutdown();
                Err(failed(error))
            }
        }
    }

    /// Takes in one round of answers. Returns how long the search has lasted.
    fn listen(&mut self, stop: &Stop) -> Result<Duration, Fault> {
        if stop.wait(ROUND) {
            return Err(Fault::Stopped);
        }
        for (events, is_secure) in self.events.iter().zip([false, true]) {
            for event in events.drain() {
                let (full_name, heard) = match &event {
                    ServiceEvent::ServiceFound(_, name) => {
                        (name, Some(Err("it gives no host and address")))
                    }
                    ServiceEvent::ServiceResolved(resolved) => {
                        // If the answer over IPv4 was missed, it does not come again by itself: the
                        // next query says that the service is known.
                        if !resolved.addresses.iter().any(ScopedIp::is_ipv4) {
                            let ask = || self.daemon.resolve_hostname(&resolved.host, None).ok();
                            self.asked.entry(resolved.host.clone()).or_insert_with(ask);
                        }
                        (&resolved.fullname, Some(Service::read(resolved, self.kind)))
                    }
                    ServiceEvent::ServiceRemoved(_, name) => (name, None),
                    _ => continue,
                };
                let name = instance_name_unescaped(full_name);
                let device = self.devices.entry(name.to_lowercase()).or_default();
                device.name = name;
                let known = if is_secure { &mut device.secure } else { &mut device.plain };
                // A name is found again on each interface, perhaps after it has been resolved.
                if known.is_none() || !matches!(event, ServiceEvent::ServiceFound(..)) {
                    *known = heard;
                }
            }
        }
        Ok(self.start.elapsed())
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.daemon.shutdown();
    }
}

/// The name and model of each device that answers in time, or else what is wrong.
pub fn announced(kind: Kind, stop: &Stop) -> Vec<Result<(Url, String), TransportError>> {
    let browsed = Browser::start(kind).and_then(|mut browser| {
        while browser.listen(stop)? < LISTING {}
        Ok(std::mem::take(&mut browser.devices))
    });
    let describe = |device: &Device| {
        let url =
            Url::announced(&device.name).ok_or(Fault::BadAnnouncement("its name is not text"));
        Ok((url?, device.best()?.model.clone()))
    };
    match browsed {
        Ok(devices) => (devices.values())
            .filter(|device| device.plain.is_some() || device.secure.is_some())
            .map(|device| describe(device).map_err(|fault: Fault| fault.on(&device.name)))
            .collect(),
        Err(Fault::Stopped) => Vec::new(),
        Err(fault) => vec![Err(fault.on(kind.service_types()[0]))],
    }
}

/// Where the device of this name is now, and the path of its service there.
pub(super) fn find(name: &str, kind: Kind, stop: &Stop) -> Result<(Endpoint, String), Fault> {
    let name = name.to_lowercase();
    let [plain_name, secure_name] = kind.service_types().map(|service| format!("{name}.{service}"));
    let remembered = |service: &str| Pin::of(service).ok().filter(Pin::is_set);
    let earlier_tls = remembered(&secure_name);

    let mut browser = Browser::start(kind)?;
    loop {
        let waited = browser.listen(stop)?;
        let is_heard = |announcement: &Option<Announcement>| match announcement {
            Some(Ok(service)) => service.is_whole(waited),
            _ => false,
        };
        let is_known = |device: &Device| match earlier_tls {
            Some(_) => is_heard(&device.secure),
            None if waited < ALL_HAVE_ANSWERED => {
                is_heard(&device.secure) && is_heard(&device.plain)
            }
            None => device.best().is_ok_and(|service| service.is_whole(waited)),
        };
        if waited >= LONGEST_LOOKUP || browser.devices.get(&name).is_some_and(is_known) {
            break;
        }
    }

    let device = browser.devices.remove(&name).unwrap_or_default();
    let (Service { host, port, addresses, path, .. }, is_secure) =
        (device.best()?.clone(), device.secure.is_some());
    if let Some(pin) = earlier_tls.filter(|_| !is_secure) {
        return Err(Fault::TlsWithdrawn(pin.into_path()));
    }
    // A device that announced no TLS may have redirected to it, and shown its certificate then.
    let service =
        if is_secure && remembered(&plain_name).is_none() { secure_name } else { plain_name };
    let endpoint = Endpoint {
        security: if is_secure { Security::Tls } else { Security::Plain },
        host,
        port,
        addresses,
        alias: None,
        service: Some(service),
        plain_port: device.plain.and_then(Result::ok).filter(|_| is_secure).map(|plain| plain.port),
    };
    Ok((endpoint, path))
}

#[cfg(test)]
mod tests {
    use mdns_sd::ServiceInfo;

    use super::*;

    fn read(host: &str, addresses: &str, port: u16, path: Option<&str>) -> Announcement {
        let text: Vec<_> = path.map(|path| ("RP", path)).into_iter().collect();
        let info = ServiceInfo::new("_ipp._tcp.local.", "A", host, addresses, port, &text[..]);
        Service::read(&info.unwrap().as_resolved_service(), Kind::Printer)
    }

    #[test]
    fn an_announced_path_and_host_become_fit_for_a_request() {
        for (announced, path) in [
            (None, ""),
            (Some(""), "/"),
            (Some("/ipp/print"), "/ipp/print"),
            (Some("printers/Büro 2"), "/printers/B%C3%BCro%202"),
        ] {
            assert_eq!(read("mfp.local.", "192.0.2.7", 631, announced).unwrap().path, path);
        }
        for (announced, host) in [("mfp.local.", "mfp.local"), ("a\r\nb.local.", "192.0.2.7")] {
            assert_eq!(read(announced, "fd00::1,192.0.2.7", 631, None).unwrap().host, host);
        }
    }

    #[test]
    fn an_announcement_that_leads_nowhere_says_why() {
        for (addresses, port, path, flaw) in [
            ("0.0.0.0,224.0.0.251", 631, "ipp", "no address"),
            ("192.0.2.7", 0, "ipp", "no port"),
            ("192.0.2.7", 631, "ipp\r\nX: y", "not text"),
        ] {
            assert!(read("mfp.local.", addresses, port, Some(path)).unwrap_err().contains(flaw));
        }
    }
}
