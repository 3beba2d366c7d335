//! A flag's value together with where it came from, for settings that yield to what is typed.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, Command};

#[derive(Clone)]
pub struct Given<T> {
    pub value: T,
    /// On the command line, and not in a variable or the settings file.
    pub was_typed: bool,
}

/// Makes a [`Given`] of what the parser inside makes.
#[derive(Clone)]
pub struct WithSource<P>(pub P);

impl<P: TypedValueParser> TypedValueParser for WithSource<P> {
    type Value = Given<P::Value>;

    fn parse_ref(
        &self,
        cmd: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
    ) -> clap::error::Result<Self::Value> {
        self.parse_ref_(cmd, arg, text, ValueSource::DefaultValue)
    }

    fn parse_ref_(
        &self,
        cmd: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
        source: ValueSource,
    ) -> clap::error::Result<Self::Value> {
        let was_typed = source == ValueSource::CommandLine;
        Ok(Given { value: self.0.parse_ref(cmd, arg, text)?, was_typed })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.0.possible_values()
    }
}
