//! Why a device could not be reached.

use std::fmt::Display;
use std::io;
use std::time::Duration;

use super::UsbName;

/// A failure to exchange bytes with a device.
#[derive(Debug, thiserror::Error)]
#[error("{device}: {fault}")]
pub struct TransportError {
    /// The device's name, as the flags take it.
    pub device: String,
    /// What went wrong.
    pub fault: Fault,
}

/// What went wrong, whichever the device.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// No USB device has the name.
    #[error("no such device is plugged in")]
    NotFound,
    /// Several USB devices have the name.
    #[error("several devices have this name")]
    Ambiguous,
    /// This user may not open the USB device.
    #[error("permission denied")]
    Denied,
    /// Another program holds the USB interface.
    #[error("in use by another program")]
    InUse,
    /// The USB device has no interface of the kind that is named.
    #[error("the device has no {0} interface")]
    NoInterface(&'static str),
    /// The USB device went away.
    #[error("the device was unplugged or switched off")]
    Unplugged,
    /// Any other USB failure, in libusb's words.
    #[error("USB error: {0}")]
    Usb(String),
    /// Nothing answers at the address.
    #[error("cannot connect: {0}")]
    Unreachable(io::Error),
    /// The connection broke.
    #[error("the connection was lost: {0}")]
    Lost(io::Error),
    /// The device neither took nor gave a byte for this long.
    #[error("the device did not respond for {} s", .0.as_secs())]
    Stalled(Duration),
    /// The reply kept trickling in for this long.
    #[error("the reply was still unfinished after {} s", .0.as_secs())]
    Endless(Duration),
    /// The connection closed before the reply's end.
    #[error("the connection closed before the reply was complete")]
    Truncated,
    /// The device agreed to a request, and then hung up on the rest of it.
    #[error("the device hung up before it had taken everything")]
    Unread,
    /// The reply is longer than this many bytes.
    #[error("the reply is larger than the limit of {0} bytes")]
    Oversized(usize),
    /// The reply is not HTTP.
    #[error("the reply is not valid HTTP: {0}")]
    Malformed(&'static str),
    /// The body of the request could not be read.
    #[error("cannot read the data to send: {0}")]
    Source(io::Error),
    /// A [`Stop`](crate::Stop) was requested.
    #[error("stopped on request")]
    Stopped,
}

impl Fault {
    /// Names the device that has the fault.
    pub fn on(self, device: impl Display) -> TransportError {
        TransportError { device: device.to_string(), fault: self }
    }

    pub(super) fn from_usb(error: rusb::Error) -> Self {
        match error {
            rusb::Error::Access => Self::Denied,
            rusb::Error::Busy => Self::InUse,
            rusb::Error::NoDevice => Self::Unplugged,
            other => Self::Usb(other.to_string()),
        }
    }
}

impl TransportError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let advice = match self.fault {
            Fault::Denied => return UsbName::parse(&self.device).map(|name| udev_advice(&name)),
            Fault::NotFound => "`faxwright devices` lists what is attached",
            Fault::Ambiguous => "add the serial number, as `faxwright devices` shows it",
            Fault::InUse => "wait for the other program to finish, or close it",
            Fault::Unplugged => "check its cable and its power",
            Fault::Unreachable(_) => "check the address, and that the device is switched on",
            Fault::Stalled(_)
            | Fault::Endless(_)
            | Fault::Truncated
            | Fault::Unread
            | Fault::Lost(_) => {
                "check that the device is still connected, and restart it if this happens again"
            }
            _ => return None,
        };
        Some(advice.into())
    }
}

fn udev_advice(name: &UsbName) -> String {
    format!(
        "join the lp group, put this line in /etc/udev/rules.d/70-faxwright-local.rules and plug \
         the device in again: SUBSYSTEM==\"usb\", ATTR{{idVendor}}==\"{:04x}\", \
         ATTR{{idProduct}}==\"{:04x}\", GROUP=\"lp\", MODE=\"0660\", TAG+=\"uaccess\"",
        name.vendor, name.product
    )
}
