//! HTTP on a USB interface, which has no connection to close: what one exchange leaves behind
//! would spoil the next.

use std::time::{Duration, Instant};

use super::exchange::Ending;
use super::wire::Wire;
use super::{Fault, Interface, Purpose, Response, TransportError, UsbDevice, UsbName};
use crate::quirks::{Quirk, Quirks};

#[derive(Debug)]
pub(super) struct UsbLink {
    name: UsbName,
    purpose: Purpose,
    quirks: Quirks,
    /// Absent after a reset, until the next exchange claims it again.
    interface: Option<Interface>,
    may_hold_leftovers: bool,
    /// The interface for jobs, held by a look on another so that the two never overlap.
    _turn: Option<Interface>,
}

impl UsbLink {
    pub fn open(device: &UsbDevice, purpose: Purpose) -> Result<Self, TransportError> {
        let (name, quirks) = (device.name().clone(), device.quirks());
        let (mut interface, mut turn) = (Some(device.claim_http(purpose)?), None);
        match purpose {
            Purpose::Look if device.has_interface_for_looks() => {
                turn = Some(device.claim_http(Purpose::Job)?);
            }
            Purpose::Job if quirks.has(Quirk::ResetOnOpening) => {
                interface.take().into_iter().for_each(Interface::reset);
            }
            Purpose::Job if quirks.has(Quirk::SoftResetOnOpening) => {
                interface.iter().for_each(Interface::soft_reset);
            }
            _ => {}
        }
        // A program that was killed may have left a reply unread.
        Ok(Self { name, purpose, quirks, interface, may_hold_leftovers: true, _turn: turn })
    }

    /// Most devices are confused by any.
    pub fn connection_header(&self) -> Option<&'static str> {
        let headers = [(Quirk::KeepAlive, "keep-alive"), (Quirk::Close, "close")];
        headers.into_iter().find(|&(quirk, _)| self.quirks.has(quirk)).map(|(_, value)| value)
    }

    pub fn exchange(
        &mut self,
        run: impl FnOnce(&mut dyn Wire) -> Result<(Response, Ending), Fault>,
    ) -> Result<(Response, Ending), Fault> {
        let mut interface = self.take_interface().map_err(|error| error.fault)?;
        let result = run(&mut interface);
        self.may_hold_leftovers = !matches!(result, Ok((_, Ending::Clean)));
        match result {
            Err(_) | Ok((_, Ending::Unsent)) if self.purpose == Purpose::Job => interface.reset(),
            _ => self.interface = Some(interface),
        }
        result
    }

    fn take_interface(&mut self) -> Result<Interface, TransportError> {
        const QUIET: Duration = Duration::from_millis(50);
        const LONGEST: Duration = Duration::from_secs(10);
        let interface = match self.interface.take() {
            Some(interface) => interface,
            None => UsbDevice::find(&self.name)?.claim_http(self.purpose)?,
        };
        let start = Instant::now();
        while self.may_hold_leftovers
            && start.elapsed() < LONGEST
            && interface.read(&mut Vec::new(), QUIET)? > 0
        {}
        Ok(interface)
    }
}
