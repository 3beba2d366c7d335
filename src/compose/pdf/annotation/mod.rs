//! Form fields and other annotations.
//!
//! A file stores how each looks, but programs that fill in forms often leave that appearance out or
//! as it was. So it is used only if it shows what the annotation says, and else made afresh.

mod appearance;
mod button;
mod choice;
mod field;
mod free_text;
mod markup;
mod printing;
mod probe;
mod sketch;
mod text_box;
mod text_field;
mod values;
mod xfa;

pub(super) use printing::draw_all;
pub(super) use xfa::XfaOnly;
