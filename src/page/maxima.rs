//! The figures of the [limits](super::limits), which errors quote as well.

/// Pixels in a row. The codec keeps a position in a row in 16 bits.
pub const MAX_WIDTH: u32 = 65_535;
/// Rows in a page.
pub const MAX_HEIGHT: u32 = 1 << 20;
/// Pixels in a page: 128 MiB when packed.
pub const MAX_PIXELS: u64 = 1 << 30;
/// Pages in a document, which is as many as a TIFF file can number.
pub const MAX_PAGES: u32 = 65_535;
