//! Fonts for text that brings none: the built-in ones and the machine's.

mod face;
mod fallback;
mod machine;
mod shaping;

pub(super) use face::{EM, Face, Family, Look};
pub(super) use fallback::{BOX, stand_in};
pub(super) use machine::by_name;
pub(super) use shaping::{Glyph, Typeface, is_invisible, runs_leftwards};
