//! How a page's samples are cut into strips or tiles, and where those lie.

use std::io;
use std::ops::Range;

use super::directory::Directory;
use super::tag;
use crate::codec::{Alignment, BitOrder, CodedPage, Coding, DecodeOptions, Eols};
use crate::format::{FormatError, Source};
use crate::limits;
use crate::page::FAX_WIDTH;

/// Strips or tiles in a page: as many as the tallest page has rows.
const MAX_CHUNKS: u64 = limits::MAX_HEIGHT as u64;

/// The Compression tag, with what the options tags add to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scheme {
    Fax {
        coding: Coding,
        eols: Eols,
        alignment: Alignment,
    },
    Bytes(Packing),
    Jpeg,
    /// TIFF 6.0's withdrawn scheme.
    OldJpeg,
}

/// The compressions that know nothing of pixels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    None,
    PackBits,
    Lzw,
    Deflate,
}

impl Scheme {
    pub fn fax(coding: Coding) -> Self {
        Self::Fax { coding, eols: Eols::Present, alignment: Alignment::None }
    }

    fn of(directory: &Directory) -> Result<Self, FormatError> {
        let runs = |alignment| Self::Fax { coding: Coding::Mh, eols: Eols::Absent, alignment };
        Ok(match directory.positive(tag::COMPRESSION).unwrap_or(1) {
            1 => Self::Bytes(Packing::None),
            2 => runs(Alignment::Byte),
            3 if directory.number(tag::T4_OPTIONS).unwrap_or(0) & 1 == 1 => Self::fax(Coding::Mr),
            3 => Self::fax(Coding::Mh),
            4 => Self::fax(Coding::Mmr),
            5 => Self::Bytes(Packing::Lzw),
            6 => Self::OldJpeg,
            7 => Self::Jpeg,
            8 | 32946 => Self::Bytes(Packing::Deflate),
            9 | 34661 => Self::fax(Coding::Jbig),
            32771 => runs(Alignment::Word),
            32773 => Self::Bytes(Packing::PackBits),
            other => return Err(FormatError::Unsupported(format!("TIFF compression {other}"))),
        })
    }

    pub fn name(self) -> String {
        match self {
            Self::Fax { coding, .. } => return coding.to_string(),
            Self::Bytes(Packing::None) => "none",
            Self::Bytes(Packing::PackBits) => "PackBits",
            Self::Bytes(Packing::Lzw) => "LZW",
            Self::Bytes(Packing::Deflate) => "Deflate",
            Self::Jpeg | Self::OldJpeg => "JPEG",
        }
        .to_owned()
    }
}

/// A strip or a tile. A tile may reach beyond the page; the last strip stops with it.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub index: usize,
    pub left: u32,
    pub top: u32,
    pub rows: u32,
}

#[derive(Clone)]
pub(super) struct Layout {
    pub width: u32,
    /// `None` only for a fax page in one strip, whose data tells.
    pub height: Option<u32>,
    pub scheme: Scheme,
    pub bit_order: BitOrder,
    pub bits: u32,
    pub samples: u32,
    /// 1, or as many as there are samples where each has chunks of its own.
    pub planes: u32,
    pub chunk_width: u32,
    pub chunk_height: u32,
    tiled: bool,
}

impl Layout {
    /// Reads only single values, and checks them against the limits.
    pub fn of(directory: &Directory) -> Result<Self, FormatError> {
        let scheme = Scheme::of(directory)?;
        let is_fax = matches!(scheme, Scheme::Fax { .. });
        let no_size = || FormatError::Malformed("the page's width or height is missing");
        let width = directory.positive(tag::IMAGE_WIDTH).or(is_fax.then_some(FAX_WIDTH));
        let (width, height) = (width.ok_or_else(no_size)?, directory.positive(tag::IMAGE_LENGTH));
        let tile = directory.positive(tag::TILE_WIDTH).zip(directory.positive(tag::TILE_LENGTH));
        let strips = directory.numbers(tag::STRIP_OFFSETS, 2).len();
        if height.is_none() && !(is_fax && tile.is_none() && strips == 1) {
            return Err(no_size());
        }
        let rows = height.unwrap_or(1);
        limits::check_size(width, rows)?;

        // A fax coding has one bit a pixel, whatever these two tags say.
        let stated = |tag| directory.positive(tag).filter(|_| !is_fax).unwrap_or(1);
        let (bits, samples) = (stated(tag::BITS_PER_SAMPLE), stated(tag::SAMPLES_PER_PIXEL));
        if bits > 32 || samples > 8 {
            let depth = format!("a pixel of {samples} samples with {bits} bits each");
            return Err(FormatError::Unsupported(depth));
        }
        let strip_rows = directory.positive(tag::ROWS_PER_STRIP).filter(|_| strips > 1);
        let (chunk_width, chunk_height) =
            tile.unwrap_or((width, strip_rows.unwrap_or(rows).min(rows)));
        limits::check_size(chunk_width, chunk_height)?;
        let lsb_first = directory.number(tag::FILL_ORDER) == Some(2);
        let layout = Self {
            width,
            height,
            scheme,
            bit_order: if lsb_first { BitOrder::LsbFirst } else { BitOrder::MsbFirst },
            bits,
            samples,
            planes: if directory.number(tag::PLANAR_CONFIGURATION) == Some(2) {
                samples
            } else {
                1
            },
            chunk_width,
            chunk_height,
            tiled: tile.is_some(),
        };
        let (across, down) = layout.grid();
        if u64::from(across) * u64::from(down) * u64::from(layout.planes) > MAX_CHUNKS {
            return Err(FormatError::Malformed("the page has more tiles than the limit"));
        }
        Ok(layout)
    }

    fn grid(&self) -> (u32, u32) {
        (
            self.width.div_ceil(self.chunk_width),
            self.height.unwrap_or(1).div_ceil(self.chunk_height),
        )
    }

    /// The size that is decoded: the page's, and whatever its tiles add.
    pub fn decoded_size(&self) -> (u32, u32) {
        let (across, down) = self.grid();
        match self.tiled {
            true => (across * self.chunk_width, down * self.chunk_height),
            false => (self.width, self.height.unwrap_or(1)),
        }
    }

    pub fn is_bilevel(&self) -> bool {
        self.bits == 1
            && self.samples == 1
            && !matches!(self.scheme, Scheme::Jpeg | Scheme::OldJpeg)
    }

    /// Whether one chunk is the page as it stands, with nothing to be joined or trimmed.
    pub fn is_one_piece(&self) -> bool {
        self.grid() == (1, 1) && self.chunk_width == self.width
    }

    /// The strips or tiles of all planes.
    pub fn chunk_count(&self) -> usize {
        self.chunks().len() * self.planes as usize
    }

    /// Bytes in a row of a chunk.
    pub fn chunk_stride(&self) -> usize {
        (self.chunk_width * self.bits * (self.samples / self.planes)).div_ceil(8) as usize
    }

    /// The chunks of the first plane, from the top left.
    pub fn chunks(&self) -> impl ExactSizeIterator<Item = Chunk> + '_ {
        let (across, down) = self.grid();
        (0..across * down).map(move |index| {
            let (left, top) =
                (index % across * self.chunk_width, index / across * self.chunk_height);
            let rows = self.chunk_height.min(self.height.unwrap_or(1) - top);
            Chunk { index: index as usize, left, top, rows }
        })
    }

    /// Where each chunk lies, as far as the file has it.
    pub fn places(&self, directory: &Directory) -> Vec<Range<u64>> {
        let count = self.chunk_count();
        let either = |tiles, strips| if directory.has(tiles) { tiles } else { strips };
        let offsets = directory.numbers(either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS), count);
        let counts =
            directory.numbers(either(tag::TILE_BYTE_COUNTS, tag::STRIP_BYTE_COUNTS), count);

        // No chunk runs into the next or into a directory. That stands in for a missing count, and
        // keeps false counts from having the same bytes decoded over and over.
        let file_len = directory.file.source.len();
        let mut bounds = offsets.clone();
        bounds.extend([directory.offset, directory.next.unwrap_or(0), u64::MAX]);
        bounds.sort_unstable();
        // Beyond the worst that any coding makes of a row, with the most fill that T.4 calls for.
        let longest =
            (self.chunk_stride() as u64 * 8 + 128) * u64::from(self.chunk_height) + (1 << 16);
        let longest = if self.height.is_some() { longest } else { u64::MAX };
        let place = |(index, &offset): (usize, &u64)| {
            if offset == 0 || offset >= file_len {
                return 0..0;
            }
            let bound = bounds[bounds.partition_point(|&bound| bound <= offset)].min(file_len);
            // Uncompressed rows have a known size, which is more often right than the count.
            let len = match self.scheme {
                Scheme::Bytes(Packing::None) => {
                    self.chunk_stride() as u64 * u64::from(self.chunk_height)
                }
                _ => counts.get(index).copied().filter(|&count| count > 0).unwrap_or(longest),
            };
            offset..offset.saturating_add(len.min(longest)).min(bound)
        };
        offsets.iter().enumerate().map(place).collect()
    }
}

/// The coded chunks of a page, fetched with one read for each stretch of them.
pub(super) struct Chunks {
    data: Vec<u8>,
    /// Within `data`.
    places: Vec<Range<usize>>,
}

impl Chunks {
    pub fn read(source: &Source, places: &[Range<u64>]) -> io::Result<Self> {
        /// Reading through a gap of this size costs less than another system call.
        const GAP: u64 = 512;
        let mut order: Vec<usize> = (0..places.len()).collect();
        order.sort_by_key(|&index| places[index].start);
        let mut chunks = Self { data: Vec::new(), places: vec![0..0; places.len()] };
        for stretch in order.chunk_by(|&a, &b| places[b].start <= places[a].end + GAP) {
            let start = places[stretch[0]].start;
            let end = stretch.iter().fold(start, |end, &index| end.max(places[index].end));
            let (base, bytes) = (chunks.data.len(), source.read(start..end)?);
            let within = |offset: u64| base + ((offset - start) as usize).min(bytes.len());
            for &index in stretch {
                chunks.places[index] = within(places[index].start)..within(places[index].end);
            }
            if base == 0 {
                chunks.data = bytes;
            } else {
                chunks.data.extend(bytes);
            }
        }
        Ok(chunks)
    }

    /// Empty for a chunk that the file lacks.
    pub fn get(&self, index: usize) -> &[u8] {
        self.places.get(index).map_or(&[], |place| &self.data[place.clone()])
    }

    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn reverse_bits(&mut self) {
        crate::codec::reverse_bits(&mut self.data);
    }

    /// The strips of a page in a fax coding, if the file has them all.
    pub fn into_coded(self, layout: &Layout, options: &DecodeOptions) -> Option<CodedPage> {
        let strip = |chunk: Chunk| Some((self.places.get(chunk.index)?.clone(), chunk.rows));
        let strips = layout.chunks().map(strip).collect::<Option<_>>()?;
        Some(CodedPage::new(self.data, strips, options))
    }

    /// Gives up the bytes if they are the rows of the page already, in order and all there.
    pub fn take_rows(&mut self, layout: &Layout) -> Option<Vec<u8>> {
        let stride = layout.chunk_stride();
        let len = stride * layout.height? as usize;
        let in_place = |chunk: Chunk| {
            self.places.get(chunk.index).is_some_and(|place| {
                place.start == chunk.top as usize * stride
                    && place.len() >= chunk.rows as usize * stride
            })
        };
        let plain = layout.scheme == Scheme::Bytes(Packing::None) && !layout.tiled;
        (plain && layout.chunks().all(in_place)).then(|| {
            self.data.truncate(len);
            std::mem::take(&mut self.data)
        })
    }
}
