//! The byte pipe to a modem, with the clock that its waits are measured by.

use std::io;
use std::time::Duration;

/// How a modem tells its host to pause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowControl {
    /// With XON and XOFF.
    #[default]
    Software,
    /// With the RTS and CTS wires.
    Hardware,
    /// It cannot, so the host writes no faster than the line sends.
    None,
    /// In the way that works best on a modem of its type, if it agrees to that.
    Auto,
}

/// What is about to cross the port, which decides whether XON and XOFF are commands or data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    /// Commands, frames and received pages: every byte that the modem sends is data.
    Transparent,
    /// A page on its way to the modem, which may ask for a pause.
    Paced,
}

/// What has become of a port that other programs were free to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// It is ours, and nobody else has had it.
    Kept,
    /// It is ours again, and the modem may be in any state.
    Returned,
    /// Another program has it.
    Lent,
}

/// A connection to a modem. The clock belongs to it, so that a simulated one runs on virtual time.
pub trait Port: Send {
    /// The time since the port was opened.
    fn now(&self) -> Duration;

    /// Waits at most `within` for bytes. Returns 0 if none came; a port that has gone is an error.
    fn read(&mut self, buffer: &mut [u8], within: Duration) -> io::Result<usize>;

    /// Writes as much as flow control allows, waiting at most `within` for room. May return 0.
    fn write(&mut self, bytes: &[u8], within: Duration) -> io::Result<usize>;

    /// Lets time pass.
    fn sleep(&mut self, time: Duration);

    /// Switches software flow control, where the port uses it.
    fn set_traffic(&mut self, traffic: Traffic) -> io::Result<()>;

    /// Throws away what has been written but has not yet reached the modem.
    fn discard_output(&mut self) -> io::Result<()>;

    /// Drops DTR for a moment, which makes most modems hang up and take commands again.
    fn pulse_dtr(&mut self) -> io::Result<()>;

    /// Changes the kind of flow control. Returns false if the port lacks what that takes.
    fn set_flow_control(&mut self, _: FlowControl) -> io::Result<bool> {
        Ok(true)
    }

    /// Gives up the port's locks, and waits at most `within` for the modem to speak or for another
    /// program to be done with it. It reads nothing. Returns whether either may have happened.
    fn stand_by(&mut self, _within: Duration) -> io::Result<bool> {
        Ok(true)
    }

    /// Takes the locks again after [`stand_by`](Self::stand_by), if they are free.
    fn claim(&mut self) -> io::Result<Claim> {
        Ok(Claim::Kept)
    }
}
