//! ZSoft's PCX pictures, and DCX, the list of them in which fax boards kept a document.

mod picture;

use std::ops::Range;

use super::{Budget, Container, FormatError, Remarks, Source, Storage, StoredPage};
pub(super) use picture::HEADER_LEN;
use picture::Header;

const DCX_SIGNATURE: [u8; 4] = 987_654_321_u32.to_le_bytes();
/// The signature and 1024 offsets, the last of which is zero.
const DCX_HEADER_LEN: u64 = 4100;

/// `head` is the first [`HEADER_LEN`] bytes of a file.
pub(super) fn is_pcx_or_dcx(head: &[u8]) -> bool {
    head.starts_with(&DCX_SIGNATURE) || Header::parse(head).is_some()
}

pub(super) struct Reader {
    source: Source,
    kind: &'static str,
    pages: Vec<Range<u64>>,
}

impl Reader {
    pub fn open(source: &Source, remarks: &mut Remarks) -> Result<Self, FormatError> {
        let (kind, mut starts) = match source.read(0..DCX_HEADER_LEN)?.strip_prefix(&DCX_SIGNATURE)
        {
            Some(table) => ("DCX", offsets(table)),
            None => ("PCX", vec![0]),
        };
        let listed = starts.len();
        starts.retain(|start| start + HEADER_LEN < source.len());
        if starts.is_empty() {
            return Err(FormatError::Malformed(
                "the file is cut short or damaged: it holds no page",
            ));
        }
        if starts.len() < listed {
            let lost = listed - starts.len();
            remarks
                .losses
                .push(format!("the file is cut short: {lost} of its {listed} pages are missing"));
        }
        let mut budget = Budget::new(source.len());
        let mut pages = Vec::new();
        for &start in &starts {
            let end =
                starts.iter().copied().filter(|&next| next > start).fold(source.len(), u64::min);
            // A page with a ruined header will say so, and the others may still be read.
            if let Some(header) = Header::parse(&source.read(start..start + HEADER_LEN)?) {
                budget.admit(header.width, header.height, header.bits_per_pixel())?;
            }
            budget.admit_coded(end - start)?;
            pages.push(start..end);
        }
        Ok(Self { source: source.clone(), kind, pages })
    }
}

/// The table ends with a zero, or where the first page starts.
fn offsets(table: &[u8]) -> Vec<u64> {
    let all = table.as_chunks().0.iter().map(|&bytes| u64::from(u32::from_le_bytes(bytes)));
    let room = all.clone().next().map_or(0, |first| (first / 4).saturating_sub(1));
    all.take(room as usize).take_while(|&offset| offset != 0).collect()
}

impl Container for Reader {
    fn page_count(&self) -> usize {
        self.pages.len()
    }

    fn page(&self, index: usize) -> Result<StoredPage, FormatError> {
        let bytes = self.source.read(self.pages[index].clone())?;
        let header =
            Header::parse(&bytes).ok_or(FormatError::Malformed("its PCX header is damaged"))?;
        let data = &bytes[HEADER_LEN as usize..];
        let storage = Storage {
            compression: Some(if header.is_compressed { "RLE" } else { "none" }.to_owned()),
            bytes: Some(data.len() as u64),
            resolution_assumed: header.resolution.is_none(),
            ..Storage::new(self.kind)
        };
        let (raster, damage) = header.decode(data)?;
        StoredPage::new(raster, damage, storage)
    }
}
