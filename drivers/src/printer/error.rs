//! Why a job was not printed.

use std::io;

use super::{Language, Name};
use crate::transport::{Fault, TransportError};

/// A printer, and what is wrong with it.
#[derive(Debug, thiserror::Error)]
#[error("{printer}: {trouble}")]
pub struct PrinterError {
    /// The printer.
    pub printer: Name,
    /// What is wrong.
    pub trouble: Trouble,
}

/// What is wrong, whichever the printer. Texts are in the printer's own words where it has any.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Trouble {
    /// Bytes could not be exchanged.
    #[error("{}", .0.fault)]
    Transport(#[from] TransportError),
    /// No CUPS server runs here.
    #[error("CUPS is not running on this computer")]
    NoCups,
    /// The server answers, but has no printer of this name.
    #[error("there is no such printer")]
    NoSuchPrinter,
    /// It wants a password or encryption.
    #[error("the printer wants a password or an encrypted connection, or refuses this user")]
    Guarded,
    /// It answered with this HTTP status.
    #[error("the printer answered with HTTP status {0}")]
    Http(u16),
    /// Its answer cannot be read.
    #[error("the reply is not valid IPP: {0}")]
    Malformed(&'static str),
    /// It reads only these languages.
    #[error("the printer reads no language that Faxwright writes (it offers {0})")]
    NoLanguage(String),
    /// It does not read the language that was chosen, but only these.
    #[error("the printer does not read {0} (it offers {1})")]
    OtherLanguage(Language, String),
    /// It could not take a job, and has none of this one.
    #[error("the printer is not ready: {0}")]
    NotReady(String),
    /// It said no.
    #[error("the printer refused: {0}")]
    Refused(String),
    /// It stopped taking the job part of the way through.
    #[error("the printer stopped taking the job: {0}")]
    CutShort(String),
    /// It has the whole job, and is not getting on with it.
    #[error("the printer has the job but has not finished it: {0}")]
    Unfinished(String),
    /// It was sent the whole job, and will not say whether it took it.
    #[error("the printer may or may not have the job: {0}")]
    InDoubt(String),
    /// It gave the job up, or someone cancelled it there.
    #[error("the job was not printed: {0}")]
    Abandoned(String),
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        fault.on("").into()
    }
}

/// The only file that a driver reads is the document.
impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        Fault::Source(error).into()
    }
}

impl Trouble {
    pub(super) fn no_language(chosen: Option<Language>, offered: &[&str]) -> Self {
        let offered = match offered {
            [] => "none".into(),
            _ => offered[..offered.len().min(12)].join(", "),
        };
        match chosen {
            Some(language) => Self::OtherLanguage(language, offered),
            None => Self::NoLanguage(offered),
        }
    }

    pub(super) fn on(self, printer: &Name) -> PrinterError {
        PrinterError { printer: printer.clone(), trouble: self }
    }

    /// Whether a [`Stop`](crate::Stop) was requested.
    pub fn is_stop(&self) -> bool {
        matches!(self, Self::Transport(TransportError { fault: Fault::Stopped, .. }))
    }

    /// Whether this may pass, with no part of the job printed or queued.
    pub fn is_passing(&self) -> bool {
        matches!(
            self,
            Self::NotReady(_) | Self::Transport(TransportError { fault: Fault::InUse, .. })
        )
    }
}

impl PrinterError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let is_queue = matches!(self.printer, Name::Cups(_));
        let advice = match &self.trouble {
            Trouble::Transport(error) => return error.hint(),
            Trouble::NoCups => "start CUPS, or name the printer by usb: or ipp://",
            Trouble::NoSuchPrinter if matches!(self.printer, Name::Ipp(_)) => {
                "check the path, which for most printers is /ipp/print"
            }
            Trouble::NoSuchPrinter => "`faxwright devices` lists the printers and queues",
            Trouble::Guarded => {
                "give --printer-user, and its password in FAXWRIGHT_PRINTER_PASSWORD or with \
                 --printer-password-file"
            }
            Trouble::OtherLanguage(..) => "choose another --language, or none",
            Trouble::Abandoned(why) if why.contains("document ") => "try another --language",
            Trouble::NoLanguage(_) if !is_queue => {
                "set the printer up in CUPS, then print to cups:QUEUE"
            }
            Trouble::NotReady(_) => "see to the printer, then try again",
            Trouble::InDoubt(_) => "see whether it prints before you print again",
            Trouble::CutShort(_) => "see to the printer, cancel the job on it, then print again",
            Trouble::Unfinished(_) => "see to the printer: the job is kept, and should then go on",
            _ => return None,
        };
        Some(advice.into())
    }
}
