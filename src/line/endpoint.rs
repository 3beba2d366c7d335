//! What every kind of line can do.

use std::time::Duration;

use faxwright_drivers::Stop;
use faxwright_drivers::modem::class1::DialString;

use super::LineError;
use crate::t30::{CallError, Line};

/// What the network says of a call that is coming in, in printable ASCII. A caller can choose it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Caller {
    pub number: Option<String>,
    pub name: Option<String>,
    /// Which of our numbers it dialled.
    pub dialled: Option<String>,
}

/// Our end of a line, which carries one call at a time.
///
/// A [`CallError`] ends a call, and the endpoint stays in use. After a [`LineError`] it must be
/// opened again. A request to `cancel` ends only the call that it was given with.
pub(crate) trait Endpoint {
    /// Waits for a call that is ready to be answered. One that has begun to ring may take longer.
    fn await_call(&mut self, within: Duration) -> Result<Option<Caller>, LineError>;

    /// Takes the line in order to dial. False while a call is coming in, or another program has it.
    fn seize(&mut self) -> Result<bool, LineError>;

    /// Dials on a line that has been seized, and waits until a fax machine answers.
    fn dial(&mut self, number: &DialString, cancel: &Stop) -> Result<&mut dyn Line, CallError>;

    /// Answers the call that [`await_call`](Self::await_call) has announced.
    fn answer(&mut self, cancel: &Stop) -> Result<&mut dyn Line, CallError>;

    /// Follows every `dial` and `answer`, even one that failed, and readies the line for the next.
    /// Returns the call's `result`, with a truer cause if hanging up has shown one.
    fn hang_up(&mut self, result: Result<(), CallError>) -> Result<(), CallError>;
}
