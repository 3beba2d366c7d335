//! Naming, listing and opening scanners.

use std::fmt;
use std::time::Duration;

use super::escl::Escl;
use super::sane::{self, Sane};
use super::{LISTING_PATIENCE, Scanner, ScannerError, Trouble};
use crate::Stop;
use crate::transport::{Client, Url, UsbDevice, UsbName};

const ESCL_ROOT: &str = "/eSCL";

/// A scanner's name, which says how to reach it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// `usb:VID:PID[:SERIAL]`
    Usb(UsbName),
    /// `http://HOST:PORT/eSCL`
    Network(Url),
    /// `sane:NAME`
    Sane(String),
}

impl Name {
    /// `None` unless the text has one of the three forms.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(device) = text.strip_prefix("sane:") {
            return (!device.is_empty()).then(|| Self::Sane(device.into()));
        }
        let url = || Url::parse(text).filter(|url| url.scheme == "http");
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
        let (client, root) = match self {
            Self::Sane(device) => {
                return Ok(Box::new(Sane::open(device, options, patience, stop)?));
            }
            Self::Usb(name) => (Client::usb(&UsbDevice::find(name)?)?, ESCL_ROOT),
            Self::Network(url) if url.path.is_empty() => (Client::tcp(url), ESCL_ROOT),
            Self::Network(url) => (Client::tcp(url), url.path.trim_end_matches('/')),
        };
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

/// How far to look for scanners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// Only at what is plugged into this computer.
    Attached,
    /// Wherever SANE is set up to look, which by default includes the local network.
    Network,
}

/// The scanners that can be found, each with its make and model, and what kept SANE from looking.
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

/// A plain printer has the same USB class, so the device is asked. One that cannot be asked is
/// listed, so that using it explains what stands in the way.
fn may_scan(device: &UsbDevice, stop: &Stop) -> bool {
    let opened = Name::Usb(device.name().clone()).open(&[], LISTING_PATIENCE, stop);
    !opened.is_err_and(|error| matches!(error.trouble(), Some(Trouble::NotEscl(_))))
}

/// SANE's back ends name a USB device by its place on the bus, or by its numbers.
fn is_named_in(device: &UsbDevice, sane_name: &str) -> bool {
    let (UsbName { vendor, product, .. }, (bus, address)) = (device.name(), device.place());
    sane_name.contains(&format!("libusb:{bus:03}:{address:03}"))
        || sane_name.contains(&format!(":{vendor:04X}{product:04X}"))
}
