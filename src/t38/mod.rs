//! Fax in packets (ITU-T T.38): IFP, the message, and UDPTL, the datagram that carries it.
//!
//! There is no socket here, and no clock. Bytes are as they travel: the first bit on the line is
//! the highest.

pub(crate) mod ifp;
mod per;
pub(crate) mod udptl;
