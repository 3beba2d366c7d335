//! USB devices, and HTTP over USB or TCP.

mod address;
mod client;
mod device_id;
mod error;
mod exchange;
mod interface;
mod ipp_usb;
mod response;
mod usb;
mod wire;

pub use address::{Url, UsbName};
pub(crate) use client::{Client, Request};
#[cfg(not(fuzzing))]
use device_id::DeviceId;
#[cfg(fuzzing)]
pub use device_id::DeviceId;
pub use error::{Fault, TransportError};
pub(crate) use interface::Interface;
#[cfg(not(fuzzing))]
pub(crate) use response::Response;
#[cfg(fuzzing)]
pub use response::{Response, ResponseReader};
pub(crate) use usb::UsbDevice;
