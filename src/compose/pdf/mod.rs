//! PDF pages, as they would print.
//!
//! `hayro` reads the file and interprets its instructions, and all from there to the pixels is
//! ours. It passes over what it cannot draw in silence, as a viewer may, but a fax with a part
//! missing is worse than none. So each page is surveyed first, and whatever is left out is reported.

mod annotation;
mod content;
mod document;
mod drawing;
mod filters;
mod findings;
mod font;
mod font_file;
mod glyphs;
mod image;
mod interpreter;
mod layers;
mod patterns;
mod samples;
mod structure;
mod survey;
mod symbols;

pub(super) use document::Pdf;
pub(super) use structure::is_pdf;
