//! Reading a page for its soundness, or for another coding, without making its pixels.

use std::ops::Range;

use faxwright_tables::EOL;

use super::canvas::Canvas;
use super::reader::{self, EOL_ZEROS, Position};
use super::row_decoder::{Advance, Input, RowDecoder, Rows};
use crate::codec::changes::Changes;
use crate::codec::encode::{Recoder, RowEncoder};
use crate::codec::{
    Alignment, BitOrder, Coding, Damage, DecodeError, DecodeOptions, Decoded, EncodeOptions,
    EndMark, Ending, kernel, reverse_bits,
};
use crate::page::{Dimensions, Resolution};

/// What [`decode`](super::decode) tells of a page, apart from its pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    pub width: u32,
    pub height: u32,
    pub damage: Damage,
    pub ending: Ending,
}

impl From<&Decoded> for Checked {
    fn from(Decoded { page, damage, ending, .. }: &Decoded) -> Self {
        Self { width: page.width(), height: page.height(), damage: damage.clone(), ending: *ending }
    }
}

/// As [`decode`](super::decode) without repair. Only JBIG, whose code depends on them, makes pixels.
pub fn check(data: &[u8], options: &DecodeOptions) -> Result<Checked, DecodeError> {
    if options.coding == Coding::Jbig {
        return super::decode(data, options).map(|decoded| Checked::from(&decoded));
    }
    let mut decoder = RowDecoder::onto(Canvas::without_pixels(options)?, options);
    let data = &options.bit_order.first_bit_highest(data);
    kernel::run(Advance(&mut decoder, Input { data, is_whole: true }))?;
    let ((height, damage), ending) = (decoder.canvas.close()?, decoder.ending);
    Ok(Checked {
        width: options.width,
        height,
        damage,
        ending: ending.unwrap_or(Ending::EndOfData),
    })
}

/// A page in MH, MR or MMR as a file holds it, not yet read.
///
/// It is flawless if each strip has just its rows, all undamaged, in codes that every decoder reads
/// alike. For any other page the methods give up, and leave it to be decoded.
pub struct CodedPage {
    options: DecodeOptions,
    /// First bit highest.
    data: Vec<u8>,
    strips: Vec<Strip>,
}

/// Its place in the page's data, and the number of its rows.
pub type Strip = (Range<usize>, u32);

impl CodedPage {
    /// There is one strip at least, and they run from the top down.
    pub fn new(mut data: Vec<u8>, strips: Vec<Strip>, options: &DecodeOptions) -> Self {
        if options.bit_order == BitOrder::LsbFirst {
            reverse_bits(&mut data);
        }
        Self { options: *options, data, strips }
    }

    pub fn dimensions(&self) -> Dimensions {
        let DecodeOptions { width, resolution, .. } = self.options;
        Dimensions { width, height: self.strips.iter().map(|(_, rows)| rows).sum(), resolution }
    }

    pub fn set_resolution(&mut self, resolution: Resolution) {
        self.options.resolution = resolution;
    }

    pub fn is_flawless(&self) -> bool {
        self.strips.iter().all(|strip| self.read(strip, None).is_some())
    }

    /// What [`encode`](crate::codec::encode) makes of a flawless page, unless JBIG is wanted. From
    /// MMR to MMR its own codes are copied.
    pub fn recode(&self, wanted: &EncodeOptions) -> Option<Vec<u8>> {
        let DecodeOptions { coding, width, resolution, alignment, .. } = self.options;
        let is_plain_mmr =
            |coding, alignment| coding == Coding::Mmr && alignment == Alignment::None;
        if wanted.coding == Coding::Jbig {
            return None;
        } else if let [strip] = &self.strips[..]
            && is_plain_mmr(coding, alignment)
            && is_plain_mmr(wanted.coding, wanted.alignment)
            && wanted.end_mark == EndMark::Present
        {
            let end = self.read(strip, None)?.at;
            return Some(closed_with_eofb(&self.data[strip.0.clone()], end, wanted.bit_order));
        }
        let encoder = RowEncoder::new(wanted, resolution, self.data.len());
        let mut recoder = Box::new(Recoder { encoder, above: Changes::new(width) });
        for strip in &self.strips {
            recoder = self.read(strip, Some(recoder))?.canvas.recoder?;
        }
        Some(recoder.encoder.finish())
    }

    /// The decoder at the end of the strip's last row, if the strip is flawless.
    fn read(&self, (place, rows): &Strip, recoder: Option<Box<Recoder>>) -> Option<RowDecoder> {
        let data = self.data.get(place.clone())?;
        let options = DecodeOptions { height: Some(*rows), ..self.options };
        if options.coding == Coding::Jbig || options.has_eols() && reader::eol_at(data, 0).is_none()
        {
            return None;
        }
        let mut decoder = RowDecoder::onto(Canvas::without_pixels(&options).ok()?, &options);
        (decoder.canvas.recoder, decoder.stops_at_damage) = (recoder, true);
        kernel::run(Advance(&mut decoder, Input { data, is_whole: true })).ok()?;
        let (_, damage) = decoder.canvas.close().ok()?;
        let Rows { row, above, .. } = &decoder.rows;
        let is_regular = !(row.is_irregular || above.is_irregular || decoder.has_lone_eols);
        (damage.is_empty() && is_regular && has_only_eols(data, decoder.at, options.coding))
            .then_some(decoder)
    }
}

/// Whether there is nothing from here on but EOLs, with their tags in MR, and zeros.
fn has_only_eols(data: &[u8], mut at: Position, coding: Coding) -> bool {
    while let Some(one) = reader::next_one(data, at) {
        if one - at < EOL_ZEROS {
            return false;
        }
        at = one + 1 + usize::from(coding == Coding::Mr);
    }
    true
}

/// The bits up to `end`, and the end mark, which some writers leave out.
fn closed_with_eofb(data: &[u8], end: Position, bit_order: BitOrder) -> Vec<u8> {
    let (whole, odd_bits) = (end / 8, end % 8);
    let eofb = EOL.bits << (32 - EOL.len) | EOL.bits << (32 - 2 * EOL.len);
    let mut last = (eofb >> odd_bits).to_be_bytes();
    last[0] |= data.get(whole).map_or(0, |byte| byte & !(0xFF >> odd_bits));
    let mut stream = [&data[..whole], &last[..3 + odd_bits.min(1)]].concat();
    if bit_order == BitOrder::LsbFirst {
        reverse_bits(&mut stream);
    }
    stream
}
