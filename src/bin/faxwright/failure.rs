//! How a command fails: a message, perhaps a hint, a code for scripts, and an exit code.

use std::fmt::Display;

#[derive(Clone, Copy, Debug)]
pub enum Exit {
    Failed = 1,
    Usage = 2,
    TryAgain = 75,
}

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub hint: Option<String>,
    /// The `error_code` of JSON, which stays the same from version to version.
    pub code: &'static str,
    pub exit: Exit,
}

impl Failure {
    /// Exit 1. The message names the file or device, and the cause.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), hint: None, code: "failed", exit: Exit::Failed }
    }

    /// Exit 2.
    pub fn usage(message: impl Display) -> Self {
        Self { exit: Exit::Usage, code: "usage", ..Self::new(message) }
    }

    /// Exit 75.
    pub fn try_again(message: impl Display) -> Self {
        Self { exit: Exit::TryAgain, ..Self::new(message) }
    }

    /// Adds what the user can do about it.
    pub fn with_hint(self, hint: Option<impl Display>) -> Self {
        Self { hint: hint.map(|hint| hint.to_string()), ..self }
    }

    pub fn with_code(self, code: &'static str) -> Self {
        Self { code, ..self }
    }
}
