//! Printers: IPP over USB or a network, the USB printer class, and CUPS.
//!
//! A driver says what its printer reads and delivers a finished document. Making the document is
//! the caller's job.

#![allow(clippy::result_large_err, reason = "one error ends a job of many seconds")]

mod class;
mod command_set;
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
use crate::transport::{self, Client, Fault, Kind, Purpose, TransportError, UsbDevice, UsbName};
use class::ClassPrinter;
use ipp::IppPrinter;

/// A printer that has been reached, and reads a language that we write.
pub trait Printer {
    /// What it reads and what paper it takes.
    fn description(&self) -> &Description;

    /// What would keep it from printing now, such as "out of paper".
    fn obstacle(&mut self, watch: &mut Watch) -> Result<Option<String>, PrinterError>;

    /// Asks whether it would take such a job, and takes out of its description what it would not.
    fn rehearse(&mut self, _media: &str, _: Sides, _: &mut Watch) -> Result<(), PrinterError> {
        Ok(())
    }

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

    /// Gives the obstacle a second to pass.
    fn wait_for(&mut self, obstacle: &str) -> Result<(), Trouble> {
        self.tell(obstacle);
        self.pause(Duration::from_secs(1))
    }

    fn pause(&self, time: Duration) -> Result<(), Trouble> {
        if self.stop.wait(time) { Err(Fault::Stopped.into()) } else { Ok(()) }
    }
}

/// How to open a printer.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The language to use, in place of the best that it reads.
    pub language: Option<Language>,
    /// Whose job it is, in place of the user who is logged in.
    pub user: Option<String>,
    /// That user's password, for a printer that asks for it.
    pub password: Option<String>,
    /// Whether it is only to be asked about itself, and so must not be reset.
    pub only_looks: bool,
}

/// Reaches the printer and asks what it reads.
pub fn open(name: &Name, watch: &mut Watch) -> Result<Box<dyn Printer>, PrinterError> {
    open_with(name, &Options::default(), watch)
}

/// As [`open`], with options.
pub fn open_with(
    name: &Name,
    options: &Options,
    watch: &mut Watch,
) -> Result<Box<dyn Printer>, PrinterError> {
    let boxed = |printer: IppPrinter| Box::new(printer) as Box<dyn Printer>;
    match name {
        Name::Usb(usb) => open_usb(name, usb, options, watch),
        Name::Ipp(url) => (Client::network(url, Kind::Printer, watch.stop).map_err(Trouble::from))
            .and_then(|service| IppPrinter::open(name, service, options, watch).map(boxed)),
        Name::Cups(queue) => cups::open(name, queue, options, watch).map(boxed),
    }
    .map_err(|trouble| trouble.on(name))
}

fn open_usb(
    name: &Name,
    usb: &UsbName,
    options: &Options,
    watch: &mut Watch,
) -> Result<Box<dyn Printer>, Trouble> {
    let device = UsbDevice::find(usb)?;
    let mut unfit = None;
    if device.speaks_http() {
        let purpose = if options.only_looks { Purpose::Look } else { Purpose::Job };
        let service = (Client::usb(&device, purpose)?, String::new());
        match IppPrinter::open(name, service, options, watch) {
            // Some devices use HTTP for their scanner alone.
            Err(
                trouble @ (Trouble::NoSuchPrinter
                | Trouble::NoLanguage(_)
                | Trouble::OtherLanguage(..)),
            ) => unfit = Some(trouble),
            opened => return Ok(Box::new(opened?)),
        }
    }
    match ClassPrinter::open(name, &device, options.language) {
        Ok(printer) => Ok(Box::new(printer)),
        Err(trouble) => Err(unfit.unwrap_or(trouble)),
    }
}

/// The IPP printers that announce themselves on the network within two seconds, each with its make
/// and model, or else with what is wrong.
pub fn announced(stop: &Stop) -> Vec<Result<(Name, String), TransportError>> {
    let found = transport::announced(Kind::Printer, stop).into_iter();
    found.map(|found| found.map(|(url, model)| (Name::Ipp(url), model))).collect()
}

/// The USB printers and then the queues of CUPS, each with a description.
pub fn list() -> Vec<(Name, String)> {
    let named = |device: UsbDevice| (Name::Usb(device.name().clone()), device.description().into());
    UsbDevice::list().into_iter().map(named).chain(cups::queues()).collect()
}
