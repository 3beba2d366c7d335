//! What a user can ask of a printer.

use std::time::Duration;

use faxwright_drivers::printer;

use super::{Language, Password, PrintError, Sides};
use crate::station::Paper;

/// How to print.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrintOptions {
    /// `None` takes what the printer holds or, if it does not say, what is usual in the locale.
    pub paper: Option<Paper>,
    /// Collated copies: one by default.
    pub copies: u16,
    /// One side of the paper, or both.
    pub sides: Sides,
    /// How long to wait for a printer that makes no progress: five minutes by default.
    pub patience: Duration,
    /// What to send to a printer. `None` takes the best that it reads.
    pub language: Option<Language>,
    /// Whose job it is, to a printer. `None` takes the user who is logged in.
    pub user: Option<String>,
    /// That user's password, which is sent only to a printer that asks for it.
    pub password: Option<Password>,
}

impl PrintOptions {
    pub(super) fn for_driver(&self) -> Result<printer::Options, PrintError> {
        let mut options = printer::Options::default();
        (options.language, options.user) = (self.language, self.user.clone());
        options.password = self.password.as_ref().map(Password::read).transpose()?;
        Ok(options)
    }
}

impl Default for PrintOptions {
    fn default() -> Self {
        Self {
            paper: None,
            copies: 1,
            sides: Sides::One,
            patience: Duration::from_secs(300),
            language: None,
            user: None,
            password: None,
        }
    }
}
