//! Printers: IPP over USB or TCP, the USB printer class, and CUPS.
//!
//! A driver says what its printer reads and delivers a finished document. Making the document is
//! the caller's job.

mod class;
mod cups;
mod description;
mod error;
mod ipp;
mod name;

use std::fs::File;
use std::time::Duration;

pub use description::{BackSide, Description, Format, Language, Margins, Pixels, Sides};
pub use error::{PrinterError, Trouble};
#[cfg(fuzzing)]
pub use ipp::fuzzing;
pub use name::Name;

use crate::Stop;
use crate::transport::{Client, Fault, UsbDevice, UsbName};
use class::ClassPrinter;
use ipp::IppPrinter;

/// A printer that has been reached, and reads a language that we write.
pub trait Printer {
    /// What it reads and what paper it takes.
    fn description(&self) -> &Description;

    /// What would keep it from printing now, such as "out of paper".
    fn obstacle(&mut self, watch: &mut Watch) -> Result<Option<String>, PrinterError>;

    /// Delivers the job, and follows it for as long as the printer tells of it.
    fn print(&mut self, job: &Job, watch: &mut Watch) -> Result<Receipt, PrinterError>;
}

/// A document in the printer's [`Format`], and how to print it.
#[derive(Debug)]
pub struct Job<'a> {
    /// The name that the printer's queue shows.
    pub title: &'a str,
    /// The paper's name in PWG 5101.1.
    pub media: &'a str,
    /// One side or two.
    pub sides: Sides,
    /// How many sides the document has, which bounds how long printing may take.
    pub impressions: u32,
    /// Read from its start, and again if the printer is busy.
    pub document: &'a File,
}

/// What became of a job that met no trouble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Receipt {
    /// Its number in the printer's queue.
    pub job: Option<i32>,
    /// Whether the printer said that it had finished, and not only that it had the job.
    pub confirmed: bool,
}

/// How to wait for a printer.
pub struct Watch<'a> {
    patience: Duration,
    stop: &'a Stop,
    listener: &'a mut dyn FnMut(&str),
    last_told: String,
}

impl<'a> Watch<'a> {
    /// Gives up on a printer that makes no progress for `patience`. `listener` hears what is being
    /// waited for, each time that changes.
    pub fn new(patience: Duration, stop: &'a Stop, listener: &'a mut dyn FnMut(&str)) -> Self {
        Self { patience, stop, listener, last_told: String::new() }
    }

    fn tell(&mut self, obstacle: &str) {
        if self.last_told != obstacle {
            (self.listener)(obstacle);
            obstacle.clone_into(&mut self.last_told);
        }
    }

    fn pause(&self, time: Duration) -> Result<(), Trouble> {
        if self.stop.wait(time) { Err(Fault::Stopped.into()) } else { Ok(()) }
    }
}

/// Reaches the printer and asks what it reads.
pub fn open(name: &Name, watch: &mut Watch) -> Result<Box<dyn Printer>, PrinterError> {
    let boxed = |printer: IppPrinter| Box::new(printer) as Box<dyn Printer>;
    match name {
        Name::Usb(usb) => open_usb(name, usb, watch),
        Name::Ipp(url) => IppPrinter::open(name, Client::tcp(url), &url.path, watch).map(boxed),
        Name::Cups(queue) => cups::open(name, queue, watch).map(boxed),
    }
    .map_err(|trouble| trouble.on(name))
}

fn open_usb(name: &Name, usb: &UsbName, watch: &mut Watch) -> Result<Box<dyn Printer>, Trouble> {
    let device = UsbDevice::find(usb)?;
    let mut unfit = None;
    if device.speaks_http() {
        match IppPrinter::open(name, Client::usb(&device)?, "", watch) {
            // Some devices use HTTP for their scanner alone.
            Err(trouble @ (Trouble::NoSuchPrinter | Trouble::NoLanguage(_))) => {
                unfit = Some(trouble)
            }
            opened => return Ok(Box::new(opened?)),
        }
    }
    match ClassPrinter::open(name, &device) {
        Ok(printer) => Ok(Box::new(printer)),
        Err(trouble) => Err(unfit.unwrap_or(trouble)),
    }
}

/// The USB printers and then the queues of CUPS, each with a description.
pub fn list() -> Vec<(Name, String)> {
    let named = |device: UsbDevice| (Name::Usb(device.name().clone()), device.description().into());
    UsbDevice::list().into_iter().map(named).chain(cups::queues()).collect()
}
