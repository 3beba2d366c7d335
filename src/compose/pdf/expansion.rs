//! Finds the streams that unpack to more than their size excuses, before `hayro` unpacks them.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use flate2::read::DeflateDecoder;
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::object::dict::keys::{
    DECODE_PARMS, DP, EARLY_CHANGE, FIRST, H, HEIGHT, W, WIDTH,
};
use hayro::hayro_syntax::object::{Array, Dict, FromBytes, Object, Stream};
use weezl::BitOrder;

use super::bad_pdf;
use crate::compose::ComposeError;

/// The most that drawing instructions or a font may unpack to.
const MAX_BYTES: u64 = 128 << 20;
/// Below that, what a stream may unpack to for each of its bytes, and beyond them. Only filters
/// that are stacked can reach it.
const RATIO: u64 = 4096;
const ALLOWANCE: u64 = 64 << 10;
/// Four channels of 16 bits.
pub(super) const MAX_PIXEL_BYTES: u64 = 8;
/// How many times over a file is searched for its tables before it counts as damaged.
const MAX_PASSES: usize = 100;

/// The streams that list a file's objects are unpacked as it is opened, so they are looked for in
/// its bytes.
pub(super) fn check_tables(bytes: &[u8]) -> Result<(), ComposeError> {
    let (mut rest, mut searched) = (bytes, 0);
    while let Some(at) = memchr::memmem::find(rest, b"obj") {
        if searched / MAX_PASSES > bytes.len() {
            return Err(bad_pdf("its structure is damaged"));
        }
        rest = &rest[at + 3..];
        let object = skip_blanks(rest);
        let dict = Dict::from_bytes(object);
        let length = match &dict {
            Some(dict) => dict.data().len(),
            // Its end may have been looked for up to the file's.
            None if object.starts_with(b"<<") => object.len(),
            None => 0,
        };
        let after = skip_blanks(object.get(length..).unwrap_or_default());
        searched += rest.len() - after.len();
        let is_table = dict.is_some_and(|dict| dict.contains_key(FIRST) || dict.contains_key(W));
        if is_table && after.starts_with(b"stream") {
            if let Some(stream) = Stream::from_bytes(object) {
                check(&stream)?;
                rest = after.get(stream.raw_data().len()..).unwrap_or_default();
            } else {
                searched += after.len();
            }
        }
    }
    Ok(())
}

/// Passes over white space and comments.
fn skip_blanks(bytes: &[u8]) -> &[u8] {
    let mut in_comment = false;
    let start = bytes.iter().position(|&byte| {
        in_comment = byte == b'%' || in_comment && !b"\r\n".contains(&byte);
        !(in_comment || byte == 0 || byte.is_ascii_whitespace())
    });
    &bytes[start.unwrap_or(bytes.len())..]
}

/// For any stream but an image.
pub(super) fn check(stream: &Stream<'_>) -> Result<(), ComposeError> {
    check_image(stream, 0)
}

/// An image may always unpack to the `bytes` that its pixels take.
pub(super) fn check_image(stream: &Stream<'_>, bytes: u64) -> Result<(), ComposeError> {
    check_against(stream, excused(stream).min(MAX_BYTES).max(bytes))
}

/// For an image that no page may show, but that could be passed off as a font or as drawing
/// instructions. Nothing is inflated unless its filters are stacked.
pub(super) fn check_supposed_image(stream: &Stream<'_>) -> Result<(), ComposeError> {
    let (width, height) = stated_size(stream);
    let bytes = (u64::from(width) * u64::from(height)).saturating_mul(MAX_PIXEL_BYTES);
    check_against(stream, excused(stream).max(bytes.min(MAX_BYTES)))
}

/// An image's width and height.
pub(super) fn stated_size(stream: &Stream<'_>) -> (u32, u32) {
    let dict = stream.dict();
    let side = |short, long| dict.get::<u32>(short).or_else(|| dict.get(long)).unwrap_or(1);
    (side(W, WIDTH), side(H, HEIGHT))
}

fn excused(stream: &Stream<'_>) -> u64 {
    stream.raw_data().len() as u64 * RATIO + ALLOWANCE
}

fn check_against(stream: &Stream<'_>, limit: u64) -> Result<(), ComposeError> {
    let (mut data, filters) = (stream.raw_data(), stream.filters());
    for (index, &filter) in filters.iter().enumerate() {
        let most = filters[index..].iter().copied().map(greatest_ratio);
        if most.fold(data.len() as u64, u64::saturating_mul) <= limit {
            break;
        }
        let parameters = parameters(stream, index);
        if unpacked_length(filter, &parameters, &data, limit) > limit {
            return Err(ComposeError::TooLarge("a stream, once unpacked,".into()));
        }
        if filter != Filter::Crypt {
            let is_last = index + 1 == filters.len();
            let next = (!is_last).then(|| unpack(filter, &parameters, &data)).flatten();
            data = Cow::Owned(next.unwrap_or_default());
        }
    }
    Ok(())
}

/// Whether Deflate finds a fault before the data ends. The zlib wrapping is passed over, since many
/// good files have a wrong checksum.
pub(super) fn is_corrupt(stream: &Stream<'_>) -> bool {
    let data = stream.raw_data();
    let mut inflated = DeflateDecoder::new(data.get(2..).unwrap_or_default()).take(MAX_BYTES);
    stream.filters().first() == Some(&Filter::FlateDecode)
        && io::copy(&mut inflated, &mut io::sink())
            .is_err_and(|error| error.kind() != io::ErrorKind::UnexpectedEof)
}

/// The decoders of images are held to the size that the image states instead.
fn greatest_ratio(filter: Filter) -> u64 {
    match filter {
        Filter::LzwDecode => 2731,
        Filter::FlateDecode => 1032,
        Filter::RunLengthDecode => 64,
        Filter::Ascii85Decode => 4,
        _ => 1,
    }
}

fn parameters<'a>(stream: &Stream<'a>, index: usize) -> Dict<'a> {
    let given = [DP, DECODE_PARMS].iter().find_map(|key| stream.dict().get::<Object<'_>>(key));
    let listed = |list: Array<'a>| list.iter::<Object<'_>>().nth(index)?.into_dict();
    match given {
        Some(Object::Dict(only)) => only,
        Some(Object::Array(list)) => listed(list).unwrap_or_default(),
        _ => Dict::default(),
    }
}

/// Keeps nothing of what it unpacks, and stops soon after `limit`.
fn unpacked_length(filter: Filter, parameters: &Dict<'_>, data: &[u8], limit: u64) -> u64 {
    // What came before a fault counts all the same.
    let length = |unpack: &dyn Fn(&mut Tally)| {
        let mut tally = Tally { bytes: 0, limit };
        unpack(&mut tally);
        tally.bytes
    };
    match filter {
        Filter::FlateDecode => {
            let inflated =
                |data| length(&|tally| drop(io::copy(&mut DeflateDecoder::new(data), tally)));
            // `hayro` takes the data with or without zlib's header.
            inflated(data.get(2..).unwrap_or_default()).max(inflated(data))
        }
        Filter::LzwDecode => length(&|tally| {
            let mut decoder = match parameters.get::<u8>(EARLY_CHANGE) {
                Some(0) => weezl::decode::Decoder::new(BitOrder::Msb, 8),
                _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
            };
            let mut unpacking = decoder.into_stream(tally);
            unpacking.set_buffer_size(1 << 16);
            drop(unpacking.decode(data));
        }),
        Filter::RunLengthDecode => {
            let (mut rest, mut bytes) = (data, 0);
            while let [control @ (..=127 | 129..), after @ ..] = rest {
                let control = usize::from(*control);
                let (made, taken) =
                    if control < 128 { (control + 1, control + 1) } else { (257 - control, 1) };
                (rest, bytes) = (after.get(taken..).unwrap_or_default(), bytes + made as u64);
            }
            bytes
        }
        // These make at most a few times what they are given.
        _ => 0,
    }
}

/// `hayro` offers no single filter, but does read a stream that has only that one.
fn unpack(filter: Filter, parameters: &Dict<'_>, data: &[u8]) -> Option<Vec<u8>> {
    let name = match filter {
        Filter::AsciiHexDecode => "AHx",
        Filter::Ascii85Decode => "A85",
        Filter::LzwDecode => "LZW",
        Filter::FlateDecode => "Fl",
        Filter::RunLengthDecode => "RL",
        _ => return None,
    };
    let head = format!("<< /Filter /{name} /Length {} /DecodeParms ", data.len());
    let parameters = if parameters.is_empty() { b"null" } else { parameters.data() };
    let single = [head.as_bytes(), parameters, b" >>\nstream\n", data, b"\nendstream"].concat();
    Some(Stream::from_bytes(&single)?.decoded_data().ok()?.into_owned())
}

/// Counts what is written to it, and fails once that is over the limit.
struct Tally {
    bytes: u64,
    limit: u64,
}

impl Write for Tally {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.bytes += data.len() as u64;
        if self.bytes > self.limit {
            Err(io::ErrorKind::FileTooLarge.into())
        } else {
            Ok(data.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
