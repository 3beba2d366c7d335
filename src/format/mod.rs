//! The containers that pages are stored in, one module each.
