//! The ways in which a modem fails.

use std::io;

/// Why the modem could not do as it was asked. The caller adds the name of the port.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModemError {
    /// Nothing on the port answers `AT`.
    #[error("no modem answers on this port")]
    NoModem,
    /// The modem is for data or voice only, or has only Class 2.
    #[error("the modem has no fax Class 1 (its classes: {classes})")]
    NoClass1 {
        /// The classes that it lists.
        classes: String,
    },
    /// The modem said `ERROR` to a command that it must take.
    #[error("the modem refused the command {command}")]
    Refused {
        /// The command.
        command: String,
    },
    /// A modem that once answered does so no longer.
    #[error("the modem has stopped answering")]
    Deaf,
    /// The port cannot be read or written.
    #[error("the port failed: {0}")]
    Port(#[from] io::Error),
    /// A stop was requested.
    #[error("stopped on request")]
    Stopped,
    /// The number is busy.
    #[error("the number is busy")]
    Busy,
    /// The modem holds back a number that it has dialled in vain too often.
    #[error("the modem will not dial this number again so soon")]
    Barred,
    /// There is no dial tone.
    #[error("there is no dial tone")]
    NoDialTone,
    /// A telephone on the same line is off the hook, or a call came in as we dialled.
    #[error("the line is in use")]
    LineInUse,
    /// Nobody answered, or what answered was no fax machine.
    #[error("no fax machine answered")]
    NoAnswer,
    /// The call is over.
    #[error("the call dropped")]
    HungUp,
    /// The modem gave up a transmission for want of data.
    #[error("the modem ran out of data while sending")]
    Underrun,
}

impl ModemError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::NoModem => "check that this is the modem's port, and that it is switched on",
            Self::NoClass1 { .. } => "use a fax modem that lists 1 or 1.0 in reply to AT+FCLASS=?",
            Self::Refused { .. } => "look the command up in the modem's manual",
            Self::Deaf => "unplug the modem, or switch it off and on",
            _ => return None,
        };
        Some(hint.into())
    }
}
