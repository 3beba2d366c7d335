//! What a modem can be reached through: a serial port, or the built-in software pair.

mod attached;
mod error;
mod lock;
mod serial;
mod software;
mod watch;

pub use attached::{AttachedModem, modems};
pub use error::OpenError;
pub use serial::{SerialPort, SerialSettings};
pub use software::{SoftwareLine, SoftwarePort, software_pair};
