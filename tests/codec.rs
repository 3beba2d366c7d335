//! The codec's share of `tests/product`, which needs no feature: `packaging/cross` runs it on ARM.

#![allow(clippy::unwrap_used)]

#[path = "support/mod.rs"]
pub mod support;

#[path = "product/codec/mod.rs"]
mod codec;
#[path = "product/jbig/mod.rs"]
mod jbig;
