//! A print job, from its pages to its report.

use std::io;
use std::path::{Path, PathBuf};

use faxwright_drivers::printer::{self, Description, Format, Watch};

use super::document::Document;
use super::plan::{self, Plan};
use super::{Language, PrintError, PrintOptions, PrinterName};
use crate::station::documents::{OutputFile, WriteError};
use crate::station::spool::Spool;
use crate::station::{Paper, Stop};
use crate::{Page, Resolution};

/// How a job was printed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrintReport {
    /// Pages in one copy.
    pub pages: usize,
    /// Pieces of paper for all copies.
    pub sheets: u32,
    /// Their size.
    pub paper: Paper,
    /// What the job was written in.
    pub language: Language,
    /// Its dots per inch.
    pub resolution: Resolution,
    /// Its number in the printer's queue, if there is one.
    pub job: Option<u32>,
    /// Whether the printer said that it had finished. Some say no more than that they have the job.
    pub confirmed: bool,
    /// What could not be done as asked, each a whole line.
    pub warnings: Vec<String>,
}

/// A step in printing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PrintEvent {
    /// The printer is held up.
    #[non_exhaustive]
    Waiting {
        /// By what, such as "out of paper".
        cause: String,
    },
}

/// Pages to print together. They wait in a temporary file, and nothing reaches a printer until the
/// whole job has been converted.
#[derive(Debug)]
pub struct Job {
    title: String,
    spool: Spool,
}

impl Job {
    /// An empty job, which the printer's queue will show under this title.
    pub fn new(title: &str) -> Result<Self, PrintError> {
        Ok(Self { title: title.into(), spool: Spool::new() })
    }

    /// Adds a page. Its resolution gives its size on paper.
    pub fn add(&mut self, page: &Page) -> Result<(), PrintError> {
        self.spool.push(page).map_err(PrintError::Spool)
    }

    /// Prints the job and waits for its end. A stop cancels the job.
    pub fn print(
        &self,
        printer: &PrinterName,
        options: &PrintOptions,
        stop: &Stop,
        on_event: &mut dyn FnMut(PrintEvent),
    ) -> Result<PrintReport, PrintError> {
        self.check(options)?;
        let waiting = &mut |cause: &str| on_event(PrintEvent::Waiting { cause: cause.into() });
        let mut watch = Watch::new(options.patience, stop, waiting);
        let mut driver = printer::open_with(&printer.0, &options.for_driver()?, &mut watch)
            .map_err(PrintError::from_driver)?;
        let Plan { paper, sides, .. } =
            Plan::new(&printer.to_string(), driver.description(), options)?;
        // The printer may turn out to take less than it lists, so the plan is made again.
        (driver.rehearse(plan::media(paper).name, sides, &mut watch))
            .map_err(PrintError::from_driver)?;
        let plan = Plan::new(&printer.to_string(), driver.description(), options)?;
        let document = Document::new(&self.spool, &plan, options.copies)?;
        let file = tempfile::tempfile().map_err(PrintError::Spool)?;
        unless_stopped(document.write(&file, stop), stop)?.map_err(PrintError::Spool)?;
        let job = printer::Job {
            title: &self.title,
            media: plan::media(plan.paper).name,
            sides: plan.sides,
            impressions: document.sides(),
            document: &file,
        };
        let receipt = driver.print(&job, &mut watch).map_err(PrintError::from_driver)?;
        Ok(PrintReport {
            job: receipt.job.and_then(|id| id.try_into().ok()),
            confirmed: receipt.confirmed,
            ..self.report(&plan, &document)
        })
    }

    /// Writes the job as most printers of this language would take it. The file appears whole or
    /// not at all, and never in place of one of `inputs`; `-` is standard output.
    pub fn save(
        &self,
        path: &Path,
        inputs: &[PathBuf],
        language: Language,
        options: &PrintOptions,
        stop: &Stop,
    ) -> Result<PrintReport, PrintError> {
        self.check(options)?;
        let printer = Description::assumed("", Format::usual(language));
        let plan = Plan::new(&path.to_string_lossy(), &printer, options)?;
        let document = Document::new(&self.spool, &plan, options.copies)?;
        let mut file = OutputFile::create(path, inputs)?;
        unless_stopped(document.write(&mut file, stop), stop)?
            .map_err(|error| WriteError::io(path, error))?;
        file.commit()?;
        Ok(self.report(&plan, &document))
    }

    fn check(&self, options: &PrintOptions) -> Result<(), PrintError> {
        if self.spool.count() == 0 || options.copies == 0 { Err(PrintError::Empty) } else { Ok(()) }
    }

    fn report(&self, plan: &Plan, document: &Document) -> PrintReport {
        PrintReport {
            pages: self.spool.count(),
            sheets: document.sheets(),
            paper: plan.paper,
            language: plan.format.language,
            resolution: plan.resolution(),
            job: None,
            confirmed: false,
            warnings: plan.warnings.clone(),
        }
    }
}

fn unless_stopped(written: io::Result<()>, stop: &Stop) -> Result<io::Result<()>, PrintError> {
    if stop.is_requested() { Err(PrintError::Stopped) } else { Ok(written) }
}
