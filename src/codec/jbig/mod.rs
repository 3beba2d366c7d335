//! JBIG as fax machines use it: the T.85 profile of T.82, with one layer and one plane.
//!
//! Each pixel is coded by an adaptive arithmetic coder, in the context of ten of its neighbours.
//! Most of a page has neighbours of one colour, where the coder does nothing but subtract the same
//! number again and again; both directions take such a stretch in one multiplication.

mod arithmetic_decoder;
mod arithmetic_encoder;
mod decoder;
mod effort;
mod encoder;
mod header;
#[cfg(feature = "station")]
mod mending;
mod row_decoder;
mod row_encoder;
mod rows;
mod segments;
mod states;

pub(crate) use decoder::decode;
#[cfg(feature = "station")]
pub(crate) use decoder::size;
pub(crate) use effort::Reserve;
pub(crate) use encoder::encode;
pub(crate) use header::recognises;
#[cfg(feature = "station")]
pub(crate) use mending::{later_headers, mend_header};
