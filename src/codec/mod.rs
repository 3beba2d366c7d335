//! The fax codings: MH and MR (ITU-T T.4), MMR (T.6) and JBIG (T.85).
//!
//! ```
//! use faxwright::codec::{Coding, DecodeOptions, EncodeOptions, decode, encode};
//! use faxwright::{Colour, Page, Resolution};
//!
//! let mut page = Page::blank(1728, 100, Resolution::FINE)?;
//! page.set_pixel(200, 50, Colour::Black);
//!
//! let stream = encode(&page, &EncodeOptions::new(Coding::Mh));
//! let decoded = decode(&stream, &DecodeOptions::new(Coding::Mh, 1728))?;
//! assert_eq!(decoded.page, page);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod changes;
mod damage;
mod decode;
mod detect;
mod encode;
mod jbig;
mod kernel;
mod options;
mod outcome;
mod repair;

#[cfg(feature = "station")]
pub(crate) use changes::runs;
pub use damage::Damage;
#[cfg(feature = "station")]
pub(crate) use decode::unpainted::{Checked, CodedPage, check};
pub use decode::{Decoder, decode};
#[cfg(feature = "station")]
pub(crate) use decode::{decode_part, decode_strip};
pub use detect::{DetectError, Detected, Doubt, Hints, detect};
pub use encode::encode;
#[cfg(feature = "station")]
pub(crate) use jbig::{
    Reserve, later_headers as later_jbig_headers, mend_header as mend_jbig_header,
    size as jbig_size,
};
pub use kernel::kernel_name;
pub use options::{Alignment, BitOrder, Coding, DecodeOptions, EncodeOptions, EndMark, Eols};
pub use outcome::{DecodeError, Decoded, Ending};
#[cfg(feature = "station")]
pub(crate) use repair::{Effort, repair};

/// Turns data from one [`BitOrder`] to the other.
pub(crate) fn reverse_bits(data: &mut [u8]) {
    data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
}

/// Marks a branch as seldom taken, as `std::hint::cold_path` does from Rust 1.95 on.
#[cold]
#[inline]
fn cold_path() {}
