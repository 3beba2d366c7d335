//! UDPTL: numbered datagrams, each with a packet and the means to make up for lost ones (T.38 9.1).

mod datagram;
mod receiver;
mod sender;
#[cfg(test)]
mod tests;

pub(crate) use receiver::{Arrival, Receiver};
pub(crate) use sender::{Limits, Sender};
