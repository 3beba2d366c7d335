//! Finding the loopback port on which the ipp-usb daemon serves a device that it holds.

use std::fs;

use super::network::Endpoint;
use super::{Url, UsbName};

/// The daemon remembers each device's port here, in `VID-PID-SERIAL-MODEL.state`.
const STATE_FOLDER: &str = "/var/ipp-usb/dev";

/// Where the daemon serves the device, if it does.
pub(super) fn find(name: &UsbName) -> Option<Endpoint> {
    let prefix = file_prefix(name);
    fs::read_dir(STATE_FOLDER)
        .ok()?
        .flatten()
        .filter(|file| file.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()))
        .filter_map(|file| port(&fs::read_to_string(file.path()).ok()?))
        .map(|port| Url { scheme: "http", host: "localhost".into(), port, path: String::new() })
        .map(|url| Endpoint::at(&url))
        .find(|endpoint| endpoint.open_socket().is_ok())
}

fn file_prefix(name: &UsbName) -> String {
    let serial = name.serial.iter().map(|serial| format!("{serial}-")).collect::<String>();
    let serial = serial.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
    format!("{:04x}-{:04x}-{serial}", name.vendor, name.product)
}

fn port(state: &str) -> Option<u16> {
    let mut settings = state.lines().filter_map(|line| line.split_once('='));
    settings.find(|(key, _)| key.trim() == "http-port")?.1.trim().parse().ok()
}
