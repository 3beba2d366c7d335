//! The twenty bytes that open a stream (T.82 clause 6.2.2).

use super::rows::Template;
use crate::codec::DecodeError;
use crate::limits::MAX_WIDTH;

pub const LENGTH: usize = 20;
/// No lower layer, no further layer, one plane, and a byte of fill.
const ONE_LAYER_ONE_PLANE: [u8; 4] = [0, 0, 1, 0];

const TWO_ROW_TEMPLATE: u8 = 0x40;
const VARIABLE_HEIGHT: u8 = 0x20;
const TYPICAL_PREDICTION: u8 = 0x08;
/// These three options say whether a table for further layers follows the header.
const TABLE_OPTIONS: u8 = 0x07;
const TABLE_FOLLOWS: u8 = 0x06;
const TABLE_LENGTH: usize = 1728;

/// The furthest that the adaptive pixel may lie to the left of the pixel being coded.
pub const MAX_OFFSET: u8 = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub width: u32,
    pub height: u32,
    /// Whether `height` is only a bound, which NEWLEN may lower.
    pub variable_height: bool,
    pub stripe_height: u32,
    pub max_offset: u8,
    pub template: Template,
    /// Whether each row begins by saying if it repeats the one above.
    pub typical_prediction: bool,
}

impl Header {
    /// The header, and the bytes that follow it.
    pub fn read(stream: &[u8]) -> Result<(Self, &[u8]), DecodeError> {
        let refuse = |cause| Err(DecodeError::JbigHeader(cause));
        let Some((bytes, mut rest)) = stream.split_first_chunk::<LENGTH>() else {
            return refuse("its header is cut short");
        };
        if !recognises(bytes) {
            return refuse("its header is malformed");
        } else if bytes[1] != 0 {
            return refuse("it is progressive, with several layers of resolution");
        } else if bytes[2] != 1 {
            return refuse("it has several planes, for grey or colour");
        }
        if bytes[19] & TABLE_OPTIONS == TABLE_FOLLOWS {
            rest = rest.get(TABLE_LENGTH..).unwrap_or_default();
        }
        Ok((Self::from_bytes(bytes), rest))
    }

    /// The fields, whatever they hold.
    pub fn from_bytes(bytes: &[u8; LENGTH]) -> Self {
        let options = bytes[19];
        let two_rows = options & TWO_ROW_TEMPLATE != 0;
        Self {
            width: number(bytes, 4),
            height: number(bytes, 8),
            variable_height: options & VARIABLE_HEIGHT != 0,
            stripe_height: number(bytes, 12),
            max_offset: bytes[16],
            template: if two_rows { Template::TwoRows } else { Template::ThreeRows },
            typical_prediction: options & TYPICAL_PREDICTION != 0,
        }
    }

    pub fn write(&self, stream: &mut Vec<u8>) {
        let option = |chosen, bit| if chosen { bit } else { 0 };
        let options = option(self.template == Template::TwoRows, TWO_ROW_TEMPLATE)
            | option(self.variable_height, VARIABLE_HEIGHT)
            | option(self.typical_prediction, TYPICAL_PREDICTION);
        stream.extend(ONE_LAYER_ONE_PLANE);
        for number in [self.width, self.height, self.stripe_height] {
            stream.extend(number.to_be_bytes());
        }
        stream.extend([self.max_offset, 0, 0, options]);
    }
}

/// Whether these bytes begin as a JBIG stream does.
///
/// Progressive and grey streams count too, so that decoding can say why they are refused.
pub fn recognises(stream: &[u8]) -> bool {
    let Some(bytes) = stream.first_chunk::<LENGTH>() else { return false };
    let &[lowest_layer, layers, planes, fill, .., max_offset, _, order, options] = bytes;
    let (width, stripe_height) = (number(bytes, 4), number(bytes, 12));
    // There is no magic number, so the less usual the start, the more is asked of the rest.
    let start_fits = bytes.starts_with(&ONE_LAYER_ONE_PLANE)
        || (lowest_layer == 0 && layers < 32 && planes != 0 && fill == 0 && width <= MAX_WIDTH);
    let reserved_bits = max_offset & !MAX_OFFSET | order & 0xF0 | options & 0x80;
    start_fits && width != 0 && stripe_height != 0 && reserved_bits == 0
}

fn number(bytes: &[u8; LENGTH], at: usize) -> u32 {
    u32::from_be_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}
