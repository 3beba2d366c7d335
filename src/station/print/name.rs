//! Naming printers.

use std::fmt;
use std::str::FromStr;

use faxwright_drivers::printer::Name;

/// `usb:VID:PID[:SERIAL]`, `ipp://HOST[:PORT]/PATH`, `ipps://HOST[:PORT]/PATH`, `cups:QUEUE`, or the
/// name that the printer announces on the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrinterName(pub(super) Name);

/// A text that is no [`PrinterName`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a printer is named usb:VID:PID[:SERIAL], ipp[s]://HOST[:PORT]/PATH, cups:QUEUE, \
     or as it announces itself"
)]
#[non_exhaustive]
pub struct PrinterNameError;

impl FromStr for PrinterName {
    type Err = PrinterNameError;

    fn from_str(text: &str) -> Result<Self, PrinterNameError> {
        Name::parse(text).map(Self).ok_or(PrinterNameError)
    }
}

impl fmt::Display for PrinterName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}
