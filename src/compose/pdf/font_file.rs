//! Whether an embedded font has lost its outlines. `hayro` then draws its letters as nothing.

use hayro_interpret::hayro_syntax::object::{Dict, Stream};
use skrifa::{FontRef, Tag};

use super::filters::{Flaw, decoded};

/// The tables of a TrueType or OpenType font without which no glyph can be drawn.
const NEEDED: [&[u8; 4]; 6] = [b"glyf", b"loca", b"head", b"maxp", b"hmtx", b"CFF "];
/// Some programs count a table's padding, and leave it out.
const PADDING: u64 = 3;

pub(super) fn is_cut_short(descriptor: &Dict<'_>) -> bool {
    let keys = ["FontFile", "FontFile2", "FontFile3"];
    let Some(file) = keys.iter().find_map(|key| descriptor.get::<Stream<'_>>(key)) else {
        return false;
    };
    decoded(&file).is_none_or(|(bytes, flaw)| flaw == Some(Flaw::CutShort) || lacks_tables(&bytes))
}

fn lacks_tables(bytes: &[u8]) -> bool {
    let Ok(font) = FontRef::new(bytes) else { return false };
    font.table_directory().table_records().iter().any(|table| {
        NEEDED.map(Tag::new).contains(&table.tag())
            && u64::from(table.offset()) + u64::from(table.length()) > bytes.len() as u64 + PADDING
    })
}
