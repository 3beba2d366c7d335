//! Groups of flags that several commands share.

pub mod call;
pub mod compose;
mod dialling;
pub mod documents;
mod given;
pub mod port;
pub mod printer;
pub mod scanner;
