//! Why a device could not be reached.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;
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
    /// No device announces the name by DNS-SD.
    #[error("no device on the network announces this name")]
    NotAnnounced,
    /// The device's announcement cannot be used.
    #[error("its announcement is malformed: {0}")]
    BadAnnouncement(&'static str),
    /// Multicast DNS cannot be used on this computer.
    #[error("cannot search the network: {0}")]
    NoSearch(String),
    /// No TLS connection could be agreed.
    #[error("the TLS handshake failed: {0}")]
    Handshake(String),
    /// The TLS handshake was unfinished after this long.
    #[error("the device did not finish the TLS handshake in {} s", .0.as_secs())]
    HandshakeStalled(Duration),
    /// The certificate is not the one that the device showed before.
    #[error("the device's certificate has changed (its SHA-256 fingerprint is now {fingerprint})")]
    #[non_exhaustive]
    ChangedCertificate {
        /// That of the new certificate.
        fingerprint: String,
        /// The file that remembers the old one.
        file: PathBuf,
    },
    /// The device whose certificate this file remembers is announced without TLS.
    #[error("the device was reached over TLS before, and no longer announces it")]
    TlsWithdrawn(PathBuf),
    /// The file that remembers the certificate cannot be read or written.
    #[error("cannot remember the device's certificate in {}: {}", .0.display(), .1)]
    Unremembered(PathBuf, #[source] io::Error),
    /// The device redirects to this address, which is not known to be its own.
    #[error("refused a redirect to another host, {0}")]
    OtherHost(String),
    /// The device redirects from TLS to this address, which has none.
    #[error("refused a redirect from TLS to the unencrypted {0}")]
    LeavesTls(String),
    /// The device redirects again and again.
    #[error("the device redirects in a loop")]
    RedirectLoop,
    /// The device did not accept the login.
    #[error("the device refused the user name or the password")]
    WrongPassword,
    /// The device asks for the password itself, over a network without TLS.
    #[error("the device asks for the password unencrypted, so it was not sent")]
    PasswordInClear,
    /// The device asks for a login by neither Basic nor Digest authentication.
    #[error("the device asks for a kind of login other than Basic or Digest")]
    UnknownLogin,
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
        let advice = match &self.fault {
            Fault::Denied => return UsbName::parse(&self.device).map(|name| udev_advice(&name)),
            Fault::ChangedCertificate { file, .. } | Fault::TlsWithdrawn(file) => {
                return Some(format!(
                    "another computer may be posing as the device; if it was reset, updated or \
                     replaced, accept that by deleting {}",
                    file.display()
                ));
            }
            Fault::NotAnnounced => {
                "check that it is switched on; `faxwright devices --network` lists the names"
            }
            Fault::BadAnnouncement(_) | Fault::NoSearch(_) => "name the device by its address",
            Fault::Handshake(_) | Fault::HandshakeStalled(_) => {
                "check that this is its port for TLS; an old device may need http:// or ipp://"
            }
            Fault::Unremembered(..) => "set XDG_STATE_HOME to a folder that this user may write to",
            Fault::OtherHost(_) => {
                "if that is the same device, give its address with that scheme and port yourself"
            }
            Fault::LeavesTls(_) => {
                "check the device's settings for HTTPS, or name it by that address"
            }
            Fault::RedirectLoop => "check the address, and the device's settings for HTTPS",
            Fault::WrongPassword => "check the password, and give the name with --printer-user",
            Fault::PasswordInClear => "name the printer by ipps://",
            Fault::UnknownLogin => "set the printer up in CUPS, then print to cups:QUEUE",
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
