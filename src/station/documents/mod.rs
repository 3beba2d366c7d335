//! Reading documents as pages, and writing pages as files.

pub use crate::compose::{ComposeError, ComposeOptions, ComposeWarning, Cover, Header, Mode};
