//! Finding the frame in what a modem delivers.
//!
//! Modems leave out the FCS or the address, do not double DLE, put junk first, or mirror every byte.
//! Where there is an FCS, it shows which reading is right, so none of this needs a setting.

use super::shielding::unshield;
use crate::modem::fcs::fcs;

const ADDRESS: u8 = 0xFF;
/// The control byte of a frame that others follow, and of a final one.
const CONTROLS: [u8; 2] = [0x03, 0x13];

pub(super) struct Delivered {
    /// From the address on. Unless it is verified, two bytes of a false FCS may still be at its end.
    pub frame: Vec<u8>,
    /// Whether it came with an FCS that fits.
    pub is_verified: bool,
    /// Whether the modem has mirrored it, as it then does with pages too.
    pub is_mirrored: bool,
}

impl Delivered {
    /// `raw` is all that came before DLE ETX. `None` if it is nothing like a frame.
    pub fn read(raw: &[u8]) -> Option<Self> {
        let unshielded = unshield(raw);
        let readings = [
            (unshielded.clone(), false),
            (raw.to_vec(), false),
            (mirrored(&unshielded), true),
            (mirrored(raw), true),
        ];
        let verified = readings.into_iter().find_map(|(bytes, is_mirrored)| {
            let with_address = [&[ADDRESS], &bytes[..]].concat();
            let (frame, _) = [&bytes[..], &with_address, from_address(&bytes)]
                .into_iter()
                .find_map(|bytes| tidy(without_fcs(bytes)?))?;
            Some(Self { frame, is_verified: true, is_mirrored })
        });
        verified.or_else(|| {
            let (frame, is_mirrored) = tidy(&unshielded).or(tidy(from_address(&unshielded)))?;
            Some(Self { frame, is_verified: false, is_mirrored })
        })
    }
}

pub(super) fn mirrored(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|byte| byte.reverse_bits()).collect()
}

fn from_address(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().position(|&byte| byte == ADDRESS).unwrap_or(0)..]
}

fn without_fcs(bytes: &[u8]) -> Option<&[u8]> {
    bytes.split_last_chunk().filter(|(frame, sum)| fcs(frame) == **sum).map(|(frame, _)| frame)
}

/// The frame with exactly one address byte and its bits in order, and whether they were not.
fn tidy(bytes: &[u8]) -> Option<(Vec<u8>, bool)> {
    // Some senders put more ones and zeros before the control byte.
    let start = bytes.iter().position(|&byte| byte != ADDRESS && byte != 0)?;
    let frame = [&[ADDRESS], &bytes[start..]].concat();
    let is_frame = |frame: &[u8]| frame.len() > 2 && CONTROLS.contains(&frame[1]);
    [(frame.clone(), false), (mirrored(&frame), true)]
        .into_iter()
        .find(|(frame, _)| is_frame(frame))
}
