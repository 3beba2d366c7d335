//! Finding printers and scanners on USB by their class.

use std::fs;
use std::path::PathBuf;

use rusb::{Context, Device, Direction, InterfaceDescriptor, TransferType, UsbContext};

use super::interface::Setting;
use super::{Fault, Interface, TransportError, UsbName};
use crate::quirks::{Quirk, Quirks};

const HP: u16 = 0x03f0;

/// Why a device is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To scan or print.
    Job,
    /// Only to ask about it. It may be slow because it is working for someone, so it is never reset.
    Look,
}

/// A USB device with an IPP-over-USB or a printer-class interface.
#[derive(Clone, Debug)]
pub struct UsbDevice {
    device: Device<Context>,
    name: UsbName,
    description: String,
    /// Those that are nothing else come first.
    http: Vec<Setting>,
    /// How many those are.
    unshared: usize,
    printer: Option<Setting>,
}

impl UsbDevice {
    /// Those that are plugged in, in order of name: none where there is no USB bus. No device is
    /// disturbed, and on Linux no permission is needed.
    pub fn list() -> Vec<Self> {
        let Ok(devices) = Context::new().and_then(|context| context.devices()) else {
            return Vec::new();
        };
        let mut found: Vec<_> = devices.iter().filter_map(Self::describe).collect();
        found.sort_by(|a, b| a.name.cmp(&b.name));
        found
    }

    /// The one device with this name.
    pub fn find(name: &UsbName) -> Result<Self, TransportError> {
        let mut named = Self::list().into_iter().filter(|device| name.covers(&device.name));
        match (named.next(), named.next()) {
            (Some(device), None) => Ok(device),
            (None, _) => Err(Fault::NotFound.on(name)),
            (Some(_), Some(_)) => Err(Fault::Ambiguous.on(name)),
        }
    }

    /// Its name, with the serial number if it has one.
    pub fn name(&self) -> &UsbName {
        &self.name
    }

    /// Its make and model.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The number of its bus, and its address there.
    pub(crate) fn place(&self) -> (u8, u8) {
        (self.device.bus_number(), self.device.address())
    }

    /// Whether it has IPP over USB (class 7/1/4), for [`Client::usb`](super::Client::usb).
    pub fn speaks_http(&self) -> bool {
        !self.http.is_empty()
    }

    /// Takes the interface for page languages (class 7/1/1 or 7/1/2) from the kernel's driver.
    pub fn claim_printer(&self) -> Result<Interface, TransportError> {
        self.claim(self.printer, "printer-class")
    }

    pub(super) fn quirks(&self) -> Quirks {
        let numbers = UsbName { serial: None, ..self.name };
        Quirks::of(&[&self.description, &numbers.to_string()])
    }

    /// Whether it can be asked without taking away an interface that may be carrying a print job.
    pub(crate) fn can_be_asked_in_passing(&self) -> bool {
        self.unshared > 0
    }

    /// A look that is given up leaves its reply behind, where no job should take it for its own.
    pub(super) fn has_interface_for_looks(&self) -> bool {
        self.unshared > 1 && !self.quirks().has(Quirk::OneInterface)
    }

    pub(super) fn claim_http(&self, purpose: Purpose) -> Result<Interface, TransportError> {
        let index = usize::from(purpose == Purpose::Look && self.has_interface_for_looks());
        self.claim(self.http.get(index).copied(), "IPP-over-USB")
    }

    fn claim(
        &self,
        setting: Option<Setting>,
        kind: &'static str,
    ) -> Result<Interface, TransportError> {
        let setting = setting.ok_or_else(|| Fault::NoInterface(kind).on(&self.name))?;
        Interface::claim(&self.device, setting, self.name.clone(), |name| Self::find(name).is_ok())
    }

    fn describe(device: Device<Context>) -> Option<Self> {
        let descriptor = device.device_descriptor().ok()?;
        let (vendor, product) = (descriptor.vendor_id(), descriptor.product_id());
        let configuration = device.active_config_descriptor().ok()?;
        let (mut http, mut printers) = (Vec::new(), Vec::new());
        for found in configuration.interfaces().flat_map(|interface| interface.descriptors()) {
            let Some(setting) = bulk_setting(&found) else { continue };
            let class = (found.class_code(), found.sub_class_code(), found.protocol_code());
            match (class, setting.input) {
                ((7, 1, 4), Some(_)) => http.push(setting),
                ((255, 9, 1), Some(_)) if vendor == HP => http.push(setting),
                ((7, 1, 1 | 2), _) => printers.push(setting),
                _ => {}
            }
        }
        // An interface that doubles as the printer's may be carrying someone's print job.
        let is_shared = |http: &Setting| printers.iter().any(|other| other.number == http.number);
        http.dedup_by_key(|setting| setting.number);
        http.sort_by_key(is_shared);
        let unshared = http.partition_point(|setting| !is_shared(setting));
        let printer = printers.into_iter().min_by_key(|setting| setting.input.is_none());
        http.first().or(printer.as_ref())?;

        let text = |file, index| read_string(&device, file, index);
        let serial = text("serial", descriptor.serial_number_string_index());
        let maker = text("manufacturer", descriptor.manufacturer_string_index());
        let model = text("product", descriptor.product_string_index());
        let description = match (maker, model) {
            (Some(maker), Some(model)) if !model.starts_with(&maker) => format!("{maker} {model}"),
            (maker, model) => model.or(maker).unwrap_or_default(),
        };
        let name = UsbName { vendor, product, serial };
        Some(Self { device, name, description, http, unshared, printer })
    }
}

fn bulk_setting(interface: &InterfaceDescriptor) -> Option<Setting> {
    let bulk = |direction| {
        interface.endpoint_descriptors().find(|endpoint| {
            endpoint.transfer_type() == TransferType::Bulk && endpoint.direction() == direction
        })
    };
    let output = bulk(Direction::Out)?;
    Some(Setting {
        number: interface.interface_number(),
        alternate: interface.setting_number(),
        output: output.address(),
        packet: output.max_packet_size().max(8).into(),
        input: bulk(Direction::In).map(|endpoint| endpoint.address()),
    })
}

/// Linux keeps a copy of the strings that anyone may read; elsewhere the device is asked.
fn read_string(device: &Device<Context>, file: &str, index: Option<u8>) -> Option<String> {
    let index = index?;
    let text = sysfs_folder(device)
        .and_then(|folder| fs::read_to_string(folder.join(file)).ok())
        .or_else(|| device.open().ok()?.read_string_descriptor_ascii(index).ok())?;
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn sysfs_folder(device: &Device<Context>) -> Option<PathBuf> {
    let ports: Vec<_> = device.port_numbers().ok()?.iter().map(u8::to_string).collect();
    Some(format!("/sys/bus/usb/devices/{}-{}", device.bus_number(), ports.join(".")).into())
}
