//! PostScript Level 2, each sheet one MMR image. The job is plain ASCII, since some printers take
//! control characters for commands even over USB.

use std::io::{self, Write};

use super::{Binding, Sheets, Ticket};
use crate::Page;
use crate::codec::{self, Coding, EncodeOptions};

pub(crate) fn write(out: &mut dyn Write, ticket: &Ticket, sheets: Sheets) -> io::Result<()> {
    let (width, height) = ticket.media.points;
    let (count, duplex) = (ticket.sides, ticket.binding.is_some());
    let tumble = ticket.binding == Some(Binding::ShortEdge);
    // `stopped` lets a printer that lacks a feature go on without it. The image's data is read to
    // its end mark by `flushfile`, because the fax filter may stop short of it.
    write!(
        out,
        "%!PS-Adobe-3.0\n\
         %%Creator: Faxwright\n\
         %%LanguageLevel: 2\n\
         %%DocumentData: Clean7Bit\n\
         %%BoundingBox: 0 0 {width} {height}\n\
         %%Pages: {count}\n\
         %%EndComments\n\
         %%BeginProlog\n\
         /Sheet {{\n\
         /Rows exch def /Columns exch def /Text currentfile /ASCII85Decode filter def\n\
         Columns Rows false [1 0 0 -1 0 0]\n\
         Text << /K -1 /Columns Columns /Rows Rows >> /CCITTFaxDecode filter\n\
         imagemask Text flushfile\n\
         }} bind def\n\
         %%EndProlog\n\
         %%BeginSetup\n\
         mark {{ << /PageSize [{width} {height}] >> setpagedevice }} stopped cleartomark\n\
         mark {{ << /Duplex {duplex} /Tumble {tumble} >> setpagedevice }} stopped cleartomark\n\
         %%EndSetup\n"
    )?;
    for (number, sheet) in (1..).zip(sheets) {
        writeln!(out, "%%Page: {number} {number}")?;
        write_sheet(out, &sheet?, height)?;
    }
    out.write_all(b"%%Trailer\n%%EOF\n")
}

fn write_sheet(out: &mut dyn Write, sheet: &Page, top: u32) -> io::Result<()> {
    let (across, down) = (sheet.resolution().x(), sheet.resolution().y());
    writeln!(out, "save 0 {top} translate 72 {across} div 72 {down} div scale")?;
    writeln!(out, "{} {} Sheet", sheet.width(), sheet.height())?;
    write_ascii85(out, &codec::encode(sheet, &EncodeOptions::new(Coding::Mmr)))?;
    out.write_all(b"restore showpage\n")
}

fn write_ascii85(out: &mut dyn Write, data: &[u8]) -> io::Result<()> {
    for bytes in data.chunks(60) {
        // The space keeps a line that begins with `%%` from being taken for a comment by spoolers.
        let mut line = vec![b' '];
        for group in bytes.chunks(4) {
            let mut word = [0; 4];
            word[..group.len()].copy_from_slice(group);
            let word = u32::from_be_bytes(word);
            let digits = [4, 3, 2, 1, 0].map(|place| (word / 85u32.pow(place) % 85) as u8 + b'!');
            line.extend(&digits[..=group.len()]);
        }
        line.push(b'\n');
        out.write_all(&line)?;
    }
    out.write_all(b"~>\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_a_short_last_group_with_one_digit_more_than_its_bytes() {
        let mut text = Vec::new();
        write_ascii85(&mut text, b"Man is").unwrap();
        assert_eq!(text, b" 9jqo^Bla\n~>\n");
    }
}
