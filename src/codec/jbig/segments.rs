//! What follows the header: stripes of coded data, and marker segments between them (T.82 6.2).

use super::header::MAX_OFFSET;

const ESCAPE: u8 = 0xFF;
const STUFF: u8 = 0x00;
const SDNORM: u8 = 0x02;
const SDRST: u8 = 0x03;
const NEWLEN: u8 = 0x05;
const ATMOVE: u8 = 0x06;
const COMMENT: u8 = 0x07;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Segment<'a> {
    /// Coded rows, with their stuffing still in.
    Stripe(&'a [u8], StripeEnd),
    NewHeight(u32),
    Move(Move),
    Comment,
}

/// From this row of the next stripe on, the adaptive pixel lies `offset` to the left of the pixel
/// being coded. An offset of 0 sends it home.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub row: u32,
    pub offset: u8,
}

impl Move {
    pub fn write(self, stream: &mut Vec<u8>) {
        stream.extend([ESCAPE, ATMOVE]);
        stream.extend(self.row.to_be_bytes());
        stream.extend([self.offset, 0]);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StripeEnd {
    /// SDNORM: the next stripe builds on this one.
    Normal,
    /// SDRST: the next stripe starts as the top of a page does.
    Reset,
    /// The data ran out.
    Cut,
    /// ABORT, or a marker that has no place here.
    Fault,
}

/// Reads segments. There is always a next one: at the end of the data, an empty stripe that is cut.
#[derive(Clone, Debug)]
pub struct Segments<'a> {
    pub rest: &'a [u8],
}

impl<'a> Segments<'a> {
    pub fn read(&mut self) -> Segment<'a> {
        self.read_marker_segment().unwrap_or_else(|| self.read_stripe())
    }

    /// Reads the next segment unless it is a stripe, or malformed.
    pub fn read_marker_segment(&mut self) -> Option<Segment<'a>> {
        let (&[ESCAPE, marker, a, b, c, d], rest) = self.rest.split_first_chunk()? else {
            return None;
        };
        let number = u32::from_be_bytes([a, b, c, d]);
        let (segment, rest) = match (marker, rest) {
            (NEWLEN, _) => (Segment::NewHeight(number), rest),
            (ATMOVE, &[offset @ 0..=MAX_OFFSET, 0, ref rest @ ..]) => {
                (Segment::Move(Move { row: number, offset }), rest)
            }
            (COMMENT, _) => (Segment::Comment, rest.get(number as usize..)?),
            _ => return None,
        };
        self.rest = rest;
        Some(segment)
    }

    /// Passes over a stripe with no data, if one is next.
    pub fn skip_empty_stripe(&mut self) {
        if let [ESCAPE, SDNORM | SDRST, rest @ ..] = self.rest {
            self.rest = rest;
        }
    }

    fn read_stripe(&mut self) -> Segment<'a> {
        let marker = self.rest.windows(2).position(|pair| pair[0] == ESCAPE && pair[1] != STUFF);
        let Some(length) = marker else {
            return Segment::Stripe(std::mem::take(&mut self.rest), StripeEnd::Cut);
        };
        let end = match self.rest[length + 1] {
            SDNORM => StripeEnd::Normal,
            SDRST => StripeEnd::Reset,
            _ => StripeEnd::Fault,
        };
        let data = &self.rest[..length];
        self.rest = &self.rest[length + 2..];
        Segment::Stripe(data, end)
    }
}

/// A stripe's data as the arithmetic coder made it, less the zeros at its end: a decoder supplies
/// those itself, and after a cut they may be no more than a frame's padding.
pub fn unstuff(data: &[u8]) -> Vec<u8> {
    let mut code = Vec::with_capacity(data.len());
    let mut pieces = data.split_inclusive(|&byte| byte == ESCAPE);
    code.extend(pieces.next().unwrap_or_default());
    pieces.for_each(|piece| code.extend(&piece[1..]));
    code.truncate(without_final_zeros(&code).len());
    code
}

/// Writes a stripe. Zeros at the end of its code are left out, since a decoder supplies them.
pub fn write_stripe(code: &[u8], stream: &mut Vec<u8>) {
    for piece in without_final_zeros(code).split_inclusive(|&byte| byte == ESCAPE) {
        stream.extend(piece);
        if piece.ends_with(&[ESCAPE]) {
            stream.push(STUFF);
        }
    }
    stream.extend([ESCAPE, SDNORM]);
}

fn without_final_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}
