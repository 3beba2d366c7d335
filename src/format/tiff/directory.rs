//! The header and the directories of tags, in either byte order, classic or BigTIFF.

use std::io;
use std::ops::Range;

use super::tag;
use crate::codec::Reserve;
use crate::format::Source;

/// No real directory comes near this, so a larger count means that the offset was wrong.
const MAX_ENTRIES: u64 = 1024;
/// Longer text is cut.
const MAX_TEXT: usize = 1024;

pub fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// An unsigned number of up to eight bytes.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let shift_in = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, shift_in),
            Self::Big => bytes.iter().fold(0, shift_in),
        }
    }
}

/// A TIFF file, and the form that its header declares.
pub(super) struct File {
    pub source: Source,
    pub order: ByteOrder,
    /// Bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
    pub first_directory: u64,
    pub reserve: Reserve,
}

impl File {
    /// `None` if the header is cut short.
    pub fn new(source: &Source) -> io::Result<Option<Self>> {
        let head = source.read(0..16)?;
        let order = if head.starts_with(b"II") { ByteOrder::Little } else { ByteOrder::Big };
        let word = if head.get(2..4).is_some_and(|kind| order.number(kind) == 43) { 8 } else { 4 };
        let first = head.get(word..2 * word).map(|offset| order.number(offset));
        Ok(first.map(|first_directory| Self {
            source: source.clone(),
            order,
            word,
            first_directory,
            reserve: Reserve::default(),
        }))
    }

    /// A classic file whose header says nothing.
    pub fn headless(source: &Source, order: ByteOrder) -> Self {
        let (source, reserve) = (source.clone(), Reserve::default());
        Self { source, order, word: 4, first_directory: 0, reserve }
    }

    /// The bytes of the count that opens a directory.
    pub fn count_len(&self) -> u64 {
        if self.word == 4 { 2 } else { 8 }
    }

    pub fn entry_len(&self) -> usize {
        4 + 2 * self.word
    }

    pub fn header_len(&self) -> u64 {
        2 * self.word as u64
    }

    /// As many entries as the file still holds, or `None` if no directory lies here.
    pub fn directory(&self, offset: u64) -> io::Result<Option<Directory<'_>>> {
        if offset < self.header_len() || offset >= self.source.len() {
            return Ok(None);
        }
        let (word, entry_len) = (self.word, self.entry_len());
        let start = offset + self.count_len();
        let count = self.order.number(&self.source.read(offset..start)?);
        if count > MAX_ENTRIES {
            return Ok(None);
        }
        let table_len = count as usize * entry_len;
        let end = start + (table_len + word) as u64;
        let bytes = self.source.read(start..end)?;
        let entries = bytes.chunks_exact(entry_len).filter_map(|entry| self.entry(entry)).collect();
        let next = bytes.get(table_len..table_len + word).map(|link| self.order.number(link));
        let directory = Directory { file: self, entries, offset, end, next };
        let has_data = [tag::STRIP_OFFSETS, tag::TILE_OFFSETS, tag::JPEG_INTERCHANGE_FORMAT];
        // A page that has lost its data may still lead on to others.
        let leads_on = directory.has(tag::IMAGE_WIDTH) && next.is_some_and(|link| link != 0);
        Ok((leads_on || has_data.iter().any(|&tag| directory.has(tag))).then_some(directory))
    }

    fn entry(&self, bytes: &[u8]) -> Option<Entry> {
        let number = |range: Range<usize>| self.order.number(&bytes[range]);
        let (field_type, count) = (number(2..4) as u16, number(4..4 + self.word));
        let size = tag::type_size(field_type)?;
        let len = count.checked_mul(size as u64).filter(|&len| len > 0)?;
        let field = &bytes[4 + self.word..];
        let value = if len <= self.word as u64 {
            let mut inline = [0; 8];
            inline[..self.word].copy_from_slice(field);
            Value::Inline(inline)
        } else {
            Value::At(self.order.number(field))
        };
        Some(Entry { tag: number(0..2) as u16, field_type, size, len, value })
    }
}

enum Value {
    Inline([u8; 8]),
    At(u64),
}

struct Entry {
    tag: u16,
    field_type: u16,
    /// Bytes in one value.
    size: usize,
    /// Bytes in all.
    len: u64,
    value: Value,
}

/// The tags of one page. A tag whose value cannot be read counts as absent.
pub(super) struct Directory<'a> {
    pub file: &'a File,
    entries: Vec<Entry>,
    pub offset: u64,
    /// Where the table and its link end.
    pub end: u64,
    /// The link: 0 after the last page, and `None` if the file stops before it.
    pub next: Option<u64>,
}

impl Directory<'_> {
    pub fn has(&self, tag: u16) -> bool {
        self.entries.iter().any(|entry| entry.tag == tag)
    }

    /// Where the table and its values lie.
    pub fn extents(&self) -> impl Iterator<Item = Range<u64>> {
        let values = self.entries.iter().filter_map(|entry| match entry.value {
            Value::Inline(_) => None,
            Value::At(offset) => Some(offset..offset.saturating_add(entry.len)),
        });
        let values = values.filter(|value| value.end <= self.file.source.len());
        std::iter::once(self.offset..self.end).chain(values)
    }

    fn values(&self, tag: u16, at_most: usize) -> Option<(&Entry, Vec<u8>)> {
        let entry = self.entries.iter().find(|entry| entry.tag == tag)?;
        let len = entry.len.min(at_most as u64 * entry.size as u64);
        let bytes = match entry.value {
            Value::Inline(bytes) => bytes[..len as usize].to_vec(),
            Value::At(offset) => self.file.source.read(offset..offset.saturating_add(len)).ok()?,
        };
        Some((entry, bytes))
    }

    pub fn bytes(&self, tag: u16, at_most: usize) -> Vec<u8> {
        self.values(tag, at_most).map(|(_, bytes)| bytes).unwrap_or_default()
    }

    pub fn numbers(&self, tag: u16, at_most: usize) -> Vec<u64> {
        let Some((entry, bytes)) = self.values(tag, at_most) else { return Vec::new() };
        bytes.chunks_exact(entry.size).map(|value| self.file.order.number(value)).collect()
    }

    pub fn number(&self, tag: u16) -> Option<u32> {
        self.numbers(tag, 1).first().map(|&number| number.min(u32::MAX.into()) as u32)
    }

    /// A number that makes no sense as zero, which writers put for "unknown".
    pub fn positive(&self, tag: u16) -> Option<u32> {
        self.number(tag).filter(|&number| number > 0)
    }

    pub fn fraction(&self, tag: u16) -> Option<f64> {
        let (entry, bytes) =
            self.values(tag, 1).filter(|(entry, bytes)| bytes.len() == entry.size)?;
        let number = |bytes| self.file.order.number(bytes);
        Some(match entry.field_type {
            tag::RATIONAL | tag::SRATIONAL => {
                number(&bytes[..4]) as f64 / number(&bytes[4..]) as f64
            }
            tag::FLOAT => f32::from_bits(number(&bytes) as u32).into(),
            tag::DOUBLE => f64::from_bits(number(&bytes)),
            _ => number(&bytes) as f64,
        })
    }

    pub fn text(&self, tag: u16) -> Option<String> {
        let bytes = self.bytes(tag, MAX_TEXT);
        let text = String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?);
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }
}
