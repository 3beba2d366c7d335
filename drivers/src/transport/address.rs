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

/// The scheme of a [`Url`] whose host is the name that a device announces by DNS-SD.
const ANNOUNCED: &str = "dnssd";

/// `SCHEME://HOST[:PORT][/PATH]`, or the name that a device announces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Url {
    /// `http`, `https`, `ipp` or `ipps`; `dnssd` for an announced name.
    pub scheme: &'static str,
    /// A name or an address, without brackets; or the announced name.
    pub host: String,
    /// The port given, or the scheme's own.
    pub port: u16,
    /// Empty, or starting with a slash.
    pub path: String,
}

impl Url {
    /// `None` unless the text is an address with one of the four schemes, in visible ASCII.
    pub fn parse(text: &str) -> Option<Self> {
        let (scheme, rest) = text.split_once("://").filter(|_| is_visible_ascii(text))?;
        let (scheme, usual_port) = [("http", 80), ("https", 443), ("ipp", 631), ("ipps", 631)]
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

    /// `dnssd:NAME`, or just the name if that cannot be a mistyped address.
    pub(crate) fn parse_announced(text: &str) -> Option<Self> {
        let name = text.strip_prefix("dnssd:").or(is_plain_name(text).then_some(text))?;
        Self::announced(name).filter(|_| !name.starts_with("//"))
    }

    /// `None` unless DNS-SD allows the name (RFC 6763, 4.1.1).
    pub(super) fn announced(name: &str) -> Option<Self> {
        let is_valid = (1..=63).contains(&name.len()) && !name.contains(char::is_control);
        is_valid.then(|| Self { scheme: ANNOUNCED, host: name.into(), port: 0, path: "".into() })
    }

    pub(crate) fn announced_name(&self) -> Option<&str> {
        (self.scheme == ANNOUNCED).then_some(&self.host)
    }

    pub(crate) fn is_secure(&self) -> bool {
        matches!(self.scheme, "https" | "ipps")
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.announced_name() {
            Some(name) if is_plain_name(name) => f.write_str(name),
            Some(name) => write!(f, "{ANNOUNCED}:{name}"),
            None => {
                write!(f, "{}://{}{}", self.scheme, authority(&self.host, self.port), self.path)
            }
        }
    }
}

/// Whether the text cannot be meant as an address, a path or another kind of name.
fn is_plain_name(text: &str) -> bool {
    let is_prefixed = ["usb:", "sane:", "cups:", "dnssd:", "/"].iter().any(|p| text.starts_with(p));
    let is_address = text.contains([':', '/']) && !text.contains(' ') || text.contains(":/");
    !is_prefixed && !is_address && text.parse::<IpAddr>().is_err()
}

pub(super) fn authority(host: &str, port: u16) -> String {
    if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }
}

/// Writes as `%XX` each byte that is no ASCII letter or digit, and not among those `kept`.
pub(crate) fn escape(text: &str, kept: &[u8]) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || kept.contains(&byte) {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    };
    text.bytes().map(escape).collect()
}

/// Where a redirect leads.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Location {
    /// The scheme, host and port, unless they stay as they are.
    pub origin: Option<Url>,
    pub path: String,
}

impl Location {
    /// Reads the `Location` header that came in answer to a request for the path `from`.
    pub fn parse(header: &str, from: &str) -> Option<Self> {
        if header.contains("://") && !header.starts_with('/') {
            // The zone of a link-local address is the device's own, and means nothing here.
            let zone = header.find(']').and_then(|end| Some(header[..end].find('%')?..end));
            let mut text = header.to_owned();
            text.replace_range(zone.unwrap_or(0..0), "");
            let url = Url::parse(&text)?;
            let path = if url.path.is_empty() { "/".into() } else { url.path.clone() };
            return Some(Self { origin: Some(url), path });
        }
        let folder = if header.starts_with('/') { "" } else { &from[..=from.rfind('/')?] };
        (is_visible_ascii(header) && !header.is_empty() && !header.starts_with("//"))
            .then(|| Self { origin: None, path: format!("{folder}{header}") })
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
    fn a_url_gets_its_schemes_port() {
        for (text, full) in [
            ("http://mfp/eSCL", "http://mfp:80/eSCL"),
            ("https://mfp/eSCL", "https://mfp:443/eSCL"),
            ("IPPS://[fd00::1]", "ipps://[fd00::1]:631"),
        ] {
            assert_eq!(Url::parse(text).unwrap().to_string(), full);
        }
    }

    #[test]
    fn any_announced_name_reads_back_but_a_mistyped_address_is_none() {
        for name in ["Büro", "Canon iR2625/2630 (a1:b2)", "usb:1", "dnssd:x", "10.0.0.1", " x"] {
            let url = Url::announced(name).unwrap();
            assert_eq!(Url::parse_announced(&url.to_string()), Some(url));
        }
        assert_eq!(Url::announced("Attic: A4/A3").unwrap().to_string(), "Attic: A4/A3");
        for text in [
            "",
            "usb:12",
            "cups:a b",
            "http://a/b c",
            "ipp:/mfp",
            "mfp:631",
            "mfp/eSCL",
            "10.0.0.1",
            "/dev/usb/lp0",
        ] {
            assert_eq!(Url::parse_announced(text), None, "{text}");
        }
    }

    #[test]
    fn a_location_may_be_whole_or_relative() {
        for (header, host, path) in [
            ("https://[fe80::1%252]/b", Some("fe80::1"), "/b"),
            ("https://mfp", Some("mfp"), "/"),
            ("/b?to=http://x", None, "/b?to=http://x"),
            ("b", None, "/a/b"),
        ] {
            let Location { origin, path: found } = Location::parse(header, "/a/old").unwrap();
            assert_eq!((origin.map(|url| url.host).as_deref(), &*found), (host, path));
        }
        for header in ["", "//other/b", "/a b", "ftp://mfp/"] {
            assert_eq!(Location::parse(header, "/"), None, "{header}");
        }
    }

    #[test]
    fn refuses_a_url_that_could_not_go_into_a_request() {
        for text in ["http://", "http://a:b/", "http://a/b c", "http://a/\r\nX: y", "ftp://a/"] {
            assert_eq!(Url::parse(text), None, "{text}");
        }
    }
}
