//! The markers of a JPEG stream, and the frame header (T.81, annex B).

pub(crate) const SOF0: u8 = 0xC0;
pub(crate) const SOF1: u8 = 0xC1;
pub(crate) const SOF2: u8 = 0xC2;
pub(crate) const DHT: u8 = 0xC4;
pub(crate) const RST0: u8 = 0xD0;
pub(crate) const RST7: u8 = 0xD7;
pub(crate) const SOI: u8 = 0xD8;
pub(crate) const EOI: u8 = 0xD9;
pub(crate) const SOS: u8 = 0xDA;
pub(crate) const DQT: u8 = 0xDB;
pub(crate) const DNL: u8 = 0xDC;
pub(crate) const DRI: u8 = 0xDD;
pub(crate) const APP0: u8 = 0xE0;
pub(crate) const APP14: u8 = 0xEE;

/// A marker, and what belongs to it.
#[derive(Clone, Copy)]
pub(crate) struct Segment<'a> {
    pub marker: u8,
    /// Where the marker lies in the stream.
    pub start: usize,
    /// What follows the marker and its length.
    pub body: &'a [u8],
    /// What follows the body, up to the next marker other than RST: after SOS, the coded data.
    pub data: &'a [u8],
    /// Where that ends.
    pub end: usize,
}

/// The segments up to and with EOI. Going by their lengths passes over an embedded thumbnail's.
pub(crate) fn segments(bytes: &[u8]) -> impl Iterator<Item = Segment<'_>> {
    let next_marker = |from: usize| {
        let is_marker =
            |&at: &usize| matches!(bytes.get(from + at + 1), Some(SOF0..RST0 | SOI..=0xFE));
        memchr::memchr_iter(0xFF, &bytes[from..])
            .find(is_marker)
            .map_or(bytes.len(), |at| from + at)
    };
    let segment_at = move |start: usize| {
        let (marker, body, after) = match *bytes.get(start..)? {
            [_, marker @ (SOI | EOI), ..] => (marker, &[][..], start + 2),
            [_, marker, high, low, ..] => {
                let after = start + 2 + usize::from(u16::from_be_bytes([high, low]));
                (marker, bytes.get(start + 4..after)?, after)
            }
            _ => return None,
        };
        let end = if marker == EOI { after } else { next_marker(after) };
        Some(Segment { marker, start, body, data: &bytes[after..end], end })
    };
    std::iter::successors(segment_at(next_marker(0)), move |last| {
        (last.marker != EOI).then(|| segment_at(last.end))?
    })
}

#[derive(Clone, Copy)]
pub(crate) struct Component {
    pub id: u8,
    /// Its blocks across and down in an MCU.
    pub sampling: (u8, u8),
}

/// The header of a picture in one of the Huffman-coded DCT processes.
#[derive(Clone)]
pub(crate) struct Frame {
    pub is_progressive: bool,
    pub width: u16,
    pub height: u16,
    pub components: Vec<Component>,
}

impl Frame {
    /// How far the height lies from the start of the segment.
    pub const HEIGHT_AT: usize = 5;

    pub fn parse(segment: &Segment) -> Option<Self> {
        let (SOF0..=SOF2, &[8, h1, h0, w1, w0, count @ 1..=4, ref rest @ ..]) =
            (segment.marker, segment.body)
        else {
            return None;
        };
        let component = |&[id, factors, _]: &[u8; 3]| match (factors >> 4, factors & 15) {
            sampling @ (1..=4, 1..=4) => Some(Component { id, sampling }),
            _ => None,
        };
        let components = rest.as_chunks().0.get(..count.into())?.iter().map(component);
        Some(Self {
            is_progressive: segment.marker == SOF2,
            width: Some(u16::from_be_bytes([w1, w0])).filter(|&width| width > 0)?,
            height: u16::from_be_bytes([h1, h0]),
            components: components.collect::<Option<_>>()?,
        })
    }

    /// The largest sampling factors, across and down.
    pub fn max_sampling(&self) -> (u8, u8) {
        let factors = self.components.iter().map(|component| component.sampling);
        factors.fold((1, 1), |(x, y), (across, down)| (x.max(across), y.max(down)))
    }
}
