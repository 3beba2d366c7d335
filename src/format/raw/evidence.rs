//! Telling a stream from a file of another kind.
//!
//! Detection weighs a reading against random bytes. Archives, programs and tables are far from
//! random: they are full of small numbers, whose zeros look like EOLs and end marks.

use crate::codec::{Coding, DecodeOptions, Decoded, Ending, Eols};

/// A modem always delivers a few bytes of noise as the carrier drops.
pub(super) const NOISE_BYTES: usize = 32;
const FEW_ROWS: u32 = 8;
const MOST_SCRAPS: usize = 4;

/// What speaks for a whole file being a fax, and what against.
#[derive(Default)]
pub(super) struct Evidence {
    has_long_page: bool,
    /// Pages of only a few rows.
    scraps: usize,
    /// The bytes of the pages that have no damage.
    sound: usize,
    /// All others but padding.
    unexplained: usize,
}

impl Evidence {
    pub fn add_page(&mut self, options: &DecodeOptions, decoded: &Decoded, bytes: usize) {
        self.has_long_page |= is_long(options, decoded);
        self.scraps += usize::from(decoded.page.height() < FEW_ROWS);
        *if decoded.damage.is_empty() { &mut self.sound } else { &mut self.unexplained } += bytes;
    }

    pub fn add_junk(&mut self, bytes: usize) {
        self.unexplained += bytes;
    }

    /// A few rows are a fax only if there is little else in the file, and not over and over.
    pub fn convinces(&self) -> bool {
        self.has_long_page
            || self.unexplained < self.sound.max(NOISE_BYTES) && self.scraps <= MOST_SCRAPS
    }
}

/// Whether what follows a page is another.
pub(super) fn is_page(options: &DecodeOptions, decoded: &Decoded) -> bool {
    is_long(options, decoded) || is_closed(decoded) && decoded.damage.is_empty()
}

/// Whether what was found by searching through junk is a page. With no like page before it, the
/// file may be of any kind, and somewhere in a program a few dozen bytes read as rows or as a header.
pub(super) fn is_page_amid_junk(
    options: &DecodeOptions,
    decoded: &Decoded,
    before: Option<DecodeOptions>,
) -> bool {
    const MANY_ROWS: u32 = 50;
    let height = decoded.page.height();
    let good_rows = height - decoded.damage.bad_rows();
    // Any bytes decode as JBIG, but only its own code ends where the rows do.
    let stands_alone = (options.coding != Coding::Jbig
        || good_rows == height && !decoded.page.is_blank())
        && is_closed(decoded)
        && good_rows >= MANY_ROWS.max(height / 2);
    is_long(options, decoded) && (stands_alone || before == Some(*options))
}

fn is_closed(decoded: &Decoded) -> bool {
    matches!(decoded.ending, Ending::EndMark | Ending::Height)
}

/// Junk gives a few rows in any coding, and many very short ones, but not these.
fn is_long(options: &DecodeOptions, decoded: &Decoded) -> bool {
    let (width, height) = (decoded.page.width(), decoded.page.height());
    let good_rows = height - decoded.damage.bad_rows();
    match (options.coding, options.eols) {
        (Coding::Jbig, _) => true,
        (Coding::Mh | Coding::Mr, Eols::Present) => {
            good_rows >= FEW_ROWS && (width >= 256 || width >= 16 && good_rows * 4 >= height * 3)
        }
        _ => {
            let is_whole_sheet = is_closed(decoded) && height >= 1000;
            decoded.consumed >= 256 && (is_whole_sheet || !decoded.page.is_blank())
        }
    }
}
