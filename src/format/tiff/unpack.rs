//! The general-purpose compressions, each read as far as its data is sound.

use std::io::Read;

use weezl::{BitOrder, LzwStatus};

use super::layout::Packing;

/// At most `len` bytes. Fewer mean that the data stopped short or was damaged.
pub(super) fn unpack(packing: Packing, data: &[u8], len: usize) -> Vec<u8> {
    let mut out = Vec::new();
    match packing {
        Packing::None => out.extend_from_slice(&data[..len.min(data.len())]),
        Packing::PackBits => unpack_runs(data, len, &mut out),
        Packing::Lzw => unpack_lzw(data, len, &mut out),
        // On an error `out` keeps what came before it, and its length tells the caller.
        Packing::Deflate => {
            drop(flate2::bufread::ZlibDecoder::new(data).take(len as u64).read_to_end(&mut out))
        }
    }
    out.truncate(len);
    out
}

fn unpack_runs(mut data: &[u8], len: usize, out: &mut Vec<u8>) {
    while let [control, rest @ ..] = data
        && out.len() < len
    {
        data = match (usize::from(*control), rest) {
            (128, _) => rest,
            (control @ 129.., [byte, rest @ ..]) => {
                out.resize(out.len() + 257 - control, *byte);
                rest
            }
            (control, _) => {
                let (literal, rest) = rest.split_at(rest.len().min(control + 1));
                out.extend_from_slice(literal);
                rest
            }
        };
    }
}

fn unpack_lzw(mut data: &[u8], len: usize, out: &mut Vec<u8>) {
    const STEP: usize = 1 << 16;
    // Before TIFF 6.0 the codes were packed from the low bit, which shows in the first one.
    let mut decoder = match data {
        [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
        _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    while out.len() < len {
        let start = out.len();
        out.resize(len.min(start + STEP), 0);
        let step = decoder.decode_bytes(data, &mut out[start..]);
        out.truncate(start + step.consumed_out);
        data = &data[step.consumed_in..];
        if !matches!(step.status, Ok(LzwStatus::Ok)) {
            break;
        }
    }
}
