//! PWG raster (PWG 5102.4) and Apple raster, which code their rows alike under different headers.

use std::io::{self, Write};

use super::packbits::{LONGEST, Packet, packets};
use super::{Binding, Sheets, Ticket};
use crate::{Orientation, Page, codec};

/// How a pixel is written. Few printers take all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pixels {
    Black1,
    Grey8,
    Rgb24,
}

impl Pixels {
    fn bits(self) -> u32 {
        match self {
            Self::Black1 => 1,
            Self::Grey8 => 8,
            Self::Rgb24 => 24,
        }
    }
}

/// What a printer that cannot turn or convert a raster needs done for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub pixels: Pixels,
    /// What to do to the back of a sheet, so that it comes out upright.
    pub back: Orientation,
}

pub(crate) fn write_pwg(
    out: &mut dyn Write,
    ticket: &Ticket,
    style: Style,
    sheets: Sheets,
) -> io::Result<()> {
    out.write_all(b"RaS2")?;
    for side in turned(sheets, style) {
        let (sheet, turn) = side?;
        out.write_all(&pwg_header(&sheet, ticket, style.pixels, turn))?;
        write_rows(out, &sheet, style.pixels)?;
    }
    Ok(())
}

/// Apple raster has no 1-bit pixels, and only square ones.
pub(crate) fn write_apple(
    out: &mut dyn Write,
    ticket: &Ticket,
    style: Style,
    sheets: Sheets,
) -> io::Result<()> {
    out.write_all(b"UNIRAST\0")?;
    out.write_all(&ticket.sides.to_be_bytes())?;
    for side in turned(sheets, style) {
        let (sheet, _) = side?;
        out.write_all(&apple_header(&sheet, ticket, style.pixels))?;
        write_rows(out, &sheet, style.pixels)?;
    }
    Ok(())
}

/// Each side as it is to be sent, and what was done to it.
fn turned(sheets: Sheets, style: Style) -> impl Iterator<Item = io::Result<(Page, Orientation)>> {
    let turns = [Orientation::Upright, style.back].into_iter().cycle();
    sheets
        .zip(turns)
        .map(|(sheet, turn)| Ok((sheet?.oriented(turn).map_err(io::Error::other)?, turn)))
}

fn pwg_header(sheet: &Page, ticket: &Ticket, pixels: Pixels, turn: Orientation) -> [u8; 1796] {
    let (colour_space, colours) = match pixels {
        Pixels::Black1 => (3, 1),
        Pixels::Grey8 => (18, 1),
        Pixels::Rgb24 => (19, 3),
    };
    let direction =
        |mirror| if turn == mirror || turn == Orientation::HalfTurn { u32::MAX } else { 1 };
    let mut header = [0; 1796];
    put(&mut header, 0, b"PwgRaster");
    put(&mut header, 1732, ticket.media.name.as_bytes());
    for (_field, offset, number) in [
        ("Duplex", 272, ticket.binding.is_some().into()),
        ("HWResolution", 276, sheet.resolution().x()),
        ("HWResolution", 280, sheet.resolution().y()),
        ("NumCopies", 340, 1),
        ("PageSize", 352, ticket.media.points.0),
        ("PageSize", 356, ticket.media.points.1),
        ("Tumble", 368, (ticket.binding == Some(Binding::ShortEdge)).into()),
        ("Width", 372, sheet.width()),
        ("Height", 376, sheet.height()),
        ("BitsPerColor", 384, pixels.bits() / colours),
        ("BitsPerPixel", 388, pixels.bits()),
        ("BytesPerLine", 392, (sheet.width() * pixels.bits()).div_ceil(8)),
        ("ColorSpace", 400, colour_space),
        ("NumColors", 420, colours),
        ("TotalPageCount", 452, ticket.sides),
        ("CrossFeedTransform", 456, direction(Orientation::Mirror)),
        ("FeedTransform", 460, direction(Orientation::Flip)),
        ("ImageBoxRight", 472, sheet.width()),
        ("ImageBoxBottom", 476, sheet.height()),
        ("AlternatePrimary", 480, 0xFF_FFFF),
    ] {
        put(&mut header, offset, &number.to_be_bytes());
    }
    header
}

fn apple_header(sheet: &Page, ticket: &Ticket, pixels: Pixels) -> [u8; 32] {
    const NORMAL_QUALITY: u8 = 4;
    let colour_space = u8::from(pixels == Pixels::Rgb24);
    let duplex = match ticket.binding {
        None => 1,
        Some(Binding::ShortEdge) => 2,
        Some(Binding::LongEdge) => 3,
    };
    let mut header = [0; 32];
    put(&mut header, 0, &[pixels.bits() as u8, colour_space, duplex, NORMAL_QUALITY]);
    put(&mut header, 12, &sheet.width().to_be_bytes());
    put(&mut header, 16, &sheet.height().to_be_bytes());
    put(&mut header, 20, &sheet.resolution().x().to_be_bytes());
    header
}

fn put(header: &mut [u8], offset: usize, bytes: &[u8]) {
    header[offset..][..bytes.len()].copy_from_slice(bytes);
}

/// Each row is written once, after the count of its repeats.
fn write_rows(out: &mut dyn Write, sheet: &Page, pixels: Pixels) -> io::Result<()> {
    let mut coded = Vec::new();
    let mut rows = sheet.rows().peekable();
    while let Some(row) = rows.next() {
        let mut repeats = 0;
        while repeats < u8::MAX && rows.next_if_eq(&row).is_some() {
            repeats += 1;
        }
        coded.clear();
        coded.push(repeats);
        match pixels {
            Pixels::Black1 => code_bytes(&mut coded, row),
            _ => code_runs(&mut coded, row, sheet.width(), pixels.bits() as usize / 8),
        }
        out.write_all(&coded)?;
    }
    Ok(())
}

fn code_bytes(coded: &mut Vec<u8>, row: &[u8]) {
    for packet in packets(row) {
        match packet {
            Packet::Repeat(byte, count) => coded.extend([(count - 1) as u8, byte]),
            // A literal of one comes out as count 0, a single repeat, which is the same thing.
            Packet::Literal(bytes) => {
                coded.push((257 - bytes.len()) as u8);
                coded.extend(bytes);
            }
        }
    }
}

/// Goes straight from runs to repeats, so that the row is never spread out to a byte a pixel.
fn code_runs(coded: &mut Vec<u8>, row: &[u8], width: u32, bytes_per_pixel: usize) {
    for (run, level) in codec::runs(row, width).zip([0xFF, 0x00].into_iter().cycle()) {
        let run = run as usize;
        for done in (0..run).step_by(LONGEST) {
            coded.push(((run - done).min(LONGEST) - 1) as u8);
            coded.extend(std::iter::repeat_n(level, bytes_per_pixel));
        }
    }
}
