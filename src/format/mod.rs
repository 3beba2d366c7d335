//! The containers that pages are stored in, one module each.

pub(crate) mod printer;
