//! USB devices, DNS-SD, and HTTP over USB, TCP or TLS.

mod address;
mod client;
mod device_id;
mod dnssd;
mod error;
mod exchange;
mod interface;
mod ipp_usb;
mod login;
mod network;
mod request;
mod response;
mod tls;
mod trust;
mod usb;
mod usb_link;
mod wire;

pub(crate) use address::escape;
pub use address::{Url, UsbName};
pub(crate) use client::Client;
#[cfg(not(fuzzing))]
pub(crate) use device_id::DeviceId;
#[cfg(fuzzing)]
pub use device_id::DeviceId;
pub(crate) use dnssd::{Kind, announced};
pub use error::{Fault, TransportError};
pub(crate) use interface::Interface;
pub(crate) use login::Login;
pub(crate) use request::Request;
#[cfg(not(fuzzing))]
pub(crate) use response::Response;
#[cfg(fuzzing)]
pub use response::{Response, ResponseReader};
pub(crate) use usb::{Purpose, UsbDevice};
