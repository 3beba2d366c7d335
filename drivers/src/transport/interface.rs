//! Transfers on a claimed USB interface.

use std::time::{Duration, Instant};

use rusb::{Context, Device, DeviceHandle};

use super::{DeviceId, Fault, TransportError, UsbName};

/// The most that one transfer moves. Some kernels mishandle more, and a read that is no multiple
/// of the largest packet (1024 bytes) can overflow.
const TRANSFER: usize = 16 * 1024;
const CONTROL_TIMEOUT: Duration = Duration::from_secs(5);
/// Device to host, class request, for an interface.
const CLASS_QUERY: u8 = 0xA1;
const GET_DEVICE_ID: u8 = 0;
const GET_PORT_STATUS: u8 = 1;
const SOFT_RESET: u8 = 2;
/// Host to device, class request: for an interface, and for "other" as printer class 1.0 had it.
const CLASS_COMMANDS: [u8; 2] = [0x21, 0x23];

/// An alternate setting of an interface, with its bulk endpoints.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub number: u8,
    pub alternate: u8,
    pub output: u8,
    pub packet: usize,
    pub input: Option<u8>,
}

/// An interface that is ours alone. Dropping it gives it back to the kernel's driver.
#[derive(Debug)]
pub struct Interface {
    handle: DeviceHandle<Context>,
    setting: Setting,
    name: UsbName,
    is_plugged_in: fn(&UsbName) -> bool,
}

impl Interface {
    pub(super) fn claim(
        device: &Device<Context>,
        setting: Setting,
        name: UsbName,
        is_plugged_in: fn(&UsbName) -> bool,
    ) -> Result<Self, TransportError> {
        let failed = |error| Fault::from_usb(error).on(&name);
        let handle = device.open().map_err(failed)?;
        // This fails only on systems that have no driver to detach.
        let _ = handle.set_auto_detach_kernel_driver(true);
        handle.claim_interface(setting.number).map_err(failed)?;
        // It is on setting 0 already, and some printers take no data once told so again.
        if setting.alternate != 0 {
            handle.set_alternate_setting(setting.number, setting.alternate).map_err(failed)?;
        }
        Ok(Self { handle, setting, name, is_plugged_in })
    }

    /// Asks for the IEEE 1284 ID.
    pub fn device_id(&self) -> Result<DeviceId, TransportError> {
        let mut reply = [0; 1023];
        let index = u16::from_be_bytes([self.setting.number, self.setting.alternate]);
        let length = self
            .handle
            .read_control(CLASS_QUERY, GET_DEVICE_ID, 0, index, &mut reply, CONTROL_TIMEOUT)
            .map_err(|error| self.failed(error))?;
        Ok(DeviceId::from_reply(&reply[..length]))
    }

    /// Asks for the printer class's status byte: 0x20 out of paper, 0x10 selected, 0x08 no error.
    /// `None` from a device that does not tell.
    pub fn port_status(&self) -> Result<Option<u8>, TransportError> {
        let (mut reply, index) = ([0], self.setting.number.into());
        let handle = &self.handle;
        match handle.read_control(
            CLASS_QUERY,
            GET_PORT_STATUS,
            0,
            index,
            &mut reply,
            CONTROL_TIMEOUT,
        ) {
            Ok(0) | Err(rusb::Error::Pipe | rusb::Error::Timeout) => Ok(None),
            Ok(_) => Ok(Some(reply[0])),
            Err(error) => Err(self.failed(error)),
        }
    }

    /// Asks a printer to empty its buffers. Many ignore this, so a failure is not reported.
    pub fn soft_reset(&self) {
        let index = self.setting.number.into();
        for kind in CLASS_COMMANDS {
            if self.handle.write_control(kind, SOFT_RESET, 0, index, &[], CONTROL_TIMEOUT).is_ok() {
                break;
            }
        }
    }

    /// Writes some of `bytes`, waiting at most `within`. Returns 0 if the device took none.
    ///
    /// Writing on until none are left always ends in a short packet. That satisfies the devices
    /// that would wait for a zero-length packet, without sending one to those that dislike it.
    pub fn write(&self, bytes: &[u8], within: Duration) -> Result<usize, TransportError> {
        let length = match bytes.len() {
            0 => return Ok(0),
            length if length > TRANSFER => TRANSFER,
            length if length % self.setting.packet == 0 => length - 1,
            length => length,
        };
        let written = self.handle.write_bulk(self.setting.output, &bytes[..length], finite(within));
        self.transferred(written)
    }

    /// Appends what the device has to say within that time, and returns how much that was.
    pub fn read(&self, into: &mut Vec<u8>, within: Duration) -> Result<usize, TransportError> {
        let Some(input) = self.setting.input else { return Ok(0) };
        let (mut buffer, start) = ([0; TRANSFER], Instant::now());
        loop {
            let left = finite(within.saturating_sub(start.elapsed()));
            let length = self.transferred(self.handle.read_bulk(input, &mut buffer, left))?;
            if length > 0 || start.elapsed() >= within {
                into.extend(&buffer[..length]);
                return Ok(length);
            }
            // A zero-length packet is not the end, and an idle device may send nothing else.
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Resets the whole device, the only way to make it forget a half-finished exchange.
    pub(super) fn reset(self) {
        // A device that comes back under a new address, or not at all, is looked for afresh.
        let _ = self.handle.reset();
    }

    fn transferred(&self, result: rusb::Result<usize>) -> Result<usize, TransportError> {
        match result {
            Err(rusb::Error::Timeout | rusb::Error::Interrupted) => Ok(0),
            other => other.map_err(|error| self.failed(error)),
        }
    }

    fn failed(&self, error: rusb::Error) -> TransportError {
        // A transfer under way when the cable is pulled fails before the kernel knows why.
        if error == rusb::Error::Io {
            std::thread::sleep(Duration::from_millis(300));
            if !(self.is_plugged_in)(&self.name) {
                return Fault::Unplugged.on(&self.name);
            }
        }
        Fault::from_usb(error).on(&self.name)
    }
}

/// To libusb, less than a millisecond means for ever.
fn finite(time: Duration) -> Duration {
    time.max(Duration::from_millis(1))
}
