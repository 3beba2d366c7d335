//! Lines that both answer and send, for `faxwright serve`.
//!
//! This is the binary's way in, and no part of the library's API: it may change in any version.

#![allow(missing_docs)]

use std::path::Path;

pub use super::attempt::SendState;
use super::attempt::attempt;
use super::{CallEvent, CallOptions, DialString, Facts, Fax, ReceivedFax, Transmission};
use crate::line::Endpoint;
use crate::line::call::Call;
use crate::station::Stop;

/// Whoever gives the lines their calls to make.
pub trait Operator: Sync {
    /// Whether to seize the line at `port`. It is asked often, and must not block.
    fn has_call_for(&self, port: &Path) -> bool;

    /// Makes at most one call with `dial`, on the line that has been seized.
    fn make_call(&self, port: &Path, dial: &mut Dial<'_>);

    /// Whether to take the pages of a call of which this much is known. The sender is waiting.
    fn admits(&self, call: Facts) -> bool;

    /// Hears of a received fax before any command can move its file.
    fn note_stored(&self, fax: &ReceivedFax);
}

/// Makes a call. Returns where the next would begin, and the report of this one alone.
pub type Dial<'a> = dyn FnMut(Outgoing<'_>) -> (SendState, Transmission) + 'a;

/// One attempt at sending a fax.
pub struct Outgoing<'a> {
    pub number: &'a DialString,
    pub fax: &'a Fax,
    pub from: SendState,
    pub options: &'a CallOptions,
    /// Ends this call alone.
    pub cancel: &'a Stop,
    pub on_event: &'a mut dyn FnMut(CallEvent),
}

impl Outgoing<'_> {
    pub(super) fn dial_on(self, endpoint: &mut dyn Endpoint) -> (SendState, Transmission) {
        let Self { number, fax, from, options, cancel, on_event } = self;
        let made = attempt(Call { endpoint, options, cancel, on_event }, number, fax, from);
        let (state, mut transmission) = (made.state, Transmission::of(fax));
        transmission.add(made);
        (state, transmission)
    }
}

/// What a server adds to an inbox.
#[derive(Clone, Copy)]
pub struct Switchboard<'a> {
    pub operator: &'a dyn Operator,
    /// Whether the modems are only names for built-in ones, whose calls all ring the inbox.
    pub is_built_in: bool,
    /// Ends the calls that are coming in. The ordinary stop lets them finish.
    pub hang_up: &'a Stop,
}
