//! The fax codings.

mod damage;
mod jbig;
mod options;
mod outcome;

pub use damage::Damage;
pub use options::{Alignment, BitOrder, Coding, DecodeOptions, EncodeOptions, EndMark, Eols};
pub use outcome::{DecodeError, Decoded, Ending};
