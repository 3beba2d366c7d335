//! Asking a modem whether it is ready.

use super::{FaxError, ModemOptions, ModemReport};
use crate::station::Stop;

/// Checks that a Class 1 modem answers on the port. It stays on the hook.
pub fn probe(modem: &ModemOptions, stop: &Stop) -> Result<ModemReport, FaxError> {
    Ok(ModemReport::of(&modem.open(stop)?))
}
