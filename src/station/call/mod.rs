//! Sending and receiving faxes.
//!
//! Gather pages in a [`Fax`] and [`send`] it, or rehearse the call with [`loopback`]. [`receive`]
//! answers calls and stores what they bring.
//!
//! ```no_run
//! use faxwright::station::Stop;
//! use faxwright::station::call::{Fax, ModemOptions, SendOptions, send};
//! use faxwright::{Page, Resolution};
//!
//! let mut fax = Fax::new();
//! fax.add(Page::blank(1728, 2200, Resolution::FINE)?)?;
//! let options = SendOptions::new(vec![ModemOptions::new("/dev/ttyACM0")]);
//! send(&mut fax, &"555 0100".parse()?, &options, &Stop::default(), &mut |_| {}).result?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aftercare;
mod answering;
mod error;
mod fax;
mod hook;
mod inbox;
mod line;
mod loopback;
mod modem;
mod received;
mod receiving;
mod sending;
mod trace;

pub use faxwright_drivers::modem::FlowControl;
pub use faxwright_drivers::modem::class1::{
    DialString, DialStringError, InitCommand, InitCommandError,
};
pub use faxwright_drivers::modem::link::{AttachedModem, modems};

pub use crate::t30::{CallError, CallEvent, CallOptions, CallReport, Ident, IdentError};
pub use error::FaxError;
pub use fax::Fax;
pub use loopback::{LoopbackOptions, loopback};
pub use modem::{ModemOptions, ModemReport, probe};
pub use received::{FaxStatus, ReceivedFax};
pub use receiving::{Calls, ReceiveEvent, ReceiveOptions, receive};
pub use sending::{SendEvent, SendOptions, Transmission, send};
