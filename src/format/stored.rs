//! A page as a container holds it, and what the container says about it.

use super::FormatError;
use crate::codec::{BitOrder, CodedPage, Coding, Damage};
use crate::limits::{self, MAX_PAGES};
use crate::page::{FAX_WIDTHS, Raster};
use crate::{Page, Resolution};

/// How a page is kept in its file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Storage {
    /// The kind of file, such as `TIFF`, `PBM`, `SFF` or `raw`.
    pub container: String,
    /// The coding or compression, such as `MH`, `LZW` or `none`.
    pub compression: Option<String>,
    /// The order of bits in a byte, where the page is in MH, MR or MMR.
    pub bit_order: Option<BitOrder>,
    /// The size of the page's data, where it can be told apart from the rest of the file.
    pub bytes: Option<u64>,
    /// Whether the file gives no resolution, so that the page's is a guess.
    pub resolution_assumed: bool,
}

impl Storage {
    pub(crate) fn new(container: impl ToString) -> Self {
        let container = container.to_string();
        Self {
            container,
            compression: None,
            bit_order: None,
            bytes: None,
            resolution_assumed: false,
        }
    }

    pub(super) fn coded(container: &str, coding: Coding, bit_order: BitOrder, bytes: u64) -> Self {
        Self {
            compression: Some(coding.to_string()),
            bit_order: (coding != Coding::Jbig).then_some(bit_order),
            bytes: Some(bytes),
            ..Self::new(container)
        }
    }
}

/// What a fax file records of the call that brought a page.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reception {
    /// The sender's station ident.
    pub ident: Option<String>,
    /// The subaddress that the sender asked for.
    pub subaddress: Option<String>,
    /// When the page was stored, as `YYYY:MM:DD HH:MM:SS`.
    pub time: Option<String>,
    /// Any further text about the page.
    pub description: Option<String>,
    /// Rows that the receiver could not read, and filled in before it stored the page.
    pub repaired_rows: u32,
    /// Whether the call ended before the sender had finished.
    pub incomplete: bool,
}

/// What a reader noticed. Each remark is a clause that can follow the name of a file or a page.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    /// Something of the document is missing, which strict reading does not accept.
    pub losses: Vec<String>,
    /// Something was odd or had to be guessed.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct StoredPage {
    pub raster: Raster,
    pub damage: Damage,
    pub remarks: Remarks,
    pub storage: Storage,
    pub reception: Reception,
}

/// A page that has not been decoded.
pub(crate) struct StoredCode {
    pub page: CodedPage,
    pub storage: Storage,
    pub reception: Reception,
}

impl StoredPage {
    /// Refuses a page that is white only because most of it could not be read.
    pub fn new(raster: Raster, damage: Damage, storage: Storage) -> Result<Self, FormatError> {
        let unread = match &raster {
            Raster::Bilevel(page) => damage.bad_rows() * 2 > page.height() && page.is_blank(),
            Raster::Grey(page) => damage.bad_rows() == page.height,
        };
        if unread {
            return Err(FormatError::NO_ROWS);
        }
        Ok(Self {
            raster,
            damage,
            remarks: Remarks::default(),
            storage,
            reception: Reception::default(),
        })
    }
}

/// The resolution of a page whose file gives none: fine at a fax width, else square pixels.
pub(super) fn assumed_resolution(width: u32) -> Resolution {
    let square = Resolution::new(204, 204).filter(|_| !FAX_WIDTHS.contains(&width));
    square.unwrap_or(Resolution::FINE)
}

/// Records the damage of a strip whose first row is row `top` of its page.
pub(super) fn add_damage(page: &mut Damage, strip: &Damage, top: u32) {
    page.add_moved(strip, |span| top + span.start..top + span.end);
}

/// Inverts the page, except that rows which the data never reached stay white.
pub(super) fn negative(page: Page, damage: &Damage) -> Result<Page, FormatError> {
    let (width, height, stride) = (page.width(), page.height(), page.stride());
    let mut data = page.into_data();
    for y in damage.spans().iter().cloned().flatten() {
        let row = &mut data[y as usize * stride..][..stride];
        if row.iter().all(|&byte| byte == 0) {
            row.fill(0xFF);
        }
    }
    let mut page = Page::from_packed(width, height, Resolution::FINE, data)?;
    page.invert();
    Ok(page)
}

pub(super) fn bit_order_name(order: BitOrder) -> &'static str {
    match order {
        BitOrder::MsbFirst => "MSB first",
        BitOrder::LsbFirst => "LSB first",
    }
}

/// Holds all the pages of a file to the limits before any is decoded.
///
/// Each page alone may be large, but a small file must not ask for such pages without end.
pub(crate) struct Budget {
    file_bytes: u64,
    bytes_left: u64,
    coded_left: u64,
    pages: u32,
}

impl Budget {
    /// What any file may unpack to: one page of the largest size.
    const ALLOWANCE: u64 = limits::MAX_PIXELS / 8;
    /// And more for each of its bytes. Blank A4 pages at 600 dpi in MMR come near this.
    const EXPANSION: u64 = 4096;
    /// A narrow row costs about as much time as one of this many bytes.
    const LEAST_ROW_BYTES: u64 = 128;
    /// And a strip or a tile, however small, as much as this many.
    const CHUNK_BYTES: u64 = 1024;
    /// Strips may share their data, as blank ones do, and one of unknown length may seem to take in
    /// others. So a file's bytes may be decoded this many times over, beyond an allowance.
    const REREADINGS: u64 = 64;
    const CODED_ALLOWANCE: u64 = 8 << 20;

    pub fn new(file_bytes: u64) -> Self {
        let bytes_left = file_bytes.saturating_mul(Self::EXPANSION).saturating_add(Self::ALLOWANCE);
        let coded_left =
            file_bytes.saturating_mul(Self::REREADINGS).saturating_add(Self::CODED_ALLOWANCE);
        Self { file_bytes, bytes_left, coded_left, pages: 0 }
    }

    pub fn admit(
        &mut self,
        width: u32,
        height: u32,
        bits_per_pixel: u32,
    ) -> Result<(), FormatError> {
        limits::check_size(width, height)?;
        self.pages += 1;
        if self.pages > MAX_PAGES {
            return Err(FormatError::TooManyPages);
        }
        let row = (u64::from(width) * u64::from(bits_per_pixel)).div_ceil(8);
        self.spend(row.max(Self::LEAST_ROW_BYTES).saturating_mul(height.into()))
    }

    /// For a page that is cut into so many strips or tiles.
    pub fn admit_chunks(&mut self, count: usize) -> Result<(), FormatError> {
        self.spend(count as u64 * Self::CHUNK_BYTES)
    }

    /// For a page that is decoded from so many bytes.
    pub fn admit_coded(&mut self, bytes: u64) -> Result<(), FormatError> {
        self.coded_left =
            self.coded_left.checked_sub(bytes).ok_or(FormatError::Expansion(self.file_bytes))?;
        Ok(())
    }

    fn spend(&mut self, cost: u64) -> Result<(), FormatError> {
        self.bytes_left =
            self.bytes_left.checked_sub(cost).ok_or(FormatError::Expansion(self.file_bytes))?;
        Ok(())
    }
}
