//! ECM frames as bytes that a fault can strike: each between a mark with its length and a checksum.

use std::time::Duration;

use crc::{CRC_32_ISCSI, Crc};

use crate::t30::{Burst, Speed};

const MARK: u8 = 0x7E;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
const OPENING: Duration = Duration::from_millis(200);

pub fn pack(frames: &[Vec<u8>], speed: Speed) -> Vec<u8> {
    let mut bytes = vec![MARK; speed.bytes_in(OPENING)];
    for frame in frames {
        bytes.push(MARK);
        bytes.extend((frame.len() as u16).to_be_bytes());
        bytes.extend(frame);
        bytes.extend(CHECKSUM.checksum(frame).to_be_bytes());
    }
    bytes
}

pub fn unpack(bytes: &[u8], speed: Speed) -> Burst {
    let frame_at = |start: usize| {
        let [MARK, high @ ..=1, low, ref rest @ ..] = bytes[start..] else { return None };
        let (frame, rest) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
        rest.starts_with(&CHECKSUM.checksum(frame).to_be_bytes()).then(|| frame.to_vec())
    };
    let frames = (0..bytes.len()).filter_map(frame_at).collect();
    Burst { frames, duration: speed.time_for(bytes.len()) }
}
