//! Pictures, PDF and text become fax pages: fit, threshold, header line.

mod cover;
mod dither;
mod error;
mod fit;
mod fonts;
mod header;
mod kind;
mod lettering;
mod options;
mod pdf;
mod picture;
mod prepare;
mod raster;
mod remark;
mod rescale;
mod source;
mod text;
mod threshold;
mod worker;

pub use cover::Cover;
pub(crate) use cover::report_page;
pub(crate) use error::guarded;
pub use error::{ComposeError, ComposeWarning};
pub(crate) use fit::SQUARE;
pub use header::Header;
pub(crate) use kind::{Kind, recognise};
pub use options::{ComposeOptions, Mode};
pub(crate) use picture::decode_picture;
pub(crate) use prepare::{conform, passing_resolution, prepare, to_bilevel};
pub(crate) use remark::{Gravity, Remark};
pub(crate) use rescale::rescale;
pub(crate) use source::Source;
pub use worker::use_worker_processes;
