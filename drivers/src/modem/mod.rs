//! Class 1 fax modems (ITU-T T.31).

pub mod class1;
mod fcs;
pub mod link;
mod port;

pub use port::{Claim, FlowControl, Port, Traffic};
