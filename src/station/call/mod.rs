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

mod answering;
mod attempt;
mod durable;
mod error;
mod facts;
mod fax;
mod hook;
mod inbox;
mod loopback;
mod post_processor;
mod probe;
mod receive_event;
mod receive_options;
mod received;
mod receiving;
mod sending;
#[doc(hidden)]
pub mod switchboard;

pub use faxwright_drivers::modem::FlowControl;
pub use faxwright_drivers::modem::class1::{
    DialString, DialStringError, InitCommand, InitCommandError, ModemType, UnknownModemType,
};
pub use faxwright_drivers::modem::link::{AttachedModem, modems};

pub use crate::line::class1::{ModemOptions, ModemReport};
#[doc(hidden)]
pub use crate::line::sip::SipOptions;
pub use crate::t30::{CallError, CallEvent, CallOptions, CallReport, Ident, IdentError};
pub use error::FaxError;
pub use facts::{Fact, Facts};
pub use fax::Fax;
pub use loopback::{LoopbackOptions, loopback};
pub use probe::probe;
pub use receive_event::ReceiveEvent;
pub use receive_options::{Calls, ReceiveOptions};
pub use received::{FaxStatus, ReceivedFax};
pub use receiving::receive;
#[doc(hidden)]
pub use receiving::receive_and_send;
pub use sending::{SendEvent, SendOptions, Transmission, send};
