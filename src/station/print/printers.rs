//! Finding printers, and asking whether they are ready.

use std::fmt;
use std::time::Duration;

use faxwright_drivers::printer::{self, Name, PrinterError, Trouble, Watch};

use super::plan::Plan;
use super::{Language, PrintError, PrintOptions, PrinterName};
use crate::Resolution;
use crate::station::{Paper, Stop};

/// A printer that is at hand.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundPrinter {
    /// The name to print to.
    pub name: PrinterName,
    /// Its make and model.
    pub description: String,
}

/// The printers on USB, and then the queues of CUPS. The network is not searched.
pub fn printers() -> Vec<FoundPrinter> {
    let found = |(name, description)| FoundPrinter { name: PrinterName(name), description };
    printer::list().into_iter().map(found).collect()
}

/// What a search of the network for printers brought.
#[derive(Debug)]
#[non_exhaustive]
pub struct NetworkPrinters {
    /// In order of the names that they announce.
    pub printers: Vec<FoundPrinter>,
    /// Each announcement that cannot be used, or why there could be no search, as a whole line.
    pub warnings: Vec<String>,
}

/// Listens for two seconds for the IPP printers that announce themselves by DNS-SD.
pub fn network_printers(stop: &Stop) -> NetworkPrinters {
    let (mut printers, mut warnings) = (Vec::new(), Vec::new());
    for found in printer::announced(stop) {
        match found {
            Ok((name, description)) => {
                printers.push(FoundPrinter { name: PrinterName(name), description });
            }
            Err(error) => warnings.push(error.to_string()),
        }
    }
    NetworkPrinters { printers, warnings }
}

/// The one printer on USB or, if there is none, the one queue of CUPS.
pub fn only_printer() -> Result<PrinterName, PrintError> {
    let all: Vec<_> = printers().into_iter().map(|found| found.name).collect();
    // CUPS usually has a queue for the very printer that is plugged in.
    let on_usb: Vec<_> = all.iter().filter(|name| matches!(name.0, Name::Usb(_))).collect();
    match (on_usb.as_slice(), all.as_slice()) {
        (&[only], _) | (_, [only]) => Ok(only.clone()),
        (_, []) => Err(PrintError::NoPrinter),
        _ => Err(PrintError::SeveralPrinters(all)),
    }
}

/// How a job would go on a printer. As text it is one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PrinterReport {
    /// Its make and model.
    pub model: String,
    /// What the job would be written in.
    pub language: Language,
    /// The job's dots per inch.
    pub resolution: Resolution,
    /// The paper that it would take.
    pub paper: Paper,
}

impl fmt::Display for PrinterReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { model, language, resolution, paper } = self;
        write!(f, "{model}: {language} at {} dpi on {paper} paper", resolution.x())
    }
}

/// Asks whether a printer is ready, without printing.
pub fn probe(name: &PrinterName, stop: &Stop) -> Result<PrinterReport, PrintError> {
    probe_with(name, &PrintOptions::default(), stop)
}

/// As [`probe`], for a job with these options.
pub fn probe_with(
    name: &PrinterName,
    options: &PrintOptions,
    stop: &Stop,
) -> Result<PrinterReport, PrintError> {
    let mut opening = options.for_driver()?;
    opening.only_looks = true;
    let mut unheard = |_: &str| ();
    let mut watch = Watch::new(Duration::from_secs(10), stop, &mut unheard);
    let mut printer =
        printer::open_with(&name.0, &opening, &mut watch).map_err(PrintError::from_driver)?;
    if let Some(obstacle) = printer.obstacle(&mut watch).map_err(PrintError::from_driver)? {
        let trouble = Trouble::NotReady(obstacle);
        return Err(PrintError::from_driver(PrinterError { printer: name.0.clone(), trouble }));
    }
    let description = printer.description();
    let plan = Plan::new(&name.to_string(), description, options)?;
    Ok(PrinterReport {
        model: description.model.clone(),
        language: plan.format.language,
        resolution: plan.resolution(),
        paper: plan.paper,
    })
}
