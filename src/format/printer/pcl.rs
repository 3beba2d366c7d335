//! PCL 5 raster graphics.

use std::io::{self, Write};

use super::packbits::{Packet, packets};
use super::{Binding, Media, Sheets, Ticket, window};
use crate::Page;

const RESET: &str = "\x1bE";

/// The sheets must be at 300 or 600 dpi, with no ink in the quarter inch along each edge.
pub(crate) fn write(out: &mut dyn Write, ticket: &Ticket, sheets: Sheets) -> io::Result<()> {
    let duplex = match ticket.binding {
        None => 0,
        Some(Binding::LongEdge) => 1,
        Some(Binding::ShortEdge) => 2,
    };
    // Said once for the job: a page size or duplex command would begin a new piece of paper.
    // After them come portrait, no perforation skip and no top margin.
    write!(out, "{RESET}\x1b&l{duplex}S\x1b&l{}A\x1b&l0O\x1b&l0L\x1b&l0E", ticket.media.pcl_size)?;
    for sheet in sheets {
        write_sheet(out, ticket, &sheet?)?;
    }
    out.write_all(RESET.as_bytes())
}

fn write_sheet(out: &mut dyn Write, ticket: &Ticket, sheet: &Page) -> io::Result<()> {
    // Positions count from the logical page, which begins this many 300ths of an inch in.
    let inset = if ticket.media.pcl_size == Media::PCL_A4 { 71 } else { 75 };
    let dpi = sheet.resolution().x();
    let first = inset * dpi / 300;
    let rows = window(sheet, (first.into(), 0), (sheet.width() - 2 * first, sheet.height()));
    let rows = rows.map_err(io::Error::other)?;

    // The cursor goes to the corner, and raster graphics begin there in PackBits (mode 2).
    write!(out, "\x1b*p0x0Y\x1b*t{dpi}R\x1b*r1A\x1b*b2M")?;
    let (mut coded, mut white_rows) = (Vec::new(), 0);
    for row in rows.rows() {
        let Some(last) = row.iter().rposition(|&byte| byte != 0) else {
            white_rows += 1;
            continue;
        };
        if white_rows > 0 {
            write!(out, "\x1b*b{}Y", std::mem::take(&mut white_rows))?;
        }
        coded.clear();
        for packet in packets(&row[..=last]) {
            match packet {
                Packet::Repeat(byte, count) => coded.extend([(257 - count) as u8, byte]),
                Packet::Literal(bytes) => {
                    coded.push((bytes.len() - 1) as u8);
                    coded.extend(bytes);
                }
            }
        }
        write!(out, "\x1b*b{}W", coded.len())?;
        out.write_all(&coded)?;
    }
    out.write_all(b"\x1b*rB\x0c")
}
