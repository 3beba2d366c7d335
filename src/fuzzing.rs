//! Ways in to the private parsers, for the targets in `fuzz/`. No ordinary build has them.

use crate::codec::Hints;
use crate::format::{self, Container, Remarks, Source};
pub use crate::line::t38::fuzzing::{ifp, udptl};
use crate::page::Raster;
pub use crate::t30::fuzzing::call;

/// A file may list thousands of pages, and the rest teach nothing new.
const PAGES_READ: usize = 4;

/// Reads a TIFF, PBM, SFF, PCX or DCX file.
pub fn signed_file(bytes: &[u8]) {
    let source = Source::from(bytes.to_vec());
    if let Ok(Some(container)) = format::open_signed(&source, true, &mut Remarks::default()) {
        read_pages(&*container);
    }
}

/// Reads a raw stream, in whatever a modem or a fax program has wrapped it.
pub fn raw_file(bytes: &[u8], hints: &Hints) {
    if let Ok(reader) =
        format::raw::Reader::open(bytes.to_vec(), hints, true, &mut Remarks::default())
    {
        read_pages(&reader);
    }
}

/// Mends a JPEG stream, which adds no more than an end mark.
pub fn jpeg(bytes: &[u8]) {
    if let Ok(mended) = crate::jpeg::mend(bytes) {
        assert!(mended.len() <= bytes.len() + 2);
    }
}

/// Checks what all later stages take for granted.
fn read_pages(container: &dyn Container) {
    assert!(container.page_count() > 0);
    let last = (0..container.page_count()).rev().take(PAGES_READ);
    for stored in last.filter_map(|index| container.page(index).ok()) {
        let height = match &stored.raster {
            Raster::Bilevel(page) => page.height(),
            Raster::Grey(page) => {
                assert_eq!(page.pixels.len(), page.width as usize * page.height as usize);
                page.height
            }
        };
        assert!(height > 0);
        assert!(stored.damage.spans().iter().all(|span| span.end <= height));
    }
}
