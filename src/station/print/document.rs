//! From spooled pages to a document in the printer's language.

use std::io::{self, BufWriter, Write};
use std::iter;

use super::error::MAX_SHEETS_PER_PAGE;
use super::layout::Layout;
use super::plan::{self, Plan};
use super::{Language, PrintError, Sides};
use crate::Page;
use crate::format::pdf;
use crate::format::printer::{Sheets, Ticket, pcl, postscript, raster};
use crate::station::Stop;
use crate::station::spool::Spool;

/// Every side of every copy. Copies are spelt out, because many printers that take rasters have
/// no memory to repeat a job from.
pub(super) struct Document<'a> {
    spool: &'a Spool,
    plan: &'a Plan,
    copies: u32,
    sides_per_copy: u32,
}

impl<'a> Document<'a> {
    pub(super) fn new(spool: &'a Spool, plan: &'a Plan, copies: u16) -> Result<Self, PrintError> {
        let mut sides_per_copy = 0u32;
        for (page, layout) in (1..).zip(layouts(spool, plan)) {
            let sheets = layout.map_err(PrintError::Spool)?.sheet_count();
            if sheets > MAX_SHEETS_PER_PAGE {
                return Err(PrintError::TooLong { page, sheets });
            }
            sides_per_copy = sides_per_copy.saturating_add(sheets as u32);
        }
        Ok(Self { spool, plan, copies: copies.into(), sides_per_copy })
    }

    /// Whether a blank back must follow a copy, so that the next begins on fresh paper.
    fn padding(&self) -> u32 {
        if self.plan.sides == Sides::One { 0 } else { self.sides_per_copy % 2 }
    }

    /// Sides sent to the printer.
    pub(super) fn sides(&self) -> u32 {
        self.sides_per_copy.saturating_add(self.padding()).saturating_mul(self.copies)
            - self.padding()
    }

    /// Pieces of paper.
    pub(super) fn sheets(&self) -> u32 {
        if self.plan.sides == Sides::One { self.sides() } else { self.sides().div_ceil(2) }
    }

    /// Fails early if a stop is requested.
    pub(super) fn write(&self, out: impl Write, stop: &Stop) -> io::Result<()> {
        let plan = self.plan;
        let all = (0..self.copies).flat_map(|_| self.one_copy()).take(self.sides() as usize);
        let sheets: Sheets = &mut all.map(|sheet| match stop.is_requested() {
            true => Err(io::Error::other("stopped on request")),
            false => sheet,
        });
        let media = plan::media(plan.paper);
        let ticket = Ticket { media, binding: plan.binding(), sides: self.sides() };
        let out = &mut BufWriter::with_capacity(1 << 16, out);
        match plan.format.language {
            Language::PwgRaster => raster::write_pwg(out, &ticket, plan.raster_style(), sheets),
            Language::AppleRaster => raster::write_apple(out, &ticket, plan.raster_style(), sheets),
            Language::PostScript => postscript::write(out, &ticket, sheets),
            Language::Pcl => pcl::write(out, &ticket, sheets),
            Language::Pdf => write_pdf(out, sheets),
            other => Err(io::Error::other(format!("there is no writer for {other}"))),
        }?;
        out.flush()
    }

    fn one_copy(&self) -> impl Iterator<Item = io::Result<Page>> {
        let canvas = &self.plan.canvas;
        let sheets_of = move |layout: io::Result<Layout>| {
            let count = layout.as_ref().map_or(1, Layout::sheet_count);
            (0..count).map(move |index| match &layout {
                Ok(layout) => layout.sheet(index, canvas).map_err(io::Error::other),
                Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
            })
        };
        let blanks = iter::repeat_with(|| canvas.blank().map_err(io::Error::other));
        layouts(self.spool, self.plan)
            .flat_map(sheets_of)
            .chain(blanks.take(self.padding() as usize))
    }
}

fn layouts(spool: &Spool, plan: &Plan) -> impl Iterator<Item = io::Result<Layout>> {
    spool.pages().map(|page| Layout::new(page?, &plan.canvas).map_err(io::Error::other))
}

fn write_pdf(out: &mut dyn Write, sheets: Sheets) -> io::Result<()> {
    let mut writer = pdf::Writer::new(out);
    for sheet in sheets {
        writer.add(&pdf::Image::new(&sheet?))?;
    }
    writer.finish().map(drop)
}
