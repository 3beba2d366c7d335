//! Other people's documents are drawn by workers, a page at a time.
//!
//! A worker is a process with limits on its memory and time, if the program has called
//! [`use_worker_processes`], and else a thread. It holds one document and answers over a pipe.

mod client;
mod limits;
mod process;
mod serve;
mod wire;

pub(super) use client::Worker;
pub use process::use_worker_processes;
