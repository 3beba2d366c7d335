//! PDF pages arrive as they would print.

mod annotations;
mod build;
mod colours;
mod faults;
mod fonts;
mod forms;
mod images;
mod layout;
mod limits;
