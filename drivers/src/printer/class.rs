//! The USB printer class (7/1/1 and 7/1/2): a pipe for a page language, and one byte of status.

use std::io::{BufRead, BufReader, Read, Seek};
use std::time::{Duration, Instant};

use super::command_set::CommandSet;
use super::{Description, Job, Language, Name, Printer, PrinterError, Receipt, Trouble, Watch};
use crate::transport::{Fault, Interface, UsbDevice};

const SLICE: Duration = Duration::from_millis(500);
/// PJL's Universal Exit Language, which ends whatever job came before.
const EXIT: &str = "\x1b%-12345X";
const OUT_OF_PAPER: &str = "out of paper";

pub(super) struct ClassPrinter {
    name: Name,
    interface: Interface,
    description: Description,
    speaks_pjl: bool,
}

impl ClassPrinter {
    pub(super) fn open(
        name: &Name,
        device: &UsbDevice,
        chosen: Option<Language>,
    ) -> Result<Self, Trouble> {
        let interface = device.claim_printer()?;
        let id = interface.device_id()?;
        let languages: Vec<_> = id.languages().collect();
        let format = CommandSet::new(&id, device.description()).format(chosen);
        let format = format.ok_or_else(|| Trouble::no_language(chosen, &languages))?;
        Ok(Self {
            name: name.clone(),
            interface,
            description: Description::assumed(device.description(), format),
            speaks_pjl: languages.iter().any(|language| language.eq_ignore_ascii_case("PJL")),
        })
    }

    fn status(&self) -> Result<Option<&'static str>, Trouble> {
        Ok(self.interface.port_status()?.and_then(explain))
    }

    /// What goes before and after the document, so that it is a job of its own.
    fn envelope(&self) -> (String, &'static str) {
        let enter = |language| (format!("{EXIT}@PJL\r\n@PJL ENTER LANGUAGE={language}\r\n"), EXIT);
        match (self.description.format.language, self.speaks_pjl) {
            (Language::PostScript, true) => enter("POSTSCRIPT"),
            (Language::PostScript, false) => (String::new(), "\x04"),
            (_, true) => enter("PCL"),
            (_, false) => (String::new(), ""),
        }
    }

    /// Of the three bits only "out of paper" holds a job back. The class lets a printer leave out
    /// the status, and one that sends zeros would seem offline for ever.
    fn await_paper(&self, watch: &mut Watch) -> Result<bool, Trouble> {
        let start = Instant::now();
        while self.status()? == Some(OUT_OF_PAPER) {
            if start.elapsed() >= watch.patience {
                return Ok(false);
            }
            watch.tell(OUT_OF_PAPER);
            watch.pause(SLICE)?;
        }
        Ok(true)
    }

    fn send(&self, mut data: impl BufRead, watch: &mut Watch) -> Result<(), Trouble> {
        let mut last_progress = Instant::now();
        loop {
            let bytes = data.fill_buf()?;
            if bytes.is_empty() {
                return Ok(());
            }
            if watch.stop.is_requested() {
                return Err(Fault::Stopped.into());
            }
            let taken = self.interface.write(bytes, SLICE)?;
            data.consume(taken);
            if taken > 0 {
                last_progress = Instant::now();
                continue;
            }
            // A PostScript printer stops reading while its own messages lie unread. Others
            // refuse to be read from, and an unplugged one fails the next question too.
            let _ = self.interface.read(&mut Vec::new(), Duration::from_millis(20));
            let obstacle = self.status()?;
            obstacle.inspect(|obstacle| watch.tell(obstacle));
            if last_progress.elapsed() >= watch.patience {
                let silent = format!("it took nothing for {} s", watch.patience.as_secs());
                return Err(Trouble::CutShort(obstacle.map_or(silent, String::from)));
            }
        }
    }

    fn deliver(&self, job: &Job, watch: &mut Watch) -> Result<Receipt, Trouble> {
        if !self.await_paper(watch)? {
            return Err(Trouble::NotReady(OUT_OF_PAPER.into()));
        }
        let ((before, after), mut document) = (self.envelope(), job.document);
        document.rewind()?;
        let whole = before.as_bytes().chain(document).chain(after.as_bytes());
        if let Err(trouble) = self.send(BufReader::with_capacity(1 << 16, whole), watch) {
            // Otherwise the printer would read the next job as the rest of this one.
            self.interface.soft_reset();
            return Err(trouble);
        }
        // Giving the interface back resets it, which can drop what the printer has not yet read.
        watch.stop.wait(Duration::from_secs(1));
        if !self.await_paper(watch)? {
            return Err(Trouble::Unfinished(OUT_OF_PAPER.into()));
        }
        Ok(Receipt { job: None, confirmed: false })
    }
}

impl Printer for ClassPrinter {
    fn description(&self) -> &Description {
        &self.description
    }

    fn obstacle(&mut self, _: &mut Watch) -> Result<Option<String>, PrinterError> {
        Ok(self.status().map_err(|trouble| trouble.on(&self.name))?.map(String::from))
    }

    fn print(&mut self, job: &Job, watch: &mut Watch) -> Result<Receipt, PrinterError> {
        self.deliver(job, watch).map_err(|trouble| trouble.on(&self.name))
    }
}

/// Reads the answer to GET_PORT_STATUS.
fn explain(status: u8) -> Option<&'static str> {
    const PAPER_EMPTY: u8 = 0x20;
    const SELECTED: u8 = 0x10;
    const NO_ERROR: u8 = 0x08;
    if status & PAPER_EMPTY != 0 {
        Some(OUT_OF_PAPER)
    } else if status & SELECTED == 0 {
        Some("offline")
    } else if status & NO_ERROR == 0 {
        Some("a fault, such as a jam or an open cover")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_port_status() {
        assert_eq!([0x18, 0x30, 0x08].map(explain), [None, Some("out of paper"), Some("offline")]);
        assert!(explain(0x10).unwrap().contains("jam"));
    }
}
