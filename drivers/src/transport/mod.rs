//! USB devices, and HTTP over USB or TCP.

mod address;
mod client;
mod device_id;
mod error;
mod interface;
mod ipp_usb;
mod response;
mod usb;
mod wire;

pub use address::{Url, UsbName};
pub use client::{Client, Request};
pub use device_id::DeviceId;
pub use error::{Fault, TransportError};
pub use interface::Interface;
pub use response::{Response, ResponseReader};
pub use usb::UsbDevice;
