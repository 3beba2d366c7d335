//! Compression 6, the withdrawn JPEG of TIFF 6.0, section 22.
//!
//! Its strips or tiles are mostly bare coded data, each begun afresh. The headers that they need
//! are in an "interchange format" stream, at the start of the first of them, or in tags. Some files
//! instead hold one whole JPEG stream, and the strips say little.

use super::jpeg::{Colours, MAX_TABLES, Samples};
use super::reduce::RGB;
use crate::format::FormatError;
use crate::format::tiff::directory::Directory;
use crate::format::tiff::layout::{Chunk, Chunks, Layout};
use crate::format::tiff::tag;
use crate::jpeg::mend;
use crate::jpeg::segments::{
    APP0, APP14, DHT, DQT, DRI, EOI, Frame, RST0, RST7, SOF0, SOF1, SOF2, SOI, SOS, segments,
};

/// So much of the interchange stream is searched for its headers.
const MAX_HEADERS: u64 = 1 << 17;
/// JPEGProc's value for the lossless process.
const LOSSLESS: u32 = 14;

pub(super) struct OldJpeg<'a> {
    directory: &'a Directory<'a>,
    layout: &'a Layout,
    chunks: &'a Chunks,
    headers: Headers,
}

impl<'a> OldJpeg<'a> {
    pub fn new(
        directory: &'a Directory<'a>,
        layout: &'a Layout,
        chunks: &'a Chunks,
    ) -> Result<Self, FormatError> {
        if directory.number(tag::JPEG_PROC) == Some(LOSSLESS) {
            return Err(FormatError::Unsupported("lossless JPEG in TIFF".into()));
        }
        let interval = directory.number(tag::JPEG_RESTART_INTERVAL).unwrap_or(0) as u16;
        let mut headers =
            Headers { restart_interval: interval.to_be_bytes(), ..Headers::default() };
        headers.take(&interchange(directory, MAX_HEADERS)?);
        headers.take(chunks.get(0));
        headers.complete(directory, layout)?;
        Ok(Self { directory, layout, chunks, headers })
    }

    /// The page, if it is one stream.
    pub fn whole(&self) -> Result<Option<Samples>, FormatError> {
        let size @ (width, height) = self.layout.decoded_size();
        // No tag gives a length that can be trusted, but JPEG does not double its samples.
        let samples = u64::from(width) * u64::from(height) * u64::from(self.layout.samples);
        let stream = interchange(self.directory, 2 * samples + MAX_HEADERS)?;
        let joined = || {
            let is_in_order = self.layout.planes == 1 && self.layout.chunk_width == width;
            let count = is_in_order.then(|| self.layout.chunk_count())?;
            let parts: Vec<_> = (0..count).map(|index| self.chunks.get(index)).collect();
            self.decode(&parts.concat(), None, size)
        };
        Ok(self.decode_complete(&stream, size).flatten().or_else(joined))
    }

    pub fn chunk(&self, chunk: Chunk, plane: usize) -> Option<Samples> {
        let data = self.chunks.get(plane * self.layout.chunks().len() + chunk.index);
        let plane = (self.layout.planes > 1).then_some(plane);
        let place = (self.layout.chunk_width, self.layout.chunk_height);
        self.decode_complete(data, place)
            .unwrap_or_else(|| self.decode(data, plane, (place.0, chunk.rows)))
    }

    /// `None` unless the bytes are a whole stream by themselves, but for its tables.
    fn decode_complete(&self, bytes: &[u8], place: (u32, u32)) -> Option<Option<Samples>> {
        let is_complete = bytes.starts_with(&[0xFF, SOI])
            && segments(bytes).any(|segment| segment.marker == SOS)
            && mend(&[&self.headers.tables, bytes].concat()).is_ok()
            && segments(bytes).any(|segment| Frame::parse(&segment).is_some());
        is_complete.then(|| {
            Some(self.headers.judged(Samples::decode(&self.headers.tables, bytes, place)?))
        })
    }

    fn decode(&self, bytes: &[u8], plane: Option<usize>, place: (u32, u32)) -> Option<Samples> {
        let mut headers = self.headers.clone();
        if plane.is_some() {
            headers.scan = None;
        }
        let data = without_outer_markers(headers.take(bytes));
        // The rows are as long as they were coded, whatever the tags say.
        let is_strip = self.layout.chunk_width == self.layout.width;
        let width = headers.width.filter(|_| is_strip).or(place.0.try_into().ok())?;
        let stream = headers.stream(data, plane, (width, place.1.try_into().ok()?))?;
        Some(headers.judged(Samples::decode(&headers.tables, &stream, place)?))
    }
}

fn interchange(directory: &Directory, at_most: u64) -> Result<Vec<u8>, FormatError> {
    let Some(start) = directory.positive(tag::JPEG_INTERCHANGE_FORMAT) else {
        return Ok(Vec::new());
    };
    Ok(directory.file.source.read(start.into()..u64::from(start) + at_most)?)
}

/// The marker between two strips may have gone to either.
fn without_outer_markers(mut data: &[u8]) -> &[u8] {
    if let [0xFF, RST0..=RST7, rest @ ..] = data {
        data = rest;
    }
    while let [rest @ .., 0xFF, RST0..=RST7 | EOI] = data {
        data = rest;
    }
    data
}

#[derive(Clone, Default)]
struct Headers {
    /// Whole segments.
    tables: Vec<u8>,
    restart_interval: [u8; 2],
    width: Option<u16>,
    /// The id, sampling factors and quantisation table of each.
    components: Vec<[u8; 3]>,
    /// The id and Huffman tables of each component in the scan.
    scan: Option<Vec<[u8; 2]>>,
}

impl Headers {
    /// Notes the headers that the bytes begin with, and gives what follows them.
    fn take<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        if !matches!(bytes, [0xFF, SOF0..RST0 | SOI..=0xFE, ..]) {
            return bytes;
        }
        for segment in segments(bytes) {
            match (segment.marker, segment.body) {
                (DQT | DHT | APP0 | APP14, body) if self.tables.len() + body.len() < MAX_TABLES => {
                    push_segment(&mut self.tables, segment.marker, body);
                }
                (DRI, &[high, low]) => self.restart_interval = [high, low],
                (SOF0..=SOF2, &[_, _, _, high, low, _, ref components @ ..]) => {
                    self.width = Some(u16::from_be_bytes([high, low])).filter(|&width| width > 0);
                    self.components = components.as_chunks().0.iter().take(4).copied().collect();
                }
                (SOS, [_, selectors @ .., _, _, _]) => {
                    self.scan = Some(selectors.as_chunks().0.iter().take(4).copied().collect());
                }
                _ => {}
            }
            if segment.marker == SOS || segment.data.iter().any(|&byte| byte != 0xFF) {
                return &bytes[segment.end - segment.data.len()..];
            }
        }
        &[]
    }

    /// Takes from the tags whatever no stream has given.
    fn complete(&mut self, directory: &Directory, layout: &Layout) -> Result<(), FormatError> {
        let has = |marker| segments(&self.tables).any(|segment| segment.marker == marker);
        let (has_quantisation, has_huffman) = (has(DQT), has(DHT));
        let count = layout.samples.min(4) as u8;
        for (tag, marker, class) in [
            (tag::JPEG_Q_TABLES, DQT, 0),
            (tag::JPEG_DC_TABLES, DHT, 0),
            (tag::JPEG_AC_TABLES, DHT, 0x10),
        ] {
            let (offsets, mut last) = (directory.numbers(tag, count.into()), None);
            for index in
                (0..count).filter(|_| if marker == DQT { !has_quantisation } else { !has_huffman })
            {
                last =
                    offsets.get(usize::from(index)).copied().filter(|&offset| offset > 0).or(last);
                let Some(offset) = last else { continue };
                let mut table =
                    directory.file.source.read(offset..offset.saturating_add(16 + 256))?;
                let codes: usize = table.iter().take(16).map(|&count| usize::from(count)).sum();
                table.truncate(if marker == DQT { 64 } else { 16 + codes });
                table.insert(0, class | index);
                push_segment(&mut self.tables, marker, &table);
            }
        }
        if self.components.is_empty() {
            let is_rgb = directory.number(tag::PHOTOMETRIC) == Some(RGB);
            let sampling = match directory.numbers(tag::YCBCR_SUBSAMPLING, 2)[..] {
                _ if count != 3 => 0x11,
                [across @ 1..=4, down @ 1..=4] => (across << 4 | down) as u8,
                _ if is_rgb => 0x11,
                _ => 0x22,
            };
            let scan = self.scan.as_ref().filter(|scan| scan.len() == count.into());
            let component = |index: u8| {
                let id = scan.map_or(index + 1, |scan| scan[usize::from(index)][0]);
                let table = if has_quantisation { index.min(1) } else { index };
                [id, if index == 0 { sampling } else { 0x11 }, table]
            };
            self.components = (0..count).map(component).collect();
        }
        Ok(())
    }

    /// All but the tables of a stream with this data, which has all components or one.
    fn stream(
        &self,
        data: &[u8],
        plane: Option<usize>,
        (width, height): (u16, u16),
    ) -> Option<Vec<u8>> {
        let components = match plane {
            Some(plane) => {
                self.components.get(plane).map(|&[id, _, table]| vec![[id, 0x11, table]])?
            }
            None => self.components.clone(),
        };
        // Encoders number a component's Huffman tables as they do its quantisation table.
        let usual = || components.iter().map(|&[id, _, table]| [id, (table & 3) * 0x11]).collect();
        let scan: Vec<[u8; 2]> = self.scan.clone().unwrap_or_else(usual);
        let mut stream = Vec::with_capacity(data.len() + 64);
        if data.windows(2).any(|two| matches!(two, [0xFF, RST0..=RST7])) {
            push_segment(&mut stream, DRI, &self.restart_interval);
        }
        let (size, count) = ([height, width].map(u16::to_be_bytes), [components.len() as u8]);
        let frame = [&[8], size.as_flattened(), &count, components.as_flattened()];
        push_segment(&mut stream, SOF1, &frame.concat());
        push_segment(
            &mut stream,
            SOS,
            &[&[scan.len() as u8], scan.as_flattened(), &[0, 63, 0]].concat(),
        );
        stream.extend_from_slice(data);
        stream.extend([0xFF, EOI]);
        Some(stream)
    }

    /// Many of these files are tagged as RGB and are YCbCr. Only that is worth a coarser table for
    /// its second component than for its first.
    fn judged(&self, mut samples: Samples) -> Samples {
        let table = |component: usize| {
            let [_, _, id] = self.components.get(component)?;
            let all = segments(&self.tables).filter(|segment| segment.marker == DQT);
            let mut tables = all.flat_map(|segment| segment.body.chunks(65));
            tables.find(|table| table[0] == *id).map(|table| &table[1..])
        };
        if samples.colours == Colours::Unstated
            && self.components.len() == 3
            && table(0) != table(1)
        {
            samples.colours = Colours::YCbCr;
        }
        samples
    }
}

fn push_segment(stream: &mut Vec<u8>, marker: u8, body: &[u8]) {
    stream.extend([0xFF, marker]);
    stream.extend((body.len() as u16 + 2).to_be_bytes());
    stream.extend_from_slice(body);
}
