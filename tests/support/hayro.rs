//! `hayro-ccitt` as a second decoder, from bytes to packed pixels.

use faxwright::codec::Coding;
use hayro_ccitt::{DecodeSettings, Decoder, EncodingMode};

struct Painter {
    width: u32,
    pixels: Vec<u8>,
}

impl Decoder for Painter {
    fn push_row(&mut self, changes: &[u32]) {
        let start = self.pixels.len();
        self.pixels.resize(start + self.width.div_ceil(8) as usize, 0);
        let row = &mut self.pixels[start..];
        for run in changes.chunks(2) {
            let (left, right) = (run[0] as usize, *run.get(1).unwrap_or(&self.width) as usize);
            if left < right {
                let (first, last) = (left / 8, (right - 1) / 8);
                let (head, tail) = (0xFF >> (left % 8), 0xFF << (7 - (right - 1) % 8));
                if first == last {
                    row[first] |= head & tail;
                } else {
                    row[first] |= head;
                    row[first + 1..last].fill(0xFF);
                    row[last] = tail;
                }
            }
        }
    }
}

/// Reads a stream as the standard has it, MSB first.
pub fn decode(stream: &[u8], coding: Coding, width: u32, height: u32) -> Option<Vec<u8>> {
    let settings = DecodeSettings {
        columns: width,
        rows: height,
        end_of_block: true,
        end_of_line: coding != Coding::Mmr,
        rows_are_byte_aligned: false,
        encoding: match coding {
            Coding::Mh => EncodingMode::Group3_1D,
            Coding::Mr => EncodingMode::Group3_2D,
            _ => EncodingMode::Group4,
        },
        strict: true,
        cancel: None,
    };
    let mut painter =
        Painter { width, pixels: Vec::with_capacity((width.div_ceil(8) * height) as usize) };
    hayro_ccitt::decode(stream, &mut painter, &settings).ok().map(|_| painter.pixels)
}
