//! Where scanners are looked for.

/// How far to look for scanners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// Only at what is plugged into this computer.
    Attached,
    /// Also on the local network, and wherever SANE is set up to look.
    Network,
}
