//! Class 1 fax modems (ITU-T T.31).

pub mod class1;
pub mod link;
mod port;

pub use port::{FlowControl, Port, Traffic};
