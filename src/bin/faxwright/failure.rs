//! How a command fails: a message, perhaps a hint, and an exit code.

use std::fmt::Display;
use std::process::ExitCode;

use crate::terminal;

#[derive(Clone, Copy, Debug)]
enum Exit {
    Failed = 1,
    Usage = 2,
    TryAgain = 75,
}

#[derive(Debug)]
pub struct Failure {
    message: String,
    hint: Option<String>,
    exit: Exit,
}

impl Failure {
    /// Exit 1. The message names the file or device, and the cause.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), hint: None, exit: Exit::Failed }
    }

    /// Exit 2.
    pub fn usage(message: impl Display) -> Self {
        Self { exit: Exit::Usage, ..Self::new(message) }
    }

    /// Exit 75.
    pub fn try_again(message: impl Display) -> Self {
        Self { exit: Exit::TryAgain, ..Self::new(message) }
    }

    /// Adds what the user can do about it.
    pub fn with_hint(self, hint: Option<impl Display>) -> Self {
        Self { hint: hint.map(|hint| hint.to_string()), ..self }
    }

    /// Writes the message and its hint to standard error.
    pub fn report(self) -> ExitCode {
        terminal::note(format_args!("error: {}", self.message));
        if let Some(hint) = &self.hint {
            terminal::note(format_args!("hint: {hint}"));
        }
        ExitCode::from(self.exit as u8)
    }
}
