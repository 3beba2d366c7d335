//! TIFF: any kind in, class F (RFC 2306) out.
//!
//! The directories are parsed here, because fax software leaves out tags, gets them wrong and
//! stops in mid-file, and a general reader refuses such files whole.

mod append;
mod bilevel;
mod chain;
mod directory;
mod field;
mod grey;
mod layout;
mod read;
mod reception;
mod resolution;
mod salvage;
mod strays;
mod tag;
mod unpack;
mod write;

pub(crate) use append::Appender;
pub(super) use directory::is_tiff;
pub(super) use read::Reader;
pub use write::Compression;
pub(crate) use write::{Image, Writer};
