//! The languages that printers read. Each writer takes whole sheets, already laid out at the
//! printer's resolution, one at a time.

mod packbits;
pub(crate) mod pcl;
pub(crate) mod postscript;
pub(crate) mod raster;
mod window;

use std::io;

use crate::Page;
pub(crate) use window::window;

/// The sheets of a job, in printing order.
pub(crate) type Sheets<'a> = &'a mut dyn Iterator<Item = io::Result<Page>>;

/// A size of paper, as the languages name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Media {
    /// Its name in PWG 5101.1.
    pub name: &'static str,
    /// Width and length in points.
    pub points: (u32, u32),
    /// Its number in PCL's Page Size command.
    pub pcl_size: u8,
}

impl Media {
    pub(crate) const PCL_A4: u8 = 26;
}

/// The edge about which a two-sided sheet is turned over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    LongEdge,
    ShortEdge,
}

/// What every language says of a job besides its pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ticket {
    pub media: Media,
    /// `None` prints on one side.
    pub binding: Option<Binding>,
    /// Printed sides, blank ones included.
    pub sides: u32,
}
