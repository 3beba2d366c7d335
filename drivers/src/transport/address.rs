//! The names of devices on USB and on a network.

use std::fmt;
use std::net::{IpAddr, Ipv6Addr};

/// `usb:VID:PID[:SERIAL]`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UsbName {
    /// The vendor's number.
    pub vendor: u16,
    /// The product's number.
    pub product: u16,
    /// Tells two devices of one model apart.
    pub serial: Option<String>,
}

impl UsbName {
    /// `None` unless the text has this form, with both numbers in hexadecimal.
    pub fn parse(text: &str) -> Option<Self> {
        let mut parts = text.strip_prefix("usb:")?.splitn(3, ':');
        let mut number = || u16::from_str_radix(parts.next()?, 16).ok();
        let (vendor, product) = (number()?, number()?);
        let serial = parts.next().filter(|serial| !serial.is_empty()).map(String::from);
        Some(Self { vendor, product, serial })
    }

    /// Whether a user who gives this name may mean the device with that full name.
    pub(super) fn covers(&self, full: &Self) -> bool {
        (self.vendor, self.product) == (full.vendor, full.product)
            && (self.serial.is_none() || self.serial == full.serial)
    }
}

impl fmt::Display for UsbName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "usb:{:04x}:{:04x}", self.vendor, self.product)?;
        self.serial.iter().try_for_each(|serial| write!(f, ":{serial}"))
    }
}

/// `http://HOST[:PORT][/PATH]` or `ipp://HOST[:PORT][/PATH]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Url {
    /// `http` or `ipp`.
    pub scheme: &'static str,
    /// A name or an address, without brackets.
    pub host: String,
    /// The port given, or the scheme's own.
    pub port: u16,
    /// Empty, or starting with a slash.
    pub path: String,
}

impl Url {
    /// `None` unless the text has one of these forms, in visible ASCII.
    pub fn parse(text: &str) -> Option<Self> {
        let (scheme, rest) = text.split_once("://").filter(|_| is_visible_ascii(text))?;
        let (scheme, usual_port) = [("http", 80), ("ipp", 631)]
            .into_iter()
            .find(|(known, _)| scheme.eq_ignore_ascii_case(known))?;
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let (host, port) = match authority.strip_prefix('[') {
            Some(rest) => {
                rest.split_once(']').filter(|(host, _)| host.parse::<Ipv6Addr>().is_ok())?
            }
            None => authority.split_at(authority.find(':').unwrap_or(authority.len())),
        };
        let port = match port {
            "" => usual_port,
            _ => port.strip_prefix(':')?.parse().ok()?,
        };
        let plain = !host.is_empty() && !host.contains(['@', '?', '#']);
        plain.then(|| Self { scheme, host: host.into(), port, path: path.into() })
    }

    /// The `Host` header. Epson's devices want the port in it even when it is the usual one, and
    /// ipp-usb redirects a local request that does not call it `localhost`.
    pub(super) fn host_header(&self) -> String {
        match self.host.parse::<IpAddr>() {
            Ok(address) if address.is_loopback() => format!("localhost:{}", self.port),
            _ => self.authority(),
        }
    }

    fn authority(&self) -> String {
        let Self { host, port, .. } = self;
        if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}{}", self.scheme, self.authority(), self.path)
    }
}

/// Such text cannot break out of a request line or a header.
pub(super) fn is_visible_ascii(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_graphic())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usb_name_reads_back_with_any_serial_number() {
        for text in ["usb:03f0:002a", "usb:1209:0002:A:B 7"] {
            assert_eq!(UsbName::parse(text).unwrap().to_string(), text);
        }
        for text in ["usb:", "usb:03f0", "usb:12345:1", "usb:xyz:1", "03f0:002a"] {
            assert_eq!(UsbName::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_url_gets_its_schemes_port_and_the_host_header_always_has_one() {
        for (text, full, header) in [
            ("http://mfp/eSCL", "http://mfp:80/eSCL", "mfp:80"),
            ("IPP://[fd00::1]", "ipp://[fd00::1]:631", "[fd00::1]:631"),
            ("http://127.0.0.1:60000/", "http://127.0.0.1:60000/", "localhost:60000"),
        ] {
            let url = Url::parse(text).unwrap();
            assert_eq!((url.to_string().as_str(), url.host_header().as_str()), (full, header));
        }
    }

    #[test]
    fn refuses_a_url_that_could_not_go_into_a_request() {
        for text in ["http://", "http://a:b/", "http://a/b c", "http://a/\r\nX: y", "https://a/"] {
            assert_eq!(Url::parse(text), None, "{text}");
        }
    }
}
