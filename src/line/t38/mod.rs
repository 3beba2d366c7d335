//! A line made of T.38 packets, over any [`Channel`] of datagrams.

mod assembler;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod line;
mod link;
mod pacing;
#[cfg(test)]
mod tests;

pub(crate) use line::T38Line;
pub(crate) use link::Channel;
