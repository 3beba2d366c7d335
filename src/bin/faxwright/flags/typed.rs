//! Telling a flag that was typed from one that is a setting.

use std::ffi::OsStr;

use clap::builder::TypedValueParser;
use clap::parser::ValueSource;
use clap::{Arg, Command};

/// A flag's value, and whether it stood on the command line.
#[derive(Clone)]
pub struct Given<T> {
    pub value: T,
    pub was_typed: bool,
}

/// Makes a [`Given`] of what another parser gives.
#[derive(Clone)]
pub struct GivenParser<P>(pub P);

impl<P: TypedValueParser> TypedValueParser for GivenParser<P> {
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
}
