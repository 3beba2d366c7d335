//! How a user names a printer.

use std::fmt;

use crate::transport::{Url, UsbName};

/// A printer, by the way to reach it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// `usb:VID:PID[:SERIAL]`.
    Usb(UsbName),
    /// `ipp://HOST[:PORT][/PATH]`, `ipps://HOST[:PORT][/PATH]`, or the name that it announces.
    Ipp(Url),
    /// `cups:QUEUE`.
    Cups(String),
}

impl Name {
    /// `None` unless the text has one of these forms.
    pub fn parse(text: &str) -> Option<Self> {
        let queue = text.strip_prefix("cups:").filter(|queue| (1..128).contains(&queue.len()));
        (queue.map(|queue| Self::Cups(queue.into())))
            .or_else(|| UsbName::parse(text).map(Self::Usb))
            .or_else(|| Url::parse(text).filter(|_| text.len() < 1000).map(Self::Ipp))
            .or_else(|| Url::parse_announced(text).map(Self::Ipp))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usb(name) => name.fmt(f),
            Self::Ipp(url) => url.fmt(f),
            Self::Cups(queue) => write!(f, "cups:{queue}"),
        }
    }
}
