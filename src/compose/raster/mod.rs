//! Paints shapes without antialiasing, and keeps print apart from the ground that it stands on.
//!
//! Black on white, which is most of most pages, is kept as bits. Colours take memory only where
//! there are some, and become black and white at the end, by what each thing is.

mod area;
mod bilevel;
mod blend;
mod canvas;
mod mask;
mod painter;
mod pictures;
mod pixel;
pub(super) mod scan;
mod tints;

pub(super) use area::Area;
pub(super) use bilevel::to_packed_rows;
pub(super) use canvas::Canvas;
pub(super) use mask::Mask;
pub(super) use painter::{Effect, Group, Painter, SoftMask};
pub(super) use pixel::{Pixel, Rgba, Role};
