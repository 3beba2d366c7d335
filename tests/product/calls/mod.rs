//! `send`, `receive` and `loopback`, with the built-in modems behind pseudo-terminals.

mod exchange;
mod loopback;
mod office;
mod proof;
mod receiving;
mod sending;
#[cfg(feature = "serve")]
mod serving;
mod sharing;
