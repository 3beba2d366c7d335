//! Undoes a stream's filters, and tells whether it is whole. `hayro` gives what it has up to a
//! fault, without a word.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use flate2::read::{DeflateDecoder, ZlibDecoder};
use hayro_interpret::hayro_syntax::Filter;
use hayro_interpret::hayro_syntax::object::{FromBytes, Stream};
use memchr::memmem;

const ZLIB_HEADER: usize = 2;
/// Programs that flush their compressor and never finish it leave this in place of an end.
const FLUSH_MARK: &[u8] = &[0, 0, 0xFF, 0xFF];

/// What is wrong with a stream that can be read all the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flaw {
    /// Some programs work it out wrongly, so the data may be sound.
    Checksum,
    CutShort,
}

/// `None` if it is corrupt.
pub(super) fn decoded(stream: &Stream<'_>) -> Option<(Vec<u8>, Option<Flaw>)> {
    let by_hayro = || stream.decoded_data().ok().map(Vec::from);
    if stream.filters().last() != Some(&Filter::FlateDecode) {
        return Some((by_hayro()?, None));
    }
    let packed = before_last_filter(stream)?;
    if packed.len() <= 8 {
        // Programs write an empty stream in many ways, not all of them valid.
        return Some((Vec::new(), None));
    }
    let (inflated, flaw) = inflate(&packed)?;
    let may_have_predictor = stream.dict().contains_key("DecodeParms");
    Some((if may_have_predictor { by_hayro()? } else { inflated }, flaw))
}

/// The data as its last filter gets it, such as a JPEG file out of its ASCII85.
pub(super) fn before_last_filter<'a>(stream: &Stream<'a>) -> Option<Cow<'a, [u8]>> {
    let filters = stream.filters();
    filters.split_last()?.1.iter().try_fold(stream.raw_data(), |data, filter| {
        let name = match filter {
            Filter::Crypt => return Some(data),
            Filter::AsciiHexDecode => "ASCIIHexDecode",
            Filter::Ascii85Decode => "ASCII85Decode",
            Filter::LzwDecode => "LZWDecode",
            Filter::FlateDecode => "FlateDecode",
            Filter::RunLengthDecode => "RunLengthDecode",
            _ => return None,
        };
        // `hayro` lends a filter only to a stream that it has parsed.
        let head = format!("<</Filter/{name}/Length {}>>stream\n", data.len());
        let object = [head.as_bytes(), &data, b"\nendstream"].concat();
        Some(Stream::from_bytes(&object)?.decoded().ok()?.into_owned().into())
    })
}

fn inflate(packed: &[u8]) -> Option<(Vec<u8>, Option<Flaw>)> {
    let mut inflated = Vec::new();
    let checked = ZlibDecoder::new(packed).read_to_end(&mut inflated);
    if checked.is_ok() {
        return Some((inflated, None));
    }
    // Many good files have a wrong zlib header or no checksum.
    let (head, body) = packed.split_at_checked(ZLIB_HEADER)?;
    let mut decoder = DeflateDecoder::new(body);
    inflated.clear();
    let flaw = match decoder.read_to_end(&mut inflated).map_err(|error| error.kind()) {
        Ok(_) => {
            let is_zlib = u16::from_be_bytes([head[0], head[1]]).is_multiple_of(31);
            let checksum = body.get(decoder.total_in() as usize..).and_then(<[u8]>::first_chunk);
            (is_zlib && checksum.is_some_and(|&sum| sum != [0; 4])).then_some(Flaw::Checksum)
        }
        Err(ErrorKind::UnexpectedEof) => {
            let tail = &body[body.len().saturating_sub(FLUSH_MARK.len() + "\r\n".len())..];
            memmem::find(tail, FLUSH_MARK).is_none().then_some(Flaw::CutShort)
        }
        Err(_) => return None,
    };
    Some((inflated, flaw))
}
