//! Naming, listing and opening scanners.

use std::fmt;
use std::time::Duration;

use super::escl::Escl;
use super::sane::{self, Sane};
use super::{LISTING_PATIENCE, Reach, Scanner, ScannerError, Trouble};
use crate::Stop;
use crate::transport::{self, Client, Kind, Purpose, TransportError, Url, UsbDevice, UsbName};

const ESCL_ROOT: &str = "/eSCL";

/// A scanner's name, which says how to reach it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// `usb:VID:PID[:SERIAL]`
    Usb(UsbName),
    /// `http://HOST:PORT/eSCL`, `https://HOST:PORT/eSCL`, or the name that it announces
    Network(Url),
    /// `sane:NAME`
    Sane(String),
}

impl Name {
    /// `None` unless the text has one of these forms.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(device) = text.strip_prefix("sane:") {
            return (!device.is_empty()).then(|| Self::Sane(device.into()));
        }
        let url = || {
            let address = Url::parse(text).filter(|url| matches!(url.scheme, "http" | "https"));
            address.or_else(|| Url::parse_announced(text))
        };
        UsbName::parse(text).map(Self::Usb).or_else(|| url().map(Self::Network))
    }

    /// Opens the scanner and learns what it can do. `patience` is the longest that it may make no
    /// progress, and `options` are names and values for a SANE back end.
    pub fn open(
        &self,
        options: &[(String, String)],
        patience: Duration,
        stop: &Stop,
    ) -> Result<Box<dyn Scanner>, ScannerError> {
        self.open_for(Purpose::Job, options, patience, stop)
    }

    /// As [`open`](Self::open), but only to ask about the scanner, which is never reset.
    pub fn look(&self, patience: Duration, stop: &Stop) -> Result<Box<dyn Scanner>, ScannerError> {
        self.open_for(Purpose::Look, &[], patience, stop)
    }

    fn open_for(
        &self,
        purpose: Purpose,
        options: &[(String, String)],
        patience: Duration,
        stop: &Stop,
    ) -> Result<Box<dyn Scanner>, ScannerError> {
        let (client, root) = match self {
            Self::Sane(device) => {
                return Ok(Box::new(Sane::open(device, options, patience, stop)?));
            }
            Self::Usb(name) => (Client::usb(&UsbDevice::find(name)?, purpose)?, String::new()),
            Self::Network(url) => Client::network(url, Kind::Scanner, stop)?,
        };
        let root = if root.is_empty() { ESCL_ROOT } else { root.trim_end_matches('/') };
        Ok(Box::new(Escl::open(client, root, patience, stop)?))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usb(name) => name.fmt(f),
            Self::Network(url) => url.fmt(f),
            Self::Sane(device) => write!(f, "sane:{device}"),
        }
    }
}

/// The scanners that can be found, each with its make and model, and what kept SANE from looking.
/// Those that are [`announced`] are not among them.
pub fn list(reach: Reach, stop: &Stop) -> (Vec<(Name, String)>, Option<ScannerError>) {
    let mut usb = UsbDevice::list();
    usb.retain(|device| device.speaks_http() && may_scan(device, stop));
    let mut found: Vec<_> = usb
        .iter()
        .map(|device| (Name::Usb(device.name().clone()), device.description().to_owned()))
        .collect();
    let (others, failure) = match sane::list(reach, stop) {
        Ok(others) => (others, None),
        Err(error) => (Vec::new(), Some(error)),
    };
    for (name, description) in others {
        if !usb.iter().any(|device| is_named_in(device, &name)) {
            found.push((Name::Sane(name), description));
        }
    }
    (found, failure)
}

/// The eSCL scanners that announce themselves on the network within two seconds, each with its make
/// and model, or else with what is wrong.
pub fn announced(stop: &Stop) -> Vec<Result<(Name, String), TransportError>> {
    let found = transport::announced(Kind::Scanner, stop).into_iter();
    found.map(|found| found.map(|(url, model)| (Name::Network(url), model))).collect()
}

/// A plain printer has the same USB class, so the device is asked. One that cannot be asked is
/// listed, so that using it explains what stands in the way.
fn may_scan(device: &UsbDevice, stop: &Stop) -> bool {
    let is_no_scanner = |error: ScannerError| matches!(error.trouble(), Some(Trouble::NotEscl(_)));
    !device.can_be_asked_in_passing()
        || !Name::Usb(device.name().clone()).look(LISTING_PATIENCE, stop).is_err_and(is_no_scanner)
}

/// SANE's back ends name a USB device by its place on the bus, or by its numbers.
fn is_named_in(device: &UsbDevice, sane_name: &str) -> bool {
    let (UsbName { vendor, product, .. }, (bus, address)) = (device.name(), device.place());
    sane_name.contains(&format!("libusb:{bus:03}:{address:03}"))
        || sane_name.contains(&format!(":{vendor:04X}{product:04X}"))
}
