//! Groups of flags that several commands share.

pub mod call;
pub mod compose;
pub mod dialling;
pub mod documents;
pub mod given;
pub mod inbox;
pub mod line;
pub mod port;
pub mod printer;
pub mod scanner;
pub mod sip;
